//! Vector files: text, tables, arrays and saved graphs.

use rayon::prelude::*;

use crate::Vectors;

/// The first row with a bit set past its length.
pub(super) fn first_with_padding(vectors: &Vectors) -> Option<usize> {
    const PIECE_ROWS: usize = 1 << 14;
    let stride = vectors.stride();
    let padding = (1u8 << (stride * 8 - vectors.length() * vectors.symbol_bits())) - 1;
    if padding == 0 {
        return None;
    }
    vectors.bytes().par_chunks(PIECE_ROWS * stride).enumerate().find_map_first(|(piece, rows)| {
        let row = rows.chunks_exact(stride).position(|row| row[stride - 1] & padding != 0)?;
        Some(piece * PIECE_ROWS + row)
    })
}
