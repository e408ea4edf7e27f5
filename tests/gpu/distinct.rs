//! Removal of duplicates.

use cellgraph_base::{Alphabet, Vectors};
use cellgraph_host::backend::Wanted;
use cellgraph_host::gpu::Sieve;
use fastrand::Rng;

use crate::{SIZES, key_sets, open, shapes, upload};

#[test]
fn the_first_of_equal_rows_is_kept_and_labels_the_rest() {
    let mut rng = Rng::with_seed(9);
    for (gpu, stride) in shapes().map(|shape| open(&shape)).into_iter().zip([8, 16, 17, 50]) {
        for keys in SIZES.into_iter().flat_map(|size| key_sets(&mut rng, size)) {
            // The key is at the end, so every chunk of a row has to be compared.
            let row = |key: &u64| vec![7; stride - 8].into_iter().chain(key.to_be_bytes());
            let bytes = keys.iter().flat_map(row).collect();
            let rows = upload(&gpu, &Vectors::new(bytes, stride * 8, Alphabet::Bits).unwrap());
            let first = |key: &u64| keys.iter().position(|other| other == key).unwrap() as u32;
            let kept: Vec<u32> = (0..)
                .zip(&keys)
                .filter(|&(row, key)| first(key) == row)
                .map(|(row, _)| row)
                .collect();
            let firsts: Vec<u32> = keys.iter().map(first).collect();
            let known =
                (0..).zip(&kept).take_while(|&(place, &row)| place == row).count() as u32 / 2;

            let sieve = Sieve::new(&gpu, &rows, known, Wanted::ALL).unwrap();
            // The later rows first, so that lower ones have to take their slots.
            let middle = known.midpoint(rows.count());
            sieve.insert(middle..rows.count()).unwrap();
            sieve.insert(known..middle).unwrap();
            let distinct = sieve.finish().unwrap();
            let mut found = distinct.kept.download().unwrap();
            let labels = distinct.labels.unwrap().download().unwrap();
            assert_eq!(Vec::from_iter(labels.iter().map(|&label| found[label as usize])), firsts);
            found[known as usize..].sort_unstable();
            assert_eq!(found, kept);
        }
    }
}
