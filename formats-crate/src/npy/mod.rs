//! numpy's `.npy` format, versions 1 to 3.

mod element;
mod header;

use std::io::{self, Write};

use bytemuck::NoUninit;

use super::lines::write_lines;
use super::{Vectors, quoted, text};
pub(super) use element::{Element, Kind};
pub(super) use header::{Header, MAGIC, encode as header};

const _: () = assert!(cfg!(target_endian = "little"), "arrays are written as they lie in memory");

/// An array whose data has the size that its header claims.
pub(super) struct Array<'a> {
    pub element: Element,
    pub shape: Vec<usize>,
    pub is_fortran_order: bool,
    pub data: &'a [u8],
}

impl<'a> Array<'a> {
    /// An error is its cause.
    pub fn parse(file: &'a [u8]) -> Result<Self, String> {
        Self::new(&Header::parse(file)?, file)
    }

    /// As [`Self::parse`], where the header is known.
    pub fn new(header: &Header, file: &'a [u8]) -> Result<Self, String> {
        let &Header { element, is_fortran_order, ref shape, end } = header;
        let (data, claimed) = (&file[end..], element.bytes_in(shape));
        let present = data.len();
        if claimed == usize::MAX {
            Err(format!("the header claims the shape {shape:?}, which is too large for any file"))
        } else if present < claimed {
            Err(format!(
                "the file is cut off: the shape {shape:?} needs {claimed} bytes of data, but {present} follow the header"
            ))
        } else if present > claimed {
            Err(format!(
                "{} bytes follow the array of shape {shape:?}; the file is damaged or holds several arrays",
                present - claimed
            ))
        } else {
            let is_fortran_order =
                is_fortran_order && shape.iter().filter(|&&size| size > 1).count() > 1;
            Ok(Self { element, shape: shape.clone(), is_fortran_order, data })
        }
    }

    /// The data from an element of a 1-D or 2-D array on, and the bytes to its right-hand neighbour.
    pub fn at(&self, row: usize, column: usize) -> (&'a [u8], usize) {
        let (row_step, column_step) = match self.is_fortran_order {
            true => (1, self.shape[0]),
            false => (self.shape.get(1).copied().unwrap_or(1), 1),
        };
        let size = self.element.size;
        (&self.data[(row * row_step + column * column_step) * size..], column_step * size)
    }

    /// Fills `bytes` with the first elements of a row, as they are stored.
    pub fn row_bytes(&self, row: usize, bytes: &mut [u8]) {
        let ((data, step), size) = (self.at(row, 0), self.element.size);
        if step == size {
            return bytes.copy_from_slice(&data[..bytes.len()]);
        }
        for (to, from) in bytes.chunks_mut(size).zip(data.chunks(step)) {
            to.copy_from_slice(&from[..size]);
        }
    }

    /// Fills `numbers` from the start of a row.
    pub fn row(&self, row: usize, numbers: &mut [f64]) {
        let (data, step) = self.at(row, 0);
        self.element.numbers(data, step, numbers);
    }
}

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
