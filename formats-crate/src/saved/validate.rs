//! Checks what the engines assume of a graph. A checksum cannot: it also fits an edited file.

use rayon::prelude::*;

use super::damaged;
use crate::{Alphabet, Graph, Result};
use cellgraph_base::graph::Edge;
use cellgraph_base::vectors::MAX_SYMBOLS;

pub(super) fn alphabet(alphabet: &Alphabet) -> Result<()> {
    let is_sorted = match alphabet {
        Alphabet::Bits => true,
        Alphabet::Letters(letters) => letters.is_sorted_by(|a, b| a < b),
        Alphabet::Numbers(numbers) => numbers.is_sorted_by(|a, b| a < b),
    };
    if !is_sorted || alphabet.size() > MAX_SYMBOLS {
        return Err(damaged("its alphabet is out of order or too large"));
    }
    Ok(())
}

pub(super) fn graph(Graph { cells, edges }: &Graph) -> Result<()> {
    let (bytes, stride, count) = (cells.bytes(), cells.stride(), cells.len());
    let row = |cell: usize| &bytes[cell * stride..][..stride];
    if let Some(cell) = cells.first_with_padding() {
        return Err(damaged(format!("cell {cell} has bits set past its length")));
    }
    if let Some(cell) = (1..count).into_par_iter().find_first(|&cell| row(cell - 1) >= row(cell)) {
        return Err(damaged(format!("cell {cell} is out of order")));
    }
    let symbol_bits = cells.symbol_bits() as u32;
    let is_edge = |&[u, v]: &Edge| {
        u < v
            && (v as usize) < count
            && differ_in_one_symbol(row(u as usize), row(v as usize), symbol_bits)
    };
    if let Some([u, v]) = edges.par_iter().find_first(|edge| !is_edge(edge)) {
        return Err(damaged(format!("({u}, {v}) is not an edge between its cells")));
    }
    if !edges.is_sorted_by(|a, b| a < b) {
        return Err(damaged("its edges are out of order"));
    }
    Ok(())
}

fn differ_in_one_symbol(a: &[u8], b: &[u8], symbol_bits: u32) -> bool {
    let (bytes, bits) = a
        .iter()
        .zip(b)
        .fold((0u32, 0u8), |(bytes, bits), (a, b)| (bytes + u32::from(a != b), bits | a ^ b));
    bytes == 1 && bits.trailing_zeros() / symbol_bits == bits.ilog2() / symbol_bits
}
