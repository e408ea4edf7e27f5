//! Vector files: text, tables, arrays and saved graphs.
//!
//! For text, `layout` looks at the first lines and decides where the vectors are and what they are
//! made of. `rows` then reads all lines by that decision, so a line that does not fit is an error.

mod array;
mod bits;
mod columns;
mod head;
mod heading;
mod layout;
mod packed;
mod pattern;
mod queries;
mod rows;
mod span;
mod spelling;
mod symbols;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::source::{MayMap, Source};
use super::{SavedGraph, input_extension, is_table, npy, saved, text};
use crate::{Error, Result, Vectors, progress};
use layout::{Kind, Layout};
pub use queries::{Queries, parse_vector, read_queries};
use symbols::Symbols;

/// Which end of a packed byte holds its first position, as in `numpy.packbits`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BitOrder {
    /// The highest bit.
    #[default]
    Big,
    /// The lowest bit.
    Little,
}

/// What a file cannot say for itself.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The length of packed rows, and the length to which short rows of text are padded.
    pub bits: Option<usize>,
    pub bit_order: BitOrder,
    /// Whether numbers other than 0 and 1 are symbols, and not mistakes.
    pub symbols: bool,
    /// `NAME`, `FIRST..LAST`, or a list of those with commas. Columns may be numbered from 1.
    pub column: Option<String>,
    /// Whether the first line is a header, where its content does not tell.
    pub header: Option<bool>,
    /// Whether upper and lower case are different letters.
    pub keep_case: bool,
    /// Whether a line that starts with `#`, `%` or `//` is a row too.
    pub no_comments: bool,
    pub mapping: Option<MayMap>,
}

/// What a vector file holds.
#[derive(Debug)]
pub enum Input {
    Vectors(Vectors),
    Graph(SavedGraph),
}

/// Reads a file, or standard input for `-`. The format is known by the content.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Input> {
    let source = Source::open_with(path, options.mapping)?;
    if options.column.is_some() && is_array(&source) {
        progress::warn(format!("--column does not apply to {}, which is not a table", source.name));
    }
    let extension = input_extension(path);
    if source.bytes.starts_with(saved::MAGIC) || extension == "npz" {
        return saved::parse(&source).map(Input::Graph);
    }
    // As text, the empty file of a failed export would be an empty graph.
    if extension == "npy" && !is_array(&source) {
        return Err(source.error("this is not a .npy file, or it is cut off"));
    }
    let request = Request { options, is_table: is_table(path), is_bare: false, dictionary: None };
    read_vectors(source, request).map(Input::Vectors)
}

/// How to read one file.
#[derive(Clone, Copy)]
struct Request<'a> {
    options: &'a ReadOptions,
    /// Whether the file's name promises a table, and so probably a header.
    is_table: bool,
    /// Whether every line is a vector, even one that looks like a comment.
    is_bare: bool,
    /// The vectors among which these will be looked up.
    dictionary: Option<&'a Vectors>,
}

/// Rows, before those of letters or numbers have their alphabet.
enum Parsed {
    Bits(Vectors),
    Symbols(Symbols),
}

fn is_array(source: &Source) -> bool {
    source.bytes.starts_with(npy::MAGIC) || source.bytes.starts_with(saved::MAGIC)
}

fn read_vectors(source: Source, request: Request) -> Result<Vectors> {
    let name = source.name.clone();
    match parse(source, request)? {
        Parsed::Bits(vectors) => Ok(vectors),
        Parsed::Symbols(symbols) => symbols.into_vectors(&name, request.options.keep_case),
    }
    .map_err(|error| error.in_file(name))
}

fn parse(source: Source, request: Request) -> Result<Parsed> {
    match request.options.bits {
        Some(0) => return Err(Error::input("--bits must be at least 1")),
        bits => Vectors::check_limits(0, bits.unwrap_or(0))?,
    }
    let name = source.name.clone();
    if source.bytes.starts_with(npy::MAGIC) {
        array::parse(source, request)
    } else {
        parse_text(&text::narrow(source)?, request)
    }
    .map_err(|error| error.in_file(name))
}

fn parse_text(source: &Source, request: Request) -> Result<Parsed> {
    let layout = Layout::find(source, request)?;
    let as_symbols = |kind| symbols::read(source, &layout, kind, request).map(Parsed::Symbols);
    match layout.kind {
        Kind::Bits => bits::read(source, &layout, request).map(Parsed::Bits).or_else(|error| {
            // The other symbols may first turn up far down the file.
            layout.fallback.map_or(Err(error), as_symbols)
        }),
        kind => as_symbols(kind),
    }
}

/// Reads lines that can only be vectors: there is no header, and no table.
fn parse_bare(name: &str, lines: String, request: Request) -> Result<Parsed> {
    let options = &ReadOptions { column: None, header: Some(false), ..request.options.clone() };
    parse_text(
        &Source::from_text(name.into(), lines),
        Request { options, is_table: false, is_bare: true, ..request },
    )
}
