//! Arrangements as matrices: a row `b a1 .. ad` is the constraint `b + a · x >= 0`.

mod bounds;
pub mod ine;
mod matrix;
mod rows;

use std::path::Path;

use crate::npy::{self, Kind};
use crate::source::{Bytes, Source};
use crate::vectors::ReadOptions;
use crate::{Error, Place, Result, input_extension, is_table, text};
pub use bounds::{bounds_of_floats, parse_bounds};
use cellgraph_scene::Rational;
pub use matrix::Matrix;

/// Reads an `.ine` file, a `.npy` array or a table.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Matrix> {
    parse(Source::open(path)?, path, options)
}

/// As [`read`], from the file's content.
pub fn from_bytes(bytes: Vec<u8>, path: &Path, options: &ReadOptions) -> Result<Matrix> {
    parse(Source::new(path, Bytes::Owned(bytes))?, path, options)
}

fn parse(source: Source, path: &Path, options: &ReadOptions) -> Result<Matrix> {
    if source.bytes.starts_with(npy::MAGIC) {
        return read_array(&source.bytes, options).map_err(|error| error.in_file(path));
    }
    let source = text::narrow(source)?;
    let mut lines = source.bytes.split(|&byte| byte == b'\n');
    let matrix = if input_extension(path) != "ine"
        && !lines.any(|it| it.trim_ascii_start().starts_with(b"begin"))
    {
        rows::read(source, is_table(path), options)
    } else if options.column.is_some() || options.constant.is_some() {
        Err(Error::input("an .ine file has no columns for --column or --constant"))
    } else {
        ine::matrix(&text::decode(source)?, path)
    };
    matrix.map_err(|error| error.in_file(path))
}

fn read_array(bytes: &[u8], options: &ReadOptions) -> Result<Matrix> {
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
    // An array without rows may claim any number of columns.
    Matrix::new(columns)?;
    let order = rows::order(&[], columns, options).map_err(Error::input)?;
    let (mut matrix, mut floats) = (Matrix::new(order.len())?, vec![0.0; columns]);
    for row in 0..rows {
        // A float cannot hold every integer of 64 bits.
        let pushed = if matches!(element.kind, Kind::Signed | Kind::Unsigned) {
            matrix.push(
                order
                    .iter()
                    .map(|&it| Rational::from(element.integer(array.at(row, it).0)))
                    .collect(),
            )
        } else {
            array.row(row, &mut floats);
            matrix.push_floats(order.iter().map(|&column| floats[column]))
        };
        pushed.map_err(|error| error.at(Place::Row(row + 1)))?;
    }
    matrix.is_binary = element.kind == Kind::Float;
    Ok(matrix)
}
