//! numpy's `.npy` format, versions 1 to 3.

mod array;
mod bits;
mod element;
mod header;
pub(super) mod packed;

use std::io::{self, Write};

use bytemuck::NoUninit;

use super::lines::write_lines;
use crate::Vectors;
pub(super) use array::Array;
pub(super) use element::{Element, Kind};
pub(super) use header::{Header, MAGIC, encode as header};

const _: () = assert!(cfg!(target_endian = "little"), "arrays are written as they lie in memory");

/// A type that numpy knows.
pub(super) trait Scalar: NoUninit {
    const DESCR: &str;
}

impl Scalar for bool {
    const DESCR: &str = "|b1";
}

impl Scalar for u8 {
    const DESCR: &str = "|u1";
}

impl Scalar for u32 {
    const DESCR: &str = "<u4";
}

impl Scalar for u64 {
    const DESCR: &str = "<u8";
}

impl Scalar for f64 {
    const DESCR: &str = "<f8";
}

pub(super) fn write<T: Scalar>(
    sink: &mut dyn Write,
    shape: &[usize],
    values: &[T],
) -> io::Result<()> {
    sink.write_all(&header(T::DESCR, shape))?;
    sink.write_all(bytemuck::cast_slice(values))
}

/// An array of strings, all padded to the longest.
pub(super) fn write_strings(
    sink: &mut dyn Write,
    shape: &[usize],
    strings: &[String],
) -> io::Result<()> {
    let width = strings.iter().map(|string| string.chars().count()).max().unwrap_or(0).max(1);
    sink.write_all(&header(&format!("<U{width}"), shape))?;
    strings.iter().try_for_each(|string| {
        let mut codes: Vec<u32> = string.chars().map(u32::from).collect();
        codes.resize(width, 0);
        sink.write_all(bytemuck::cast_slice(&codes))
    })
}

/// An array with the `element` of the code at each position of each cell.
pub fn write_symbols<const SIZE: usize>(
    sink: &mut (dyn Write + Send),
    cells: &Vectors,
    descr: &str,
    element: impl Fn(usize) -> [u8; SIZE] + Sync,
) -> io::Result<()> {
    let (alphabet, length) = (cells.alphabet(), cells.length());
    sink.write_all(&header(descr, &[cells.len(), length]))?;
    write_lines(sink, cells.len(), length * SIZE, |cell, bytes: &mut Vec<u8>| {
        let row = cells.row(cell);
        bytes.extend((0..length).flat_map(|position| element(alphabet.code(row, position).into())));
    })
}
