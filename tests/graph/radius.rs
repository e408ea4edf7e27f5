//! The search at any radius, against its definition.

use std::sync::Mutex;

use cellgraph_base::graph::Edge;
use cellgraph_base::{Alphabet, Vectors};
use cellgraph_host::backend::meter::Meter;
use cellgraph_host::backend::{Algorithm, Backend, PairSearch};
use cellgraph_host::cpu::{Cpu, Simd};
use cellgraph_host::neighbours;
use cellgraph_host::search::Tally;
use fastrand::Rng;

use crate::common::pairs::{self, Case};
use crate::{common, on_cpu};

fn found(search: &PairSearch<'_>, algorithm: Algorithm, simd: Simd) -> Vec<Edge> {
    let all = Mutex::new(Vec::new());
    let sink = |pairs: &[Edge]| {
        all.lock().unwrap().extend_from_slice(pairs);
        Ok(())
    };
    Cpu::new(&on_cpu(algorithm), simd).pairs(search, &sink, "edges", &Meter::default()).unwrap();
    let mut all = all.into_inner().unwrap();
    all.sort_unstable();
    all
}

#[test]
fn every_algorithm_gives_the_pairs_of_the_definition() {
    let mut rng = Rng::with_seed(14);
    for round in 0..120 {
        let case = Case::random(&mut rng, 150);
        let expected = case.by_definition();
        for simd in Simd::supported() {
            for algorithm in [Algorithm::Naive, Algorithm::Heuristic, Algorithm::Split] {
                let found = found(&case.search(), algorithm, simd);
                assert_eq!(found, expected, "round {round}: {algorithm}, {simd:?}");
            }
        }
    }
}

/// These are large enough for plans inside plans.
#[test]
fn split_agrees_with_naive_on_skewed_dense_and_sparse_rows() {
    let (mut rng, levels) = (Rng::with_seed(15), Vec::from_iter(Simd::supported()));
    for round in 0..60 {
        let case = Case::random(&mut rng, 3000);
        let expected = found(&case.search(), Algorithm::Naive, Simd::best());
        let simd = levels[round % levels.len()];
        assert!(
            found(&case.search(), Algorithm::Split, simd) == expected,
            "round {round}: {simd:?}"
        );
    }
}

#[test]
fn planted_copies_are_found_among_many_rows() {
    let mut rng = Rng::with_seed(16);
    let (count, radius) = (40_000, 6);
    let originals: Vec<u128> = (0..count).map(|_| rng.u128(..)).collect();
    let changed =
        |&row: &u128| (0..8).fold(row, |row, _| row ^ u128::from(rng.bool()) << rng.u8(..128));
    let copies: Vec<u128> = originals.iter().step_by(5).map(changed).collect();
    let near = |&(copy, row): &(usize, &u128)| (originals[5 * copy] ^ row).count_ones() <= radius;
    let pair = |(copy, _)| [5 * copy as u32, (count + copy) as u32];
    let expected: Vec<Edge> = copies.iter().enumerate().filter(near).map(pair).collect();
    let pack =
        |rows: &[u128]| Vectors::from_packed(bytemuck::cast_slice(rows).to_vec(), 128).unwrap();

    let (cells, queries) = (pack(&originals), pack(&copies));
    let search = PairSearch { cells: &cells, queries: Some(&queries), kinds: None, radius };
    assert!(found(&search, Algorithm::Split, Simd::best()) == expected);
    let both = pack(&[originals, copies].concat());
    let search = PairSearch { cells: &both, queries: None, ..search };
    assert!(found(&search, Algorithm::Split, Simd::best()) == expected);
}

#[test]
fn each_corner_of_a_cube_has_its_binomial_degree() {
    let bytes = (0..=u16::MAX).flat_map(u16::to_be_bytes).collect();
    let cells = Vectors::new(bytes, 16, Alphabet::Bits).unwrap();
    let tally = Tally::new(cells.len(), true, true).unwrap();
    neighbours::stream(&common::engine(on_cpu(Algorithm::Split)), &cells, 2, &tally).unwrap();
    let totals = tally.finish();
    assert!(totals.degrees.iter().all(|&degree| degree == 16 + 120));
    assert_eq!((totals.edges, totals.components.count()), (136 << 15, 1));
}

#[test]
fn lists_are_sorted_and_streams_give_their_components() {
    let (mut rng, engine) = (Rng::with_seed(17), common::engine(on_cpu(Algorithm::Split)));
    for radius in [2, 3, 5, 400] {
        let mut rows = pairs::rows(&mut rng, 700, 40, 4);
        rows.sort();
        rows.dedup();
        let case = Case::new(rows, Vec::new(), 4, radius);
        let edges = neighbours::edges(&engine, &case.cells, radius).unwrap();
        assert!(edges == case.by_definition());
        let tally = Tally::new(case.cells.len(), true, false).unwrap();
        neighbours::stream(&engine, &case.cells, radius, &tally).unwrap();
        let graph = cellgraph_base::Graph { cells: case.cells, edges };
        assert_eq!(tally.finish().components, engine.components(&graph).unwrap());
    }
}
