//! Rows that a program holds, read by the rules of the files that they could be saved as.

use std::path::Path;

use cellgraph_base::vectors::{Groups, Queries};

use super::alphabet::Parsed;
use super::file::{Kept, as_queries, as_vectors};
use super::options::{ReadOptions, Request};
use super::{array, text};
use crate::npy::{Element, Header};
use crate::source::{Bytes, Source};
use crate::{Error, Place, Result, Vectors, records};

/// The elements of an array, or lines of text.
pub struct Rows {
    /// What messages call them.
    pub name: String,
    pub groups: Option<Groups>,
    /// The words in each line, with tabs between them.
    pub parts: usize,
    /// The rows that only stand in for a missing one.
    pub missing: Vec<u32>,
    bytes: Bytes,
    /// `None` for text.
    header: Option<Header>,
}

impl Rows {
    /// One vector a line.
    pub fn lines(text: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        let (name, bytes) = ("rows".into(), Bytes::Lent(Box::new(text)));
        Self { name, groups: None, parts: 1, missing: Vec::new(), bytes, header: None }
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

    pub fn into_vectors(self, options: &ReadOptions) -> Result<(Vectors, Kept)> {
        let (name, how) = (self.name.clone(), Request::new(Path::new(""), options, None));
        self.parse(how).and_then(|it| as_vectors(&name, it, how)).map_err(|it| it.in_file(name))
    }

    pub fn into_queries(self, options: &ReadOptions, words: &Vectors) -> Result<(Queries, Kept)> {
        let (name, how) = (self.name.clone(), Request::new(Path::new(""), options, Some(words)));
        self.parse(how).and_then(|it| as_queries(&name, it, how)).map_err(|it| it.in_file(name))
    }

    fn parse(self, request: Request) -> Result<Parsed> {
        let Self { name, groups, parts, missing: mut dropped, bytes, header } = self;
        let (request, options) = (Request { parts, ..request }, request.options);
        options.check()?;
        if let Some(&row) = dropped.iter().min().filter(|_| !options.skip_missing) {
            return Err(
                Error::input(records::advise_on_missing("")).at(Place::Row(row as usize + 1))
            );
        }
        dropped.extend(groups.as_ref().map_or(Ok(Vec::new()), |it| without_group(it, options))?);
        dropped.sort_unstable();
        let mut parsed = match header {
            Some(header) => array::parse(Source { name, bytes }, &header, request, &dropped),
            None => text::parse_lines(Source { name, bytes }, request, &dropped),
        }?;
        if let Some(groups) = groups {
            parsed.beside.take_groups(&groups);
            parsed.beside.unify_groups(request).map_err(|(_, cause)| Error::input(cause))?;
        }
        Ok(parsed)
    }
}

/// The rows whose group is missing.
fn without_group(groups: &Groups, options: &ReadOptions) -> Result<Vec<u32>> {
    let is_missing = |value: &&String| records::is_missing(records::trim(value), options.keep_na);
    let of_group = |group| groups.values(group).iter().find(is_missing);
    let missing = Vec::from_iter((0..groups.count() as u32).map(of_group));
    let rows = (0..).zip(groups.of_rows());
    let mut rows = rows.filter_map(|(row, &it)| Some((row, missing[it as usize]?))).peekable();
    if let Some(&(row, value)) = rows.peek().filter(|_| !options.skip_missing) {
        let error = Error::input(records::advise_on_missing(records::trim(value)));
        return Err(error.at(Place::Row(row as usize + 1)).in_file("groups"));
    }
    Ok(rows.map(|(row, _)| row).collect())
}
