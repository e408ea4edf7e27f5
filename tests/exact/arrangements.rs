//! Scenes from rows of numbers, and plain oracles for them.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use cellgraph_host::backend::{Device, Options, Source, Wanted};
use cellgraph_scene::exact::{self, Arrangement};
use cellgraph_scene::space::Euclidean;
use cellgraph_scene::{Constraints, Polynomial, Rational, Scene, number};
use fastrand::Rng;

use crate::common;

/// `b a1 .. ad` for the plane `b + a · x = 0`.
pub type Row = Vec<Rational>;

pub fn whole(rows: impl IntoIterator<Item = Vec<i64>>) -> Vec<Row> {
    rows.into_iter().map(|row| row.into_iter().map(Rational::from).collect()).collect()
}

pub fn decimals(rows: &[&str]) -> Vec<Row> {
    rows.iter().map(|row| row.split(' ').map(|it| number::parse(it).unwrap()).collect()).collect()
}

/// Coefficients up to `size`. A small size gives repeated, parallel and concurrent planes.
pub fn random(rng: &mut Rng, count: usize, dimension: usize, size: i64) -> Vec<Row> {
    whole((0..count).map(|_| (0..=dimension).map(|_| rng.i64(-size..=size)).collect()))
}

pub fn ine_text(rows: &[Row]) -> String {
    let line = |row: &Row| row.iter().map(|value| format!("{value} ")).collect::<String>() + "\n";
    let matrix: String = rows.iter().map(line).collect();
    format!("begin\n{} {} integer\n{matrix}end\n", rows.len(), rows[0].len())
}

/// The rows in all of space, or with every coordinate within the same `bounds`.
pub fn scene(rows: &[Row], bounds: Option<[&str; 2]>) -> Scene {
    let dimension = rows[0].len() - 1;
    scene_within(rows, &bounds.map_or(Vec::new(), |ends| vec![ends; dimension]))
}

/// With a pair of ends for each axis, or for none. An end that is no number is no end.
pub fn scene_within(rows: &[Row], bounds: &[[&str; 2]]) -> Scene {
    let mut constraints = Constraints::default();
    for (index, row) in rows.iter().enumerate() {
        constraints.declare(index, &Polynomial::linear(row[0].clone(), row[1..].to_vec()), false);
    }
    let intervals = bounds.iter().map(|ends| ends.map(|end| number::parse(end).ok())).collect();
    let space = Euclidean::within(rows[0].len() - 1, intervals, number::from_f64);
    Scene::new("test", Arc::new(space), constraints)
}

pub fn cells(scene: &Scene) -> Arrangement {
    exact::cells(scene).unwrap()
}

/// The row of a point, or `None` if it is on a plane or not strictly within the bounds.
pub fn row_at(scene: &Scene, point: &[f64]) -> Option<String> {
    let exact = scene.space.exact_variables(point);
    for ([low, high], at) in scene.space.intervals().iter().zip(&exact) {
        if low.as_ref().is_some_and(|low| at <= low) || high.as_ref().is_some_and(|high| high <= at)
        {
            return None;
        }
    }
    let bits = scene.compiled().unwrap().constraints.iter().map(|constraint| {
        match constraint.sign_at(&exact) {
            Ordering::Less => Some('0'),
            Ordering::Equal => None,
            Ordering::Greater => Some('1'),
        }
    });
    bits.collect()
}

/// The cells as text, each proved distinct and real by its point. With the right count, that
/// proves the whole set.
#[track_caller]
pub fn proved_cells(scene: &Scene) -> BTreeSet<String> {
    let Arrangement { cells, points, thin } = cells(scene);
    assert_eq!(thin, [0usize; 0]);
    assert_eq!(points.len(), cells.len() * scene.space.state_length());
    let mut rows = BTreeSet::new();
    for (index, point) in points.chunks(scene.space.state_length()).enumerate() {
        assert_eq!(row_at(scene, point), Some(cells.text(index)), "at {point:?}");
        assert!(rows.insert(cells.text(index)), "a cell came twice");
    }
    rows
}

pub fn cells_and_edges(scene: &Scene) -> (usize, usize) {
    let engine = common::engine(Options { device: Device::Cpu, ..Options::default() });
    let cells = cells(scene).cells;
    let graph = engine.build(Source::Vectors(&cells), Wanted::EDGES).unwrap().graph;
    assert_eq!(graph.cells.len(), cells.len(), "a cell came twice");
    (cells.len(), graph.edges.len())
}

/// Zaslavsky's count of the cells in all of space: a new plane adds as many as the earlier ones
/// cut it into.
pub fn zaslavsky(rows: &[Row]) -> usize {
    let added = |(index, plane): (usize, &Row)| {
        let axis = (1..plane.len()).find(|&axis| !plane[axis].is_zero())?;
        let trace = |row: &Row| -> Row {
            let factor = &row[axis] / &plane[axis];
            row.iter().zip(plane).map(|(value, own)| value - own * &factor).collect()
        };
        let traces: Vec<Row> = rows[..index].iter().map(trace).collect();
        let sloping = |row: &Row| row[1..].iter().any(|value| !value.is_zero());
        let repeats =
            |(row, trace): (&Row, &Row)| sloping(row) && trace.iter().all(Rational::is_zero);
        (!rows.iter().zip(&traces).any(repeats)).then(|| zaslavsky(&traces))
    };
    1 + rows.iter().enumerate().filter_map(added).sum::<usize>()
}
