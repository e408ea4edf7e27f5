//! Bits packed in integers. Bytes in the usual order of `numpy.packbits` are used where they lie.

use rayon::prelude::*;

use super::array::Array;
use super::header::Header;
use crate::source::Bytes;
use crate::{Alphabet, Error, Place, Result, Vectors, memory};

const PIECE_ROWS: usize = 1 << 14;

/// Which end of a packed byte holds its first position, as in `numpy.packbits`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BitOrder {
    /// The highest bit.
    #[default]
    Big,
    /// The lowest bit.
    Little,
}

/// `file` holds an array of integers, in rows that are as wide as `length` needs.
pub(crate) fn read(
    file: Bytes,
    header: &Header,
    length: usize,
    order: BitOrder,
) -> Result<Vectors> {
    let array = Array::new(header, &file).map_err(Error::input)?;
    let size = array.element.size;
    let vectors = if size == 1 && order == BitOrder::Big && !array.is_fortran_order {
        let range = file.len() - array.data.len()..file.len();
        Vectors::within(file, range, length, Alphabet::Bits)?
    } else {
        let (stride, row_bytes) = (length.div_ceil(8), length.div_ceil(8 * size) * size);
        let mut bytes = rearranged(&array, row_bytes, order)?;
        if stride < row_bytes {
            let is_padded = |row: &[u8]| row[stride..].iter().any(|&byte| byte != 0);
            if let Some(row) = bytes.chunks(row_bytes).position(is_padded) {
                return Err(Error::input(explain_elements(length)).at(Place::Row(row + 1)));
            }
            let rows = bytes.len() / row_bytes;
            (0..rows).for_each(|row| {
                bytes.copy_within(row * row_bytes..row * row_bytes + stride, row * stride)
            });
            bytes.truncate(rows * stride);
        }
        Vectors::new(bytes, length, Alphabet::Bits)?
    };
    let Some(row) = vectors.first_with_padding() else { return Ok(vectors) };
    let cause = if size == 1 { explain_padding(&vectors, order) } else { explain_elements(length) };
    Err(Error::input(cause).at(Place::Row(row + 1)))
}

fn rearranged(array: &Array, row_bytes: usize, order: BitOrder) -> Result<Vec<u8>> {
    let mut bytes = memory::zeroed(array.data.len())?;
    bytes.par_chunks_mut(PIECE_ROWS * row_bytes).enumerate().for_each(|(piece, rows)| {
        for (row, index) in rows.chunks_exact_mut(row_bytes).zip(piece * PIECE_ROWS..) {
            array.row_bytes(index, row);
        }
        if array.element.is_big_endian != (order == BitOrder::Big) {
            match array.element.size {
                2 => reverse_each::<2>(rows),
                4 => reverse_each::<4>(rows),
                8 => reverse_each::<8>(rows),
                _ => {}
            }
        }
        if order == BitOrder::Little {
            rows.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    });
    Ok(bytes)
}

fn reverse_each<const SIZE: usize>(bytes: &mut [u8]) {
    bytes.as_chunks_mut::<SIZE>().0.iter_mut().for_each(|element| element.reverse());
}

fn explain_elements(length: usize) -> String {
    format!(
        "padding bits are set after the first {length}; an element's bits count from its highest, \
         so for numbers below 2^{length} pass --integers too"
    )
}

fn explain_padding(vectors: &Vectors, order: BitOrder) -> String {
    let (length, stride) = (vectors.length(), vectors.stride());
    let used = vectors.rows().fold(0, |used, row| used | row[stride - 1]);
    let needed = stride * 8 - used.trailing_zeros() as usize;
    let other = if order == BitOrder::Big { "little" } else { "big" };
    let advice = if stride * 8 - used.leading_zeros() as usize <= length {
        format!("the rows would fit with --bit-order {other}, or with --bits {needed} or more")
    } else {
        format!(
            "the rows need --bits {needed} or more, and would not fit with --bit-order {other} either"
        )
    };
    format!(
        "padding bits are set after the first {length}, so --bits or the bit order is wrong: {advice}"
    )
}
