//! Vector files: text, tables, arrays and saved graphs.
//!
//! For text, `layout` looks at the first lines and decides where the vectors are and what they are
//! made of. `rows` then reads all lines by that decision, so a line that does not fit is an error.

mod alphabet;
mod array;
mod beside;
mod bits;
mod columns;
mod fastx;
mod hashes;
mod head;
mod heading;
mod in_memory;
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
mod words;

use std::path::Path;

use super::source::{MayMap, Source};
use super::{SavedGraph, input_extension, is_table, npy, saved, text};
use crate::table::printed;
use crate::{Error, Result, Vectors, progress};
use beside::Beside;
pub use in_memory::Rows;
use layout::{Kind, Layout};
pub use queries::{parse_vector, read_queries};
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

/// How a vector of bits is written as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radix {
    Hex,
    Decimal,
}

/// What a file cannot say for itself.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The length of packed rows, and the length to which short rows of text are padded.
    pub bits: Option<usize>,
    pub bit_order: BitOrder,
    pub radix: Option<Radix>,
    /// Whether numbers other than 0 and 1 are symbols, and not mistakes.
    pub symbols: bool,
    /// `NAME`, `FIRST..LAST`, or a list of those with commas. Columns may be numbered from 1.
    pub column: Option<String>,
    /// Whether `column` may be meant for another file, so that one without columns is no surprise.
    pub is_column_shared: bool,
    /// The column that says how many times each row counts.
    pub counts: Option<String>,
    /// The columns, as for `column`, whose values make a row's group.
    pub group_by: Option<String>,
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
    if is_array(&source) {
        warn_of_column(&source, options);
    }
    let extension = input_extension(path);
    if source.bytes.starts_with(saved::MAGIC) || extension == "npz" {
        refuse_columns("a saved graph has", options).map_err(|error| error.in_file(path))?;
        return saved::parse(&source).map(Input::Graph);
    }
    // As text, the empty file of a failed export would be an empty graph.
    if extension == "npy" && !is_array(&source) {
        return Err(source.error("this is not a .npy file, or it is cut off"));
    }
    read_vectors(source, Request::new(path, options)).map(Input::Vectors)
}

/// How to read one file.
#[derive(Clone, Copy)]
struct Request<'a> {
    options: &'a ReadOptions,
    /// Whether the file's name promises a table, and so probably a header.
    is_table: bool,
    /// Whether the file's name promises FASTA or FASTQ.
    has_records: bool,
    /// Whether every line is a vector, even one that looks like a comment.
    is_bare: bool,
    /// The vectors among which these will be looked up.
    dictionary: Option<&'a Vectors>,
}

impl<'a> Request<'a> {
    fn new(path: &Path, options: &'a ReadOptions) -> Self {
        let has_records =
            ["fa", "fasta", "fna", "faa", "fas", "fq", "fastq"].contains(&&*input_extension(path));
        Self { options, is_table: is_table(path), has_records, is_bare: false, dictionary: None }
    }

    /// For rows that come from no file.
    fn bare(options: &'a ReadOptions, dictionary: Option<&'a Vectors>) -> Self {
        let dictionary = dictionary.filter(|it| !it.is_empty());
        Self { options, is_table: false, has_records: false, is_bare: true, dictionary }
    }
}

/// Rows, before those of letters or numbers have their alphabet.
struct Parsed {
    values: Values,
    beside: Beside,
}

enum Values {
    Bits(Vectors),
    Symbols(Symbols),
}

impl Parsed {
    fn into_vectors(self, name: &str, options: &ReadOptions) -> Result<Vectors> {
        self.beside.attach_to(match self.values {
            Values::Bits(vectors) => vectors,
            Values::Symbols(symbols) => symbols.into_vectors(name, options)?,
        })
    }
}

impl Values {
    fn len(&self) -> usize {
        match self {
            Self::Bits(vectors) => vectors.len(),
            Self::Symbols(symbols) => symbols.pieces.iter().map(symbols::Piece::row_count).sum(),
        }
    }
}

impl From<Values> for Parsed {
    fn from(values: Values) -> Self {
        Self { values, beside: Beside::default() }
    }
}

fn warn_of_column(source: &Source, options: &ReadOptions) {
    if options.column.is_some() && !options.is_column_shared {
        progress::warn(format!("--column does not apply to {}, which is not a table", source.name));
    }
}

fn refuse_columns(subject: &str, options: &ReadOptions) -> Result<()> {
    if options.counts.is_some() || options.group_by.is_some() {
        return Err(Error::input(format!("{subject} no columns for --counts or --group-by")));
    }
    Ok(())
}

fn is_array(source: &Source) -> bool {
    source.bytes.starts_with(npy::MAGIC) || source.bytes.starts_with(saved::MAGIC)
}

fn read_vectors(source: Source, request: Request) -> Result<Vectors> {
    let name = source.name.clone();
    parse(source, request)?.into_vectors(&name, request.options).map_err(|it| it.in_file(name))
}

fn check_bits(options: &ReadOptions) -> Result<()> {
    match options.bits {
        Some(0) => Err(Error::input("--bits must be at least 1")),
        bits => Vectors::check_limits(0, bits.unwrap_or(0)),
    }
}

fn parse(source: Source, request: Request) -> Result<Parsed> {
    check_bits(request.options)?;
    let name = source.name.clone();
    if source.bytes.starts_with(npy::MAGIC) {
        refuse_columns("an array has", request.options)
            .and_then(|()| npy::Header::parse(&source.bytes).map_err(Error::input))
            .and_then(|header| array::parse(source, &header, request))
    } else {
        let source = text::narrow(source)?;
        match fastx::first_record(&source.bytes, request) {
            Some(start) => fastx::read(&source, start, request),
            None => parse_text(&printed::unwrap_rows(source)?, request),
        }
    }
    .map_err(|error| error.in_file(name))
}

fn parse_text(source: &Source, request: Request) -> Result<Parsed> {
    let mut reading = Reading::of(source, request);
    let first_line = || source.bytes.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    if request.options.bits.is_some()
        && request.options.radix.is_none()
        && (matches!(reading.parsed, Err(Error::Input { .. }))
            || hashes::is_plainly_hex(&text::lenient(first_line())))
    {
        let options = &ReadOptions { radix: Some(Radix::Hex), ..request.options.clone() };
        let as_hex = Reading::of(source, Request { options, ..request });
        if as_hex.is_hex {
            reading = as_hex;
        }
    }
    // A vector from the command line has no lines to speak of.
    if !(request.is_bare && request.dictionary.is_some()) {
        reading.layout.iter().for_each(|layout| layout.warn(source));
        reading.parsed.iter().for_each(|it| it.beside.doubts.warn(&source.name, &source.bytes));
    }
    reading.parsed
}

/// One attempt at a text. It has warned of nothing yet.
struct Reading {
    layout: Option<Layout>,
    parsed: Result<Parsed>,
    /// Whether the rows have the digits `a` to `f`, or `0x`.
    is_hex: bool,
}

impl Reading {
    fn of(source: &Source, request: Request) -> Self {
        let layout = match Layout::find(source, request) {
            Ok(layout) => layout,
            Err(error) => return Self { layout: None, parsed: Err(error), is_hex: false },
        };
        let mut is_hex = layout.is_mostly_hex;
        let as_symbols = |kind| symbols::read(source, &layout, kind, request);
        let parsed = match layout.kind {
            // The other symbols may first turn up far down the file.
            Kind::Bits => bits::read(source, &layout, request)
                .or_else(|error| layout.fallback.map_or(Err(error), as_symbols)),
            Kind::Hashes(radix) => {
                hashes::read(source, &layout, radix, request).map(|(parsed, has_letters)| {
                    is_hex = has_letters;
                    parsed
                })
            }
            kind => as_symbols(kind),
        };
        Self { layout: Some(layout), parsed, is_hex }
    }
}

/// Reads lines that can only be vectors: there is no header, and no table.
fn parse_bare(source: &Source, request: Request) -> Result<Parsed> {
    let options = &ReadOptions {
        column: None,
        counts: None,
        group_by: None,
        header: Some(false),
        ..request.options.clone()
    };
    parse_text(source, Request { options, is_table: false, is_bare: true, ..request })
}
