//! Arrangements as matrices: a row `b a1 .. ad` is the constraint `b + a · x >= 0`.

mod bounds;
pub mod ine;
mod matrix;
mod rows;

use std::path::Path;

use crate::npy::{self, Element, Kind};
use crate::source::{Bytes, Source};
use crate::table::printed;
use crate::{Error, Place, Result, input_extension, text};
pub use bounds::{bounds_of_floats, parse_bounds};
use cellgraph_scene::Rational;
pub use matrix::Matrix;
pub(crate) use matrix::fraction;

/// Reads an `.ine` file, a `.npy` array or a table.
pub fn read(path: &Path) -> Result<Matrix> {
    parse(Source::open(path)?, path)
}

/// As [`read`], from the file's content.
pub fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<Matrix> {
    parse(Source::new(path, Bytes::Owned(bytes))?, path)
}

fn parse(source: Source, path: &Path) -> Result<Matrix> {
    let matrix = if source.bytes.starts_with(npy::MAGIC) {
        read_array(&source.bytes)
    } else if input_extension(path) == "ine" {
        ine::matrix(&text::decode(source)?, path)
    } else {
        let text = text::decode(printed::unwrap_rows(text::narrow(source)?)?)?;
        match text.lines().any(|line| line.trim_start().starts_with("begin")) {
            true => ine::matrix(&text, path),
            false => rows::read(&text, &text::name(path)),
        }
    };
    matrix.map_err(|error| error.in_file(path))
}

fn read_array(bytes: &[u8]) -> Result<Matrix> {
    let array = npy::Array::parse(bytes).map_err(Error::input)?;
    let (element, shape) = (array.element, &array.shape);
    if !element.is_number() {
        return Err(Error::input("the array holds strings, not numbers"));
    } else if element.size > size_of::<f64>() {
        return Err(Error::input("long doubles cannot be read exactly; save the array as float64"));
    }
    let &[rows, columns] = &shape[..] else {
        let cause = format!("the array has the shape {shape:?}, but planes are rows `b a1 .. ad`");
        return Err(Error::input(cause));
    };
    let (mut matrix, mut floats) = (Matrix::new(columns)?, vec![0.0; columns]);
    let is_big_endian = [">i8", ">u8"].iter().any(|name| Element::parse(name) == Ok(element));
    for row in 0..rows {
        // A float cannot hold every integer of 64 bits.
        let integer = |column: usize| {
            let bytes = std::array::from_fn(|at| array.at(row, column).0[at]);
            let bits =
                if is_big_endian { u64::from_be_bytes(bytes) } else { u64::from_le_bytes(bytes) };
            if element.kind == Kind::Signed { Rational::from(bits as i64) } else { bits.into() }
        };
        let pushed = if element.kind != Kind::Float && element.size == size_of::<u64>() {
            matrix.push((0..columns).map(integer).collect())
        } else {
            array.row(row, &mut floats);
            matrix.push_floats(floats.iter().copied())
        };
        pushed.map_err(|error| error.at(Place::Row(row + 1)))?;
    }
    matrix.is_binary = element.kind == Kind::Float;
    Ok(matrix)
}
