//! The elements of an array, by row and column.

use super::element::{Element, Kind};
use super::header::Header;
use crate::{Error, Place, Result, memory};

/// An array whose data has the size that its header claims.
pub(crate) struct Array<'a> {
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

    /// The rows and the columns of a 1-D or 2-D array.
    pub fn size(&self) -> (usize, usize) {
        (self.shape[0], self.shape.get(1).copied().unwrap_or(self.shape[0].min(1)))
    }

    /// A line for each row of integers or strings.
    pub fn lines(&self) -> Result<Vec<u8>> {
        let ((rows, width), Element { kind, size, .. }, mut text) =
            (self.size(), self.element, Vec::new());
        let spell = |row, column| match self.at(row, column).0 {
            data if self.element.is_number() => self.element.integer(data).to_string(),
            data => self.element.string(&data[..size]),
        };
        let is_spread = size > if kind == Kind::Unicode { 4 } else { 1 };
        for row in 0..rows {
            let mut strings = Vec::from_iter((0..width).map(|column| spell(row, column)));
            // A short sequence ends in empty strings.
            while strings.pop_if(|string| string.is_empty()).is_some() {}
            let has_gap = strings.iter().any(|string| string.trim().is_empty());
            let line = if has_gap {
                String::new()
            } else {
                strings.join(if is_spread { " " } else { "" })
            };
            if line.contains(['\n', '\r']) {
                return Err(Error::input("a string has a line end in it").at(Place::Row(row + 1)));
            }
            memory::reserve(&mut text, line.len() + 1)?;
            text.extend(line.bytes().chain([b'\n']));
        }
        Ok(text)
    }

    /// A copy without the rows that are `dropped` or have a NaN, and the numbers of all those.
    pub fn without_missing(&self, dropped: &[u32]) -> Result<(Header, Vec<u8>, Vec<u32>)> {
        let (rows, width) = self.size();
        let (mut bytes, mut numbers) = (memory::zeroed(self.data.len())?, vec![0.0; width]);
        let (mut skipped, row_bytes) = (Vec::new(), width * self.element.size);
        for row in 0..rows {
            self.row(row, &mut numbers);
            if dropped.binary_search(&(row as u32)).is_ok() || numbers.iter().any(|it| it.is_nan())
            {
                skipped.push(row as u32);
            } else {
                self.row_bytes(row, &mut bytes[(row - skipped.len()) * row_bytes..][..row_bytes]);
            }
        }
        let shape = vec![rows - skipped.len(), width];
        bytes.truncate(shape[0] * row_bytes);
        Ok((
            Header { element: self.element, is_fortran_order: false, shape, end: 0 },
            bytes,
            skipped,
        ))
    }
}
