//! Vectors to look for among others, read in the length and the alphabet of those.

use std::path::Path;

use super::symbols::other_case;
use super::{Parsed, ReadOptions, Request};
use crate::source::Source;
use crate::{Alphabet, Error, Result, Vectors};
use crate::{is_table, quoted};

/// The rows of a file of queries.
#[derive(Debug)]
pub struct Queries {
    /// In the dictionary's length and alphabet, unless the dictionary is empty.
    pub vectors: Vectors,
    /// For each query, whether it has a symbol that the dictionary lacks. It is then absent,
    /// whatever its row says.
    pub foreign: Vec<bool>,
}

/// Reads queries as [`super::read`] would. `--column` applies if the file has such a column.
pub fn read_queries(path: &Path, options: &ReadOptions, dictionary: &Vectors) -> Result<Queries> {
    let source = Source::open_with(path, options.mapping)?;
    let options = &ReadOptions { header: None, ..options.clone() };
    let request = request(options, is_table(path), dictionary);
    translate(super::parse(source, request)?, request)
}

/// The packed row of one vector from the command line. None if it cannot be in the dictionary.
pub fn parse_vector(
    text: &str,
    options: &ReadOptions,
    dictionary: &Vectors,
) -> Result<Option<Vec<u8>>> {
    let request = request(options, false, dictionary);
    let name = quoted(text);
    let parsed = super::parse_bare(&name, text.into(), request).map_err(|error| match error {
        Error::Input { cause, .. } => Error::input(format!("{name}: {cause}")),
        other => other,
    });
    let queries = translate(parsed?, request)?;
    match queries.foreign[..] {
        [foreign] => Ok((!foreign).then(|| queries.vectors.row(0).to_vec())),
        _ => Err(Error::input(format!("{name} is not one vector"))),
    }
}

fn request<'a>(options: &'a ReadOptions, is_table: bool, dictionary: &'a Vectors) -> Request<'a> {
    Request {
        options,
        is_table,
        is_bare: false,
        dictionary: Some(dictionary).filter(|it| !it.is_empty()),
    }
}

fn translate(parsed: Parsed, request: Request) -> Result<Queries> {
    let all =
        |vectors: Vectors, foreign| Queries { foreign: vec![foreign; vectors.len()], vectors };
    match (parsed, request.dictionary) {
        (Parsed::Bits(vectors), dictionary) => Ok(all(vectors, dictionary.is_none())),
        (Parsed::Symbols(symbols), None) => Ok(all(symbols.into_vectors("", true)?, true)),
        (Parsed::Symbols(symbols), Some(dictionary)) => {
            let code = |symbol: char| match dictionary.alphabet() {
                Alphabet::Letters(letters) => {
                    let other = other_case(symbol).filter(|_| !request.options.keep_case);
                    letters
                        .binary_search(&symbol)
                        .ok()
                        .or_else(|| letters.binary_search(&other?).ok())
                }
                Alphabet::Numbers(numbers) => numbers.binary_search(&(symbol as u8)).ok(),
                Alphabet::Bits => None,
            };
            let foreign = symbols.rows_with(|symbol| code(symbol).is_none());
            Ok(Queries { vectors: symbols.pack(dictionary.alphabet().clone(), code)?, foreign })
        }
    }
}
