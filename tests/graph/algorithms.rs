//! Every algorithm, with every setting, gives what the definition gives.

use cellgraph_host::backend::{Algorithm, Options};
use cellgraph_host::cpu::Simd;
use fastrand::Rng;

use crate::common::oracle;
use crate::{build, build_with, on_cpu};

const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Naive, Algorithm::Heuristic, Algorithm::Tree, Algorithm::Split];

#[test]
fn all_lengths_and_alphabets_on_all_instruction_sets() {
    let mut rng = Rng::with_seed(1);
    for symbols in [2, 3, 4, 11, 26, 256] {
        for length in [1, 2, 7, 8, 9, 31, 63, 64, 65, 127, 128, 129, 300, 700] {
            let count = rng.usize(300..800);
            let rows = oracle::related_rows(&mut rng, count, length, symbols);
            let (vectors, expected) =
                (oracle::pack(&rows, length, symbols), oracle::build(&rows, length, symbols));
            for algorithm in ALGORITHMS {
                for simd in Simd::supported() {
                    let built = build_with(&vectors, algorithm, simd);
                    assert_eq!(
                        built, expected,
                        "{algorithm} {simd:?} {symbols} symbols, length {length}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_smallest_inputs() {
    let mut rng = Rng::with_seed(2);
    for (count, length) in [(0, 0), (0, 5), (1, 1), (1, 70), (2, 1), (3, 2), (4, 64), (65, 3)] {
        let rows = oracle::related_rows(&mut rng, count, length, 2);
        for algorithm in ALGORITHMS {
            let built = build(&oracle::pack(&rows, length, 2), on_cpu(algorithm));
            assert_eq!(built, oracle::build(&rows, length, 2), "{algorithm} on {count} rows");
        }
    }
}

#[test]
fn any_radix_whether_or_not_it_divides_the_length() {
    let mut rng = Rng::with_seed(3);
    for (length, symbols) in [(1, 2), (13, 2), (67, 2), (9, 4), (7, 16), (3, 200)] {
        let rows = oracle::related_rows(&mut rng, 500, length, symbols);
        let expected = oracle::build(&rows, length, symbols);
        for radix_bits in 1..=8 {
            let options = Options { radix_bits, ..on_cpu(Algorithm::Tree) };
            let built = build(&oracle::pack(&rows, length, symbols), options);
            assert_eq!(built, expected, "r = {radix_bits}, {symbols} symbols, length {length}");
        }
    }
}

#[test]
fn any_number_of_pivots_even_more_than_cells() {
    let mut rng = Rng::with_seed(4);
    // At 512 bits distances lie around 256, where the table of bytes wraps.
    for (count, length) in [(5, 4), (600, 40), (600, 512)] {
        let rows = oracle::related_rows(&mut rng, count, length, 2);
        let expected = oracle::build(&rows, length, 2);
        for pivots in [0, 1, 3, 64] {
            let options = Options { pivots: Some(pivots), ..on_cpu(Algorithm::Heuristic) };
            assert_eq!(
                build(&oracle::pack(&rows, length, 2), options),
                expected,
                "{pivots} pivots"
            );
        }
    }
}
