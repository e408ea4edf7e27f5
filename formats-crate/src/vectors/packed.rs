//! Rows that `numpy.packbits` packed. In its usual bit order they are used where they lie.

use rayon::prelude::*;

use super::BitOrder;
use crate::npy::Array;
use crate::source::Bytes;
use crate::{Alphabet, Error, Place, Result, Vectors, memory};

const PIECE_ROWS: usize = 1 << 14;

/// `file` is a `.npy` file of bytes, in rows that are as wide as `length` needs.
pub(super) fn read(file: Bytes, length: usize, order: BitOrder) -> Result<Vectors> {
    let array = Array::parse(&file).map_err(Error::input)?;
    let vectors = if order == BitOrder::Big && !array.is_fortran_order {
        let range = file.len() - array.data.len()..file.len();
        Vectors::within(file, range, length, Alphabet::Bits)?
    } else {
        Vectors::new(rearranged(&array, length.div_ceil(8), order)?, length, Alphabet::Bits)?
    };
    match vectors.first_with_padding() {
        Some(row) => Err(Error::input(explain_padding(&vectors, order)).at(Place::Row(row + 1))),
        None => Ok(vectors),
    }
}

fn rearranged(array: &Array, stride: usize, order: BitOrder) -> Result<Vec<u8>> {
    let mut bytes = memory::zeroed(array.data.len())?;
    bytes.par_chunks_mut(PIECE_ROWS * stride).enumerate().for_each(|(piece, rows)| {
        for (row, index) in rows.chunks_exact_mut(stride).zip(piece * PIECE_ROWS..) {
            array.row_bytes(index, row);
        }
        if order == BitOrder::Little {
            rows.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    });
    Ok(bytes)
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
