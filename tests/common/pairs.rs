//! Seeded searches for pairs within a radius, and their answers straight from the definition.

use cellgraph_base::Vectors;
use cellgraph_base::graph::Edge;
use cellgraph_host::backend::PairSearch;
use fastrand::Rng;

use super::oracle;

pub struct Case {
    pub cells: Vectors,
    queries: Option<Vectors>,
    kinds: Option<Vec<u32>>,
    radius: u32,
    /// The codes of the cells, and then of the queries.
    rows: Vec<Vec<u8>>,
}

impl Case {
    pub fn new(cells: Vec<Vec<u8>>, queries: Vec<Vec<u8>>, symbols: usize, radius: u32) -> Self {
        let pack = |rows: &[Vec<u8>]| oracle::pack(rows, cells[0].len(), symbols);
        Self {
            cells: pack(&cells),
            queries: (!queries.is_empty()).then(|| pack(&queries)),
            kinds: None,
            radius,
            rows: [&cells[..], &queries].concat(),
        }
    }

    /// Of up to `count` rows, with or without queries and kinds.
    pub fn random(rng: &mut Rng, count: usize) -> Self {
        let symbols = [2, 2, 2, 4, 5, 20, 256][rng.usize(..7)];
        let length = [3, 7, 13, 16, 31, 64, 65, 130, 256, 300][rng.usize(..10)];
        let radius = [1, 2, 2, 3, 4, 8, 20, 130][rng.usize(..8)].min(length as u32);
        // A radius that joins nearly all pairs needs no large input to go wrong.
        let count = if radius > 8 || length <= 7 { count.min(500) } else { count };
        let mut cells = rows(rng, count, length, symbols);
        let queries =
            cells.split_off([count, count, count / 2, count - 9, count / 20][rng.usize(..5)]);
        cells.sort();
        cells.dedup();
        if cells.len() < 2 {
            return Self::random(rng, count);
        }
        let mut case = Self::new(cells, queries, symbols, radius);
        if rng.u8(..4) == 0 {
            case.kinds = Some(case.rows.iter().map(|_| rng.u32(..3) * rng.u32(..2)).collect());
        }
        case
    }

    pub fn search(&self) -> PairSearch<'_> {
        let Self { cells, queries, kinds, radius, .. } = self;
        PairSearch { cells, queries: queries.as_ref(), kinds: kinds.as_deref(), radius: *radius }
    }

    pub fn by_definition(&self) -> Vec<Edge> {
        let mut pairs = Vec::new();
        for u in 0..self.cells.len() {
            let first = if self.queries.is_some() { self.cells.len() } else { u + 1 };
            for v in first..self.rows.len() {
                let differences = self.rows[u].iter().zip(&self.rows[v]).filter(|(a, b)| a != b);
                let is_near =
                    differences.take(self.radius as usize + 1).count() <= self.radius as usize;
                if is_near && self.kinds.as_ref().is_none_or(|kinds| kinds[u] == kinds[v]) {
                    pairs.push([u as u32, v as u32]);
                }
            }
        }
        pairs
    }
}

/// Rows of one of several shapes: families, sparse, dense in a few positions, or with fixed ends.
pub fn rows(rng: &mut Rng, count: usize, length: usize, symbols: usize) -> Vec<Vec<u8>> {
    let symbol = |rng: &mut Rng| rng.usize(..symbols) as u8;
    let shape = rng.u8(..4);
    if shape == 0 {
        return oracle::related_rows(rng, count, length, symbols);
    }
    let free: Vec<usize> = (0..16).map(|_| rng.usize(..length)).collect();
    let parents = oracle::related_rows(rng, 60, length, symbols);
    let row = |_| {
        let mut row = vec![0; length];
        match shape {
            1 => (0..rng.u8(1..6)).for_each(|_| row[rng.usize(..length)] = symbol(rng).max(1)),
            2 => free.iter().for_each(|&position| row[position] = rng.u8(..2)),
            _ => {
                let cut = rng.usize(..length);
                row[..cut].copy_from_slice(&parents[rng.usize(..60)][..cut]);
                row[cut..].copy_from_slice(&parents[rng.usize(..60)][cut..]);
                row[rng.usize(..length)] = symbol(rng);
            }
        }
        row
    };
    (0..count).map(row).collect()
}
