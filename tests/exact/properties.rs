//! Random arrangements against Zaslavsky's count, against samples, and against each other.

use cellgraph_base::Alphabet;
use cellgraph_base::Vectors;
use cellgraph_host::backend::{Device, Options};
use cellgraph_scene::Rational;
use cellgraph_scene::exact::{self, Linear};
use fastrand::Rng;

use crate::arrangements::{
    Row, cells, proved_cells, random, row_at, scene, scene_within, whole, zaslavsky,
};
use crate::common;

/// From nearly all ties, over the edge of the machine-integer path, to general position.
const SIZES: [i64; 6] = [1, 2, 5, 3000, 1 << 31, 1 << 62];

#[test]
fn counts_are_zaslavskys() {
    let mut rng = Rng::with_seed(1);
    for dimension in 1..=6 {
        for size in SIZES.repeat(3) {
            let count = rng.usize(1..=14 - dimension);
            let rows = random(&mut rng, count, dimension, size);
            assert_eq!(proved_cells(&scene(&rows, None)).len(), zaslavsky(&rows), "{rows:?}");
        }
    }
}

#[test]
fn ties_among_long_numbers_are_found() {
    let mut rng = Rng::with_seed(2);
    for dimension in [2, 3, 4].repeat(8) {
        // A change of coordinates keeps every tie, and hides it from floating point.
        let rows = random(&mut rng, 10, dimension, 1);
        let mut change = random(&mut rng, dimension + 1, dimension, 1 << 62);
        change[0] =
            (0..=dimension).map(|column| Rational::from(u64::from(column == 0) << 62)).collect();
        let entry = |row: &Row, column: usize| {
            row.iter().zip(&change).fold(Rational::ZERO, |sum, (a, b)| sum + a * &b[column])
        };
        let changed: Vec<Row> =
            rows.iter().map(|row| (0..=dimension).map(|at| entry(row, at)).collect()).collect();
        assert_eq!(proved_cells(&scene(&changed, None)), proved_cells(&scene(&rows, None)));
    }
}

#[test]
fn bounds_keep_the_cells_that_are_inside_their_walls() {
    let mut rng = Rng::with_seed(3);
    for dimension in 1..=4 {
        for size in SIZES.repeat(4) {
            let count = rng.usize(1..=8);
            let rows = random(&mut rng, count, dimension, size);
            let ends: Vec<[bool; 2]> =
                (0..dimension).map(|_| [(); 2].map(|()| rng.u8(..4) > 0)).collect();
            let spelt = |&[low, high]: &[bool; 2]| {
                [if low { "-1" } else { "" }, if high { "2" } else { "" }]
            };
            let bounded = scene_within(&rows, &Vec::from_iter(ends.iter().map(spelt)));
            let mut walls = Vec::new();
            for (axis, ends) in ends.iter().enumerate() {
                for (_, (offset, slope)) in ends.iter().zip([(1, 1), (2, -1)]).filter(|it| *it.0) {
                    let mut row = vec![0; dimension + 1];
                    (row[0], row[axis + 1]) = (offset, slope);
                    walls.push(row);
                }
            }
            let walled = scene(&[rows, whole(walls)].concat(), None);
            let inside = cells(&walled).points;
            let expected = inside.chunks(dimension).filter_map(|point| row_at(&bounded, point));
            assert_eq!(proved_cells(&bounded), expected.collect());
        }
    }
}

#[test]
fn every_sampled_cell_is_in_the_complete_set() {
    let mut rng = Rng::with_seed(5);
    for (count, dimension, size) in [(70, 1, 99), (66, 2, 9), (30, 2, 1 << 50), (14, 4, 2)] {
        let scene = scene(&random(&mut rng, count, dimension, size), Some(["-2", "2"]));
        let (complete, linear) = (proved_cells(&scene), Linear::new(&scene).unwrap());
        for sample in 0..400 {
            // Every other sample is a lattice point, on planes and on the bounds.
            let mut coordinate = || match sample % 2 {
                0 => 4.0 * rng.f64() - 2.0,
                _ => f64::from(rng.i8(-2..=2)),
            };
            let point: Vec<f64> = (0..dimension).map(|_| coordinate()).collect();
            let length = scene.compiled().unwrap().constraints.len();
            let row = Vectors::new(linear.cell_of(&point), length, Alphabet::Bits).unwrap().text(0);
            assert!(complete.contains(&row), "{point:?}");
            for (position, bit) in row.chars().enumerate() {
                let sign = scene.declared[position].sign_at(&scene.space.exact_variables(&point));
                assert!(sign.is_eq() || sign.is_gt() == (bit == '1'));
            }
        }
    }
}

#[test]
fn threads_do_not_change_the_output() {
    let scene = scene(&random(&mut Rng::with_seed(6), 150, 2, 1 << 50), None);
    let [one, many] = [1, 5].map(|threads| {
        let options = Options { threads: Some(threads), device: Device::Cpu, ..Options::default() };
        common::engine(options).install(|| cells(&scene))
    });
    assert_eq!(one.cells.len(), 1 + 150 + 150 * 149 / 2);
    assert_eq!((one.cells, one.points), (many.cells, many.points));
}

#[test]
fn near_ties_are_told_from_ties() {
    let (mut rng, mut thin) = (Rng::with_seed(7), 0);
    for (count, dimension) in [(24, 2), (14, 3), (10, 4), (9, 6)] {
        for bits in [20, 35, 45, 50, 53, 60, 200] {
            // Some planes of a degenerate arrangement move by about the error of rounding.
            let mut rows = random(&mut rng, count, dimension, 1);
            let hair = Rational::ONE / Rational::from(2).pow(bits);
            for row in rows.iter_mut().step_by(2) {
                row.iter_mut().for_each(|value| *value += &hair * Rational::from(rng.i8(-3..=3)));
            }
            let scene = scene(&rows, None);
            let found = cells(&scene);
            assert_eq!(found.cells.len(), zaslavsky(&rows), "{rows:?}");
            for (index, point) in found.points.chunks(dimension).enumerate() {
                let is_inside = row_at(&scene, point) == Some(found.cells.text(index));
                assert!(is_inside || found.thin.contains(&index));
            }
            thin += found.thin.len();
        }
    }
    assert!(thin > 0, "no cell was thin, so the ties were not near enough");
}

#[test]
fn nearly_coincident_planes_are_in_general_position() {
    let mut rng = Rng::with_seed(8);
    for (count, dimension, digits) in [(8, 4, 17), (8, 4, 22), (9, 5, 30), (10, 3, 90)] {
        let shared = Rational::from(10).pow(digits);
        let mut rows = random(&mut rng, count, dimension, 1_000_000);
        for row in &mut rows {
            row.iter_mut()
                .zip(2..)
                .for_each(|(value, lead)| *value += &shared * Rational::from(lead));
        }
        let scene = scene(&rows, None);
        let found = cells(&scene);
        assert_eq!(found.cells.len(), zaslavsky(&rows));
        assert_eq!(found.cells, exact::rows(&scene).unwrap().cells);
        for (index, point) in found.points.chunks(dimension).enumerate() {
            let is_inside = row_at(&scene, point) == Some(found.cells.text(index));
            assert!(is_inside || found.thin.contains(&index));
        }
    }
}
