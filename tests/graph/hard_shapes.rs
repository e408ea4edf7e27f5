//! Inputs large enough for the parallel paths, in the shapes that defeat simpler methods.

use std::collections::HashMap;

use cellgraph_base::Alphabet;
use cellgraph_base::Graph;
use cellgraph_base::Vectors;
use cellgraph_host::backend::{Algorithm, Built, Options, Source, Wanted};
use cellgraph_host::cpu::Simd;
use fastrand::Rng;

use crate::common::{engine, oracle};
use crate::{build, build_with, on_cpu};

/// A second oracle, for sizes past the quadratic one: clearing a set bit must give another cell.
fn by_clearing_bits(vectors: &Vectors) -> Built {
    let mut sorted: Vec<(&[u8], u32)> = vectors.rows().zip(0..).collect();
    sorted.sort();
    sorted.dedup_by_key(|row| row.0);
    let numbers: HashMap<&[u8], u32> = sorted.iter().map(|row| row.0).zip(0..).collect();
    let mut edges = Vec::new();
    for (&row, &v) in &numbers {
        let mut changed = row.to_vec();
        for byte in (0..row.len()).filter(|&byte| row[byte] != 0) {
            for bit in (0..8).map(|bit| 1 << bit).filter(|bit| row[byte] & bit != 0) {
                changed[byte] = row[byte] ^ bit;
                edges.extend(numbers.get(changed.as_slice()).map(|&u| [u, v]));
            }
            changed[byte] = row[byte];
        }
    }
    edges.sort();
    let cells = vectors.with_rows(sorted.iter().flat_map(|row| row.0).copied().collect()).unwrap();
    Built {
        graph: Graph { cells, edges },
        vectors: vectors.len(),
        labels: vectors.rows().map(|row| numbers[row]).collect(),
        first_rows: sorted.iter().map(|row| row.1).collect(),
    }
}

/// Rows given by the positions of their ones, in shuffled order.
fn with_ones(length: usize, mut rows: Vec<Vec<usize>>) -> Vectors {
    Rng::with_seed(0).shuffle(&mut rows);
    let stride = length.div_ceil(8);
    let mut bytes = vec![0; rows.len() * stride];
    for (row, ones) in bytes.chunks_mut(stride).zip(rows) {
        ones.iter().for_each(|one| row[one / 8] |= 128 >> (one % 8));
    }
    Vectors::new(bytes, length, Alphabet::Bits).unwrap()
}

fn bits_of(number: usize) -> impl Iterator<Item = usize> {
    (0..32).filter(move |bit| number >> bit & 1 == 1)
}

/// Returns the number of edges.
#[track_caller]
fn agrees(vectors: &Vectors) -> usize {
    let expected = by_clearing_bits(vectors);
    for (algorithm, threads) in [(Algorithm::Split, 1), (Algorithm::Split, 5), (Algorithm::Tree, 3)]
    {
        let built = build(vectors, Options { threads: Some(threads), ..on_cpu(algorithm) });
        assert!(built == expected, "{algorithm} on {threads} threads differs");
    }
    expected.graph.edges.len()
}

#[test]
fn a_whole_hypercube_among_constant_columns() {
    let rows = (0..1 << 16)
        .map(|corner| bits_of(corner).map(|bit| 3 + 17 * bit).chain([0, 299]).collect());
    assert_eq!(agrees(&with_ones(300, rows.collect())), 16 << 15);
}

#[test]
fn a_long_shared_prefix() {
    let rows =
        (0..1 << 16).map(|corner| bits_of(corner).map(|bit| 1000 + bit).chain([5, 500]).collect());
    assert_eq!(agrees(&with_ones(1021, rows.collect())), 16 << 15);
}

#[test]
fn sparse_rows_with_repeats() {
    let mut rng = Rng::with_seed(5);
    let rows = (0..120_000).map(|_| (0..rng.u8(1..4)).map(|_| rng.usize(..600)).collect());
    assert!(agrees(&with_ones(600, rows.collect())) > 50_000);
}

#[test]
fn one_cell_with_thousands_of_neighbours() {
    let rows = (0..5000).map(|one| vec![one]).chain([vec![]]);
    assert_eq!(agrees(&with_ones(5000, rows.collect())), 5000);
}

#[test]
fn a_staircase() {
    assert_eq!(agrees(&with_ones(700, (0..=700).map(|ones| (0..ones).collect()).collect())), 700);
}

#[test]
fn all_rows_equal() {
    assert_eq!(agrees(&with_ones(130, vec![vec![1, 129]; 100_000])), 0);
}

#[test]
fn repeats_too_rare_for_the_hash_table_are_left_to_the_sort() {
    let mut rng = Rng::with_seed(6);
    let mut rows: Vec<Vec<usize>> =
        (0..70_000).map(|_| (0..12).map(|_| rng.usize(..200)).collect()).collect();
    rows.extend_from_within(..40);
    rows.extend_from_within(..3);
    rows.extend(vec![rows[0].clone(); 9]);
    rows.push(rows[7].iter().copied().filter(|&one| one != rows[7][0]).collect());
    assert_eq!(agrees(&with_ones(200, rows)), 1);
}

/// Short rows are dealt and long ones gathered; a part may tie on any word, or on all of them.
#[test]
fn parts_of_every_kind_on_all_instruction_sets_with_and_without_labels() {
    let mut rng = Rng::with_seed(7);
    for length in [23, 70, 256, 300, 512, 520, 1500] {
        let mut rows: Vec<Vec<usize>> = Vec::new();
        for first in [0, length / 2, length - 20] {
            rows.extend((0..18_000).map(|_| (0..9).map(|_| rng.usize(first..length)).collect()));
        }
        rows.extend_from_within(..rng.usize(..50));
        let rare_repeats = with_ones(length, rows.clone());
        rows.extend(vec![rows[0].clone(); 20_000]);
        for vectors in [rare_repeats, with_ones(length, rows)] {
            let expected = by_clearing_bits(&vectors);
            for simd in Simd::supported() {
                assert!(build_with(&vectors, Algorithm::Split, simd) == expected, "{length} bits");
            }
            let plain =
                engine(on_cpu(Algorithm::Split)).build(Source::Vectors(&vectors), Wanted::EDGES);
            assert!(plain.unwrap().graph == expected.graph, "{length} bits, without labels");
        }
    }
}

#[test]
fn every_word_of_two_letters_from_256() {
    let rows: Vec<Vec<u8>> = (0..40 * 256u16).map(|word| word.to_be_bytes().to_vec()).collect();
    let vectors = oracle::pack(&rows, 2, 256);
    let built = build(&vectors, on_cpu(Algorithm::Split));
    assert_eq!(built.graph.edges.len(), rows.len() * (255 + 39) / 2);
    assert!(built == build(&vectors, on_cpu(Algorithm::Tree)));
}
