//! Where linear programs do the work, against corners in few dimensions and against counts.

use std::collections::BTreeSet;

use cellgraph_scene::Rational;
use fastrand::Rng;

use crate::arrangements::{Row, cells, cells_and_edges, proved_cells, random, scene, scene_within};
use crate::arrangements::{whole, zaslavsky};

/// Each coordinate becomes a weighted mean of several, which has the same range.
fn spread(rows: &[Row], weights: &[i64]) -> Vec<Row> {
    let wide = |row: &Row| -> Row {
        let shares = |slope| weights.iter().map(move |&weight| slope * Rational::from(weight));
        let constant = &row[0] * Rational::from(weights.iter().sum::<i64>());
        std::iter::once(constant).chain(row[1..].iter().flat_map(shares)).collect()
    };
    rows.iter().map(wide).collect()
}

#[test]
fn many_dimensions_agree_with_few() {
    const ENDS: [[&str; 2]; 6] =
        [["-1", "1"], ["-1", "1"], ["0", "0.7"], ["0", "inf"], ["-inf", "1"], ["-inf", "inf"]];
    let mut rng = Rng::with_seed(4);
    for (dimension, copies) in [(1, 9), (3, 2), (3, 3), (2, 5), (4, 4), (2, 40)] {
        let counts = [7, dimension, 7, 7, 2].into_iter().cycle();
        for (size, count) in [1, 1, 2, 3, 100, 1 << 40].repeat(5).into_iter().zip(counts) {
            let rows = random(&mut rng, count, dimension, size);
            let weights: Vec<i64> = (0..copies).map(|_| rng.i64(1..=size)).collect();
            let ends: Vec<_> = (0..dimension).map(|_| ENDS[rng.usize(..ENDS.len())]).collect();
            let wide_ends: Vec<_> = ends.iter().flat_map(|&ends| vec![ends; copies]).collect();
            assert_eq!(
                proved_cells(&scene_within(&spread(&rows, &weights), &wide_ends)),
                proved_cells(&scene_within(&rows, &ends)),
                "{rows:?} in {ends:?}"
            );
        }
    }
}

#[test]
fn near_ties_are_told_from_ties_in_many_dimensions() {
    let mut rng = Rng::with_seed(5);
    let rows_of = |rows: &[Row]| {
        let found = cells(&scene(rows, Some(["-1", "1"]))).cells;
        BTreeSet::from_iter((0..found.len()).map(|index| found.text(index)))
    };
    for bits in [20, 35, 40, 45, 50, 53, 60, 200].repeat(2) {
        // Planes move by about the error of rounding, off each other and off the box's corners.
        let mut rows = random(&mut rng, 8, 3, 1);
        let hair = Rational::ONE / Rational::from(2).pow(bits);
        for value in rows.iter_mut().step_by(2).flatten() {
            *value += &hair * Rational::from(rng.i8(-3..=3));
        }
        assert_eq!(rows_of(&spread(&rows, &[1, 3, 7, 2])), rows_of(&rows), "{rows:?}");
    }
}

#[test]
fn a_layer_of_few_neurons_has_every_pattern() {
    let mut rng = Rng::with_seed(6);
    for (count, dimension) in [(2, 784), (4, 784), (6, 64), (2, 3072)] {
        let rows = random(&mut rng, count, dimension, 1 << 52);
        for bounds in [None, Some(["-1", "1"]), Some(["0", "inf"])] {
            assert_eq!(proved_cells(&scene(&rows, bounds)).len(), 1 << count);
        }
    }
}

#[test]
fn counts_are_zaslavskys_where_the_rank_is_high() {
    let mut rng = Rng::with_seed(7);
    for (count, dimension, size) in [(12, 8, 1), (11, 8, 1 << 30)] {
        let mut rows = random(&mut rng, count, dimension, size);
        assert_eq!(proved_cells(&scene(&rows, None)).len(), zaslavsky(&rows));
        // Every cell of planes through the origin meets a box around it.
        rows.truncate(10);
        rows.iter_mut().for_each(|row| row[0] = Rational::ZERO);
        assert_eq!(proved_cells(&scene(&rows, Some(["-1", "3"]))).len(), zaslavsky(&rows));
    }
}

#[test]
fn planes_that_only_touch_a_wide_box_cut_nothing() {
    let rows = whole([-100, -99, 99, 100, 101].map(|b| [vec![b], vec![1; 100]].concat()));
    assert_eq!(cells_and_edges(&scene(&rows, Some(["-1", "1"]))), (3, 2));
}
