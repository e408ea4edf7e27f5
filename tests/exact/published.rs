//! Arrangements whose numbers of cells are in the literature, built from their definitions.

use std::path::Path;

use cellgraph_formats::planes::ine;

use crate::arrangements::{Row, cells, cells_and_edges, proved_cells, scene, whole};
use crate::common;

/// `x_i - x_j = k` for `i < j` and each offset `k`.
fn differences(dimension: usize, offsets: &[i64]) -> Vec<Row> {
    let pairs = (1..=dimension).flat_map(|i| (i + 1..=dimension).map(move |j| (i, j)));
    whole(pairs.flat_map(|(i, j)| {
        offsets.iter().map(move |offset| {
            let mut row = vec![0; dimension + 1];
            (row[0], row[i], row[j]) = (-offset, 1, -1);
            row
        })
    }))
}

/// `prefix`, followed by each vector of zeros and ones.
fn zero_one(prefix: &[i64], count: usize) -> Vec<Row> {
    let row = |set: i64| prefix.iter().copied().chain((0..count).map(|at| set >> at & 1)).collect();
    whole((0..1 << count).map(row))
}

fn count(rows: &[Row]) -> usize {
    cells(&scene(rows, None)).cells.len()
}

#[test]
fn braid_arrangements_give_the_permutohedron() {
    for (n, factorial) in [(2, 2), (3, 6), (4, 24), (5, 120), (6, 720), (7, 5040)] {
        let expected = (factorial, factorial * (n - 1) / 2);
        assert_eq!(cells_and_edges(&scene(&differences(n, &[0]), None)), expected);
    }
}

#[test]
fn shi_catalan_and_linial_arrangements() {
    for (n, catalan, linial) in [(2, 2 * 2, 2), (3, 6 * 5, 7), (4, 24 * 14, 36), (5, 120 * 42, 246)]
    {
        assert_eq!(count(&differences(n, &[0, 1])), (n + 1).pow(n as u32 - 1));
        assert_eq!(count(&differences(n, &[-1, 0, 1])), catalan);
        assert_eq!(count(&differences(n, &[1])), linial);
    }
}

#[test]
fn resonance_arrangements() {
    for (n, expected) in (1..).zip([2, 6, 32, 370, 11_292]) {
        assert_eq!(count(&zero_one(&[0], n)[1..]), expected);
    }
}

#[test]
fn cells_of_threshold_arrangements_are_the_threshold_functions() {
    for (n, expected) in (1..).zip([4, 14, 104, 1882]) {
        assert_eq!(proved_cells(&scene(&zero_one(&[0, 1], n), None)).len(), expected);
    }
    assert_eq!(cells_and_edges(&scene(&zero_one(&[0, 1], 5), None)), (94_572, 361_344));
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn reference_files() {
    for (name, length, cells, edges) in [
        ("braid5", 10, 120, 240),
        ("shi4", 12, 125, 244),
        ("shi5", 20, 1296, 3355),
        ("linial5", 10, 246, 720),
        ("resonance4", 15, 370, 760),
        ("resonance5", 31, 11_292, 30_540),
        ("threshold4", 16, 1882, 5920),
        ("threshold5", 32, 94_572, 361_344),
        ("cube3", 6, 27, 54),
        ("dodeca", 12, 221, 564),
        ("rcubocta", 26, 2031, 5450),
        ("nonfull", 5, 18, 33),
    ] {
        let path = common::reference(&format!("data/arrangements/{name}.ine"));
        let scene = ine::read(Path::new(&path)).unwrap();
        assert_eq!(scene.compiled().unwrap().constraints.len(), length, "{name}");
        assert_eq!(cells_and_edges(&scene), (cells, edges), "{name}");
    }
}
