//! Reads vectors or queries from a file, whose format is known by its content.

use std::path::Path;
use std::sync::Arc;

use cellgraph_base::vectors::Queries;

use super::alphabet::{Parsed, Values};
use super::options::{ReadOptions, Request};
use super::{array, fastx, text};
use crate::source::Source;
use crate::table::Sheet;
use crate::write::Spelt;
use crate::{Error, Result, SavedGraph, Vectors, input_extension, npy, progress, quoted, saved};

/// The rows of an input with all their columns, if those were asked for.
pub type Kept = Option<Arc<dyn Sheet>>;

/// What a vector file holds.
pub enum Input {
    Vectors(Vectors, Kept),
    Graph(SavedGraph),
}

/// Reads a file, or standard input for `-`.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Input> {
    let source = Source::open_with(path, options.mapping)?;
    if source.bytes.starts_with(saved::MAGIC) || input_extension(path) == "npz" {
        options.check_without_columns(&source.name, "a saved graph has")?;
        return saved::parse(&source).map(Input::Graph);
    }
    let (name, request) = (source.name.clone(), Request::new(path, options, None));
    let read = parse(source, path, request).and_then(|parsed| as_vectors(&name, parsed, request));
    read.map(|(vectors, kept)| Input::Vectors(vectors, kept)).map_err(|error| error.in_file(name))
}

/// Reads queries in the terms of `words`. `--column` applies if the file has such a column.
pub fn read_queries(
    path: &Path,
    options: &ReadOptions,
    words: &Vectors,
) -> Result<(Queries, Kept)> {
    let source = Source::open_with(path, options.mapping)?;
    // A saved graph knows its groups without the option.
    let own_groups = words.groups().map(|groups| groups.columns().join(","));
    let options = &ReadOptions {
        header: options.query_header,
        column: options.query_column.clone().or(options.column.clone()),
        is_column_shared: options.query_column.is_none(),
        counts: None,
        group_by: options.group_by.clone().or(own_groups),
        ..options.clone()
    };
    let (name, request) = (source.name.clone(), Request::new(path, options, Some(words)));
    let read = parse(source, path, request).and_then(|parsed| as_queries(&name, parsed, request));
    read.map_err(|error| error.in_file(name))
}

/// The packed row of one vector from the command line. None if it cannot be among `words`.
pub fn parse_vector(text: &str, options: &ReadOptions, words: &Vectors) -> Result<Option<Vec<u8>>> {
    // It may be given as the graph has it, or as the file had it.
    let is_whole = options.slice_of(text).is_some() && text.chars().count() != words.length();
    let slice = options.slice.clone().filter(|_| is_whole);
    let options = &ReadOptions { slice, keep_na: true, skip_missing: false, ..options.clone() };
    let (request, name) = (Request::new(Path::new(""), options, Some(words)), quoted(text));
    let values = match text::parse_lines(Source::from_text(name.clone(), text.into()), request, &[])
    {
        Err(Error::Input { cause, .. }) => Err(Error::input(format!("{name}: {cause}"))),
        parsed => parsed.map(|parsed| parsed.values),
    };
    let queries = values?.into_queries(request.dictionary, options.keep_case)?;
    match queries.foreign[..] {
        [foreign] => Ok((!foreign).then(|| queries.vectors.row(0).to_vec())),
        _ => Err(Error::input(format!("{name} is not one vector"))),
    }
}

fn parse(source: Source, path: &Path, request: Request) -> Result<Parsed> {
    request.options.check()?;
    // As text, the empty file of a failed export would be an empty graph.
    if source.bytes.starts_with(npy::MAGIC) {
        request.options.check_without_columns(&source.name, "an array has")?;
        let header = npy::Header::parse(&source.bytes).map_err(Error::input)?;
        return array::parse(source, &header, request, &[]);
    } else if input_extension(path) == "npy" {
        return Err(source.error("this is not a .npy file, or it is cut off"));
    }
    let source = crate::text::narrow(source)?;
    match fastx::first_record(&source.bytes, path, request.options) {
        Some(start) => fastx::read(source, start, request),
        None => text::parse(source, request),
    }
}

pub(super) fn as_vectors(name: &str, parsed: Parsed, request: Request) -> Result<(Vectors, Kept)> {
    let vectors = parsed.values.into_vectors(name, request.options.keep_case)?;
    Ok((parsed.beside.attach_to(vectors)?, parsed.sheet))
}

/// Warns of queries whose length fits no word.
pub(super) fn as_queries(name: &str, parsed: Parsed, request: Request) -> Result<(Queries, Kept)> {
    let (Parsed { values, beside, mut sheet }, options) = (parsed, request.options);
    if sheet.is_none() && options.table {
        // An array's own symbols, which the dictionary may lack.
        let mut own = values.clone().into_vectors(name, options.keep_case)?;
        if let (Values::Bits(_), Some(words)) = (&values, request.dictionary) {
            own = own.with_notation(words.notation());
        }
        sheet = Some(Arc::new(Spelt::of_rows(own.with_skipped(beside.skipped.clone()))?));
    }
    let queries = values.into_queries(request.dictionary, options.keep_case)?;
    let with_unknown = queries.unknown.chunk_by(|a, b| a[0] == b[0]).count();
    let misfits = queries.foreign.iter().filter(|&&it| it).count() - with_unknown;
    if let Some(words) = request.dictionary.filter(|it| misfits > 0 && !it.is_ragged()) {
        let (all, length) = (queries.vectors.len(), words.length());
        let remark = format!("do not have {length} positions, and so match nothing");
        progress::warn(format!("{name}: {misfits} of {all} queries {remark}"));
    }
    Ok((Queries { vectors: beside.attach_to(queries.vectors)?, ..queries }, sheet))
}
