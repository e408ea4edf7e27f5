//! Rows that a program holds, read by the rules of the files that they could be saved as.

use cellgraph_base::vectors::{Groups, Queries};

use super::{Parsed, ReadOptions, Request, array, queries, words};
use crate::npy::{Element, Header};
use crate::source::{Bytes, Source};
use crate::{Error, Place, Result, Vectors};

/// The elements of an array, or lines of text.
pub struct Rows {
    /// What messages call them.
    pub name: String,
    pub groups: Option<Groups>,
    bytes: Bytes,
    /// `None` for text.
    header: Option<Header>,
}

impl Rows {
    /// One vector a line.
    pub fn lines(text: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { name: "rows".into(), groups: None, bytes: Bytes::Lent(Box::new(text)), header: None }
    }

    /// `descr` is numpy's name of the elements' type.
    pub fn array(
        data: impl AsRef<[u8]> + Send + Sync + 'static,
        descr: &str,
        shape: &[usize],
    ) -> Result<Self> {
        let element = Element::parse(descr).map_err(Error::input)?;
        let (has, needs) = (data.as_ref().len(), element.bytes_in(shape));
        if has != needs {
            let cause = format!("the shape {shape:?} needs {needs} bytes, but there are {has}");
            return Err(Error::input(cause));
        }
        let header = Header { element, is_fortran_order: false, shape: shape.into(), end: 0 };
        Ok(Self { header: Some(header), ..Self::lines(data) })
    }

    pub fn set_fortran_order(&mut self, is_fortran_order: bool) {
        self.header.iter_mut().for_each(|header| header.is_fortran_order = is_fortran_order);
    }

    pub fn into_vectors(self, options: &ReadOptions) -> Result<Vectors> {
        let Self { name, groups, bytes, header } = self;
        let parsed = parse(&name, bytes, header, Request::bare(options, None));
        let vectors = parsed.and_then(|parsed| parsed.into_vectors(&name, options));
        vectors.and_then(|it| it.with_groups(groups)).map_err(|error| error.in_file(name))
    }

    pub fn into_queries(self, options: &ReadOptions, dictionary: &Vectors) -> Result<Queries> {
        let Self { name, groups, bytes, header } = self;
        let request = Request::bare(options, Some(dictionary));
        let read = || {
            let queries = queries::finish(&name, parse(&name, bytes, header, request)?, request)?;
            Ok(Queries { vectors: queries.vectors.with_groups(groups)?, ..queries })
        };
        read().map_err(|error: Error| error.in_file(&name))
    }
}

fn parse(name: &str, bytes: Bytes, header: Option<Header>, request: Request) -> Result<Parsed> {
    super::check_bits(request.options)?;
    let source = Source { name: name.into(), bytes };
    let mut parsed = match header {
        Some(header) => array::parse(source, &header, request),
        None => words::parse(&source, request),
    };
    if let Err(Error::Input { place: Some(place), .. }) = &mut parsed
        && let Place::Line(row) = *place
    {
        *place = Place::Row(row);
    }
    parsed
}
