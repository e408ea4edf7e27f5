//! The cell graph straight from its definition, and seeded inputs to hold the engines against it.

use cellgraph_base::Alphabet;
use cellgraph_base::Graph;
use cellgraph_base::Vectors;
use cellgraph_host::backend::Built;
use fastrand::Rng;

/// Packs rows of codes below `symbols`.
pub fn pack(rows: &[Vec<u8>], length: usize, symbols: usize) -> Vectors {
    let numbers = (0..symbols).map(|code| code as u8).collect();
    let alphabet = if symbols == 2 { Alphabet::Bits } else { Alphabet::Numbers(numbers) };
    let mut bytes = Vec::new();
    rows.iter().for_each(|row| alphabet.pack(row, &mut bytes));
    Vectors::new(bytes, length, alphabet).unwrap()
}

/// What a build with `Wanted::ALL` must give. Quadratic.
pub fn build(rows: &[Vec<u8>], length: usize, symbols: usize) -> Built {
    let mut cells = rows.to_vec();
    cells.sort();
    cells.dedup();
    let mut edges = Vec::new();
    for (u, a) in cells.iter().enumerate() {
        for (v, b) in cells.iter().enumerate().skip(u + 1) {
            if a.iter().zip(b).filter(|(a, b)| a != b).take(2).count() == 1 {
                edges.push([u as u32, v as u32]);
            }
        }
    }
    let labels: Vec<u32> =
        rows.iter().map(|row| cells.binary_search(row).unwrap() as u32).collect();
    let first_row = |cell| labels.iter().position(|&label| label == cell).unwrap() as u32;
    let first_rows = (0..cells.len() as u32).map(first_row).collect();
    let graph = Graph { cells: pack(&cells, length, symbols), edges };
    Built { graph, vectors: rows.len(), labels, first_rows }
}

/// Rows rich in duplicates and neighbours: most are an earlier row with up to two changes.
pub fn related_rows(rng: &mut Rng, count: usize, length: usize, symbols: usize) -> Vec<Vec<u8>> {
    let mut rows: Vec<Vec<u8>> = Vec::new();
    for _ in 0..count {
        let mut row = match rng.choice(&rows).filter(|_| rng.u8(..50) > 0) {
            Some(earlier) => earlier.clone(),
            None => (0..length).map(|_| rng.usize(..symbols) as u8).collect(),
        };
        for _ in 0..rng.u8(..3) {
            row[rng.usize(..length)] = rng.usize(..symbols) as u8;
        }
        rows.push(row);
    }
    rng.shuffle(&mut rows);
    rows
}
