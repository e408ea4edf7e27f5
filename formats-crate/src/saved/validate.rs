//! Checks what the engines assume of a graph. A checksum cannot: it also fits an edited file.

use rayon::prelude::*;

use super::archive::damaged;
use crate::{Alphabet, Graph, Result, Vectors};
use cellgraph_base::graph::{Edge, distance};
use cellgraph_base::vectors::{MAX_SYMBOLS, Notation};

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

pub(super) fn notation(name: &str, cells: &Vectors) -> Result<Notation> {
    let fits = |notation: &Notation| match (notation, cells.alphabet()) {
        (Notation::Plain, _) | (Notation::Hex { .. }, Alphabet::Bits) => true,
        (Notation::Decimal { .. }, Alphabet::Bits) => cells.length() <= Notation::MAX_DECIMAL_BITS,
        (Notation::Parts, Alphabet::Letters(_)) => true,
        _ => false,
    };
    Notation::named(name)
        .filter(fits)
        .ok_or_else(|| damaged("its notation does not suit its cells"))
}

pub(super) fn graph(Graph { cells, edges }: &Graph, radius: u32) -> Result<()> {
    let (bytes, stride, count) = (cells.bytes(), cells.stride(), cells.len());
    let row = |cell: usize| &bytes[cell * stride..][..stride];
    if let Some(cell) = cells.first_with_padding() {
        return Err(damaged(format!("cell {cell} has bits set past its length")));
    }
    let group = |cell: usize| cells.groups().map(|groups| groups.of_rows()[cell]);
    let is_misplaced = |&cell: &usize| (group(cell - 1), row(cell - 1)) >= (group(cell), row(cell));
    if let Some(cell) = (1..count).into_par_iter().find_first(is_misplaced) {
        return Err(damaged(format!("cell {cell} is out of order")));
    }
    let has_gap = |&cell: &usize| {
        (0..cells.length_of(cell).max(1))
            .any(|position| cells.alphabet().code(row(cell), position) == 0)
    };
    if let Some(cell) =
        (0..if cells.is_ragged() { count } else { 0 }).into_par_iter().find_first(has_gap)
    {
        return Err(damaged(format!("cell {cell} has a blank before its end")));
    }
    let symbol_bits = cells.symbol_bits();
    let is_edge = |edge: &Edge| {
        let [u, v] = edge.map(|cell| cell as usize);
        u < v
            && v < count
            && distance(row(u), row(v), symbol_bits) <= radius
            && (group(u), cells.length_of(u)) == (group(v), cells.length_of(v))
    };
    if let Some([u, v]) = edges.par_iter().find_first(|edge| !is_edge(edge)) {
        return Err(damaged(format!("({u}, {v}) is not an edge between its cells")));
    }
    if !edges.is_sorted_by(|a, b| a < b) {
        return Err(damaged("its edges are out of order"));
    }
    Ok(())
}
