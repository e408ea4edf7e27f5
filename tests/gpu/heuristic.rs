//! Algorithms 1 and 2, and the edge buffer that they fill.

use cellgraph_host::gpu::edges::{EdgeBuffer, compare_all_pairs, pivot_distances};
use cellgraph_kernels::rows::Symbols;
use fastrand::Rng;

use crate::common::oracle::{self, pack, related_rows};
use crate::{SIZES, open, options, shapes, upload};

#[test]
fn pivot_distances_count_differing_symbols() {
    let mut rng = Rng::with_seed(10);
    for gpu in shapes().map(|shape| open(&shape)) {
        for (length, symbols) in [(1, 2), (33, 2), (9000, 2), (70, 4), (70, 16), (200, 256)] {
            let mut row = || (0..length).map(|_| rng.usize(..symbols) as u8).collect::<Vec<_>>();
            let rows: Vec<Vec<u8>> = (0..7).map(|_| row()).collect();
            let vectors = pack(&rows, length, symbols);
            let symbols = Symbols::new(vectors.symbol_bits() as u32);
            let table = pivot_distances(&gpu, &upload(&gpu, &vectors), symbols, &[6, 0]).unwrap();
            let distance =
                |a: &[u8], b: &[u8]| a.iter().zip(b).filter(|(a, b)| a != b).count() as u32;
            let expected =
                [&rows[6], &rows[0]].map(|pivot| rows.iter().map(|row| distance(pivot, row)));
            assert_eq!(table.download().unwrap(), Vec::from_iter(expected.into_iter().flatten()));
        }
    }
}

#[test]
fn any_number_of_pivots_gives_every_edge() {
    let mut rng = Rng::with_seed(11);
    // Teams of 1, 2, 4 and 32 threads, the last with several chunks each.
    let mut kinds = [(9, 2), (130, 2), (4, 256), (300, 2), (20, 3), (1100, 16)].into_iter().cycle();
    for (shape, pivots) in shapes().into_iter().zip([5, 0, 1, 64]) {
        let gpu = open(&shape);
        kinds.next();
        for (size, (length, symbols)) in SIZES[..9].iter().zip(kinds.by_ref()) {
            let rows = related_rows(&mut rng, *size.min(&(8000 / pivots.max(50))), length, symbols);
            let graph = oracle::build(&rows, length, symbols).graph;
            let (cells, mut edges) =
                (upload(&gpu, &graph.cells), EdgeBuffer::new(&gpu, 500).unwrap());
            let symbols = Symbols::new(graph.cells.symbol_bits() as u32);
            compare_all_pairs(&gpu, &cells, symbols, pivots, &mut edges).unwrap();
            assert_eq!(edges.into_sorted(cells.count()).unwrap(), graph.edges);
        }
    }
}

#[test]
fn a_small_edge_buffer_grows_and_keeps_what_it_had() {
    let gpu = open(&options());
    let graph = oracle::build(&related_rows(&mut Rng::with_seed(12), 200, 8, 2), 8, 2).graph;
    let (cells, found) = (upload(&gpu, &graph.cells), graph.edges.len() as u32);
    let thrice: Vec<_> = graph.edges.iter().flat_map(|&edge| [edge; 3]).collect();
    for capacity in [0, 1, found - 1, found, found + 1, 3 * found] {
        let mut edges = EdgeBuffer::new(&gpu, capacity).unwrap();
        for _ in 0..3 {
            compare_all_pairs(&gpu, &cells, Symbols::new(1), 0, &mut edges).unwrap();
        }
        assert_eq!(edges.into_sorted(cells.count()).unwrap(), thrice, "capacity {capacity}");
    }
}
