//! The shapes of constraints, cells and blocked regions in the plane, in local coordinates.

use cellgraph_scene::Table;
use cellgraph_scene::motion::Checker;
use cellgraph_scene::vector::{dot, minus, plus, times, turn};

pub type Point = [f64; 2];

/// A conic is traced on a grid with so many squares a side.
const GRID: usize = 96;
/// Blocked regions are cut into so many rows.
const ROWS: usize = 900;

pub fn frame_corners(table: &Table) -> Vec<Point> {
    let bounds = &table.frame().bounds;
    [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| [bounds[0][x], bounds[1][y]]).into()
}

fn value(table: &Table, row: &[f64], point: Point) -> f64 {
    let products = table.products().iter().map(|pair| pair.map(|axis| point[usize::from(axis)]));
    let curved: f64 = products.zip(&row[3..]).map(|([a, b], weight)| a * b * weight).sum();
    row[0] + dot(&row[1..3], &point) + curved
}

/// The part of a convex polygon where `height` is not negative, and where its sides cross zero.
fn clip(corners: &[Point], height: impl Fn(Point) -> f64) -> (Vec<Point>, Vec<Point>) {
    let (mut kept, mut crossings) = (Vec::new(), Vec::new());
    for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (here, there) = (height(*a), height(*b));
        kept.extend((here >= 0.0).then_some(*a));
        if (here >= 0.0) != (there >= 0.0) {
            let crossing = plus(a, &times(&minus(b, a), &(here / (here - there))));
            kept.push(crossing);
            crossings.push(crossing);
        }
    }
    (kept, crossings)
}

/// The ends of short lines, two by two, that trace a constraint's surface within the bounds.
pub fn surface(table: &Table, row: &[f64]) -> Vec<Point> {
    let height = |point| value(table, row, point);
    let squares = if is_straight(row) { 1 } else { GRID };
    let bounds = &table.frame().bounds;
    let node = |at: [usize; 2]| {
        [0, 1].map(|axis| {
            bounds[axis][0] + (bounds[axis][1] - bounds[axis][0]) * at[axis] as f64 / squares as f64
        })
    };
    let grid = (0..squares)
        .flat_map(|x| (0..squares).map(move |y| [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]));
    let crossed = grid.map(|square| square.map(node)).filter(|square| {
        square.iter().any(|corner| (height(*corner) >= 0.0) != (height(square[0]) >= 0.0))
    });
    crossed.flat_map(|square| clip(&square, height).1).collect()
}

/// The middle of the polygon that a cell's straight sides enclose, if that is in the cell.
pub fn cell_centre(table: &Table, is_set: impl Fn(usize) -> bool) -> Option<Point> {
    let height = |position: usize, point: Point| {
        value(table, table.row(position), point) * if is_set(position) { 1.0 } else { -1.0 }
    };
    let (positions, mut corners) = (0..table.rows().len(), frame_corners(table));
    for position in positions.clone().filter(|&position| is_straight(table.row(position))) {
        if corners.iter().any(|corner| height(position, *corner) < 0.0) {
            corners = clip(&corners, |point| height(position, point)).0;
        }
    }
    let sum = corners.iter().copied().reduce(|sum, corner| plus(&sum, &corner))?;
    let centre = times(&sum, &(corners.len() as f64).recip());
    positions.into_iter().all(|position| height(position, centre) >= 0.0).then_some(centre)
}

fn is_straight(row: &[f64]) -> bool {
    row[3..].iter().all(|weight| *weight == 0.0)
}

/// Polygons that cover the blocked states: the blocked spans of many rows, joined where one
/// simply goes on in the next.
pub fn blocked_regions(checker: &Checker) -> Vec<Vec<Point>> {
    let frame = checker.scene.space.frame();
    let [[left, right], [bottom, top]] = [frame.bounds[0], frame.bounds[1]];
    let half_row = (top - bottom) / (2 * ROWS) as f64;
    // Each strip is its left and its right side, from the bottom up.
    let (mut open, mut done) = (Vec::<[Vec<Point>; 2]>::new(), Vec::new());
    for row in 0..ROWS {
        let y = bottom + (2 * row + 1) as f64 * half_row;
        let [from, to] = [left, right].map(|x| frame.to_world(&[x, y]));
        let spans = checker.blocked_spans(&from, &checker.scene.space.step(&from, &to));
        let mut earlier = std::mem::take(&mut open);
        for span in spans {
            let ends = [span.from.at, span.to.at].map(|t| left + t * (right - left));
            let goes_on = |strip: &[Vec<Point>; 2]| {
                let last = strip.each_ref().map(|side| side[side.len() - 1][0]);
                last[0] <= ends[1] && ends[0] <= last[1]
            };
            let mut strip = match earlier.iter().position(goes_on) {
                Some(at) => earlier.swap_remove(at),
                None => ends.map(|x| vec![[x, y - 2.0 * half_row], [x, y]]),
            };
            strip.iter_mut().zip(ends).for_each(|(side, x)| extend_side(side, [x, y], half_row));
            open.push(strip);
        }
        done.extend(earlier);
    }
    let close =
        |[left, right]: [Vec<Point>; 2]| left.into_iter().chain(right.into_iter().rev()).collect();
    done.into_iter().chain(open).map(close).collect()
}

/// Appends a point, dropping the one before it if that lies on the way.
fn extend_side(side: &mut Vec<Point>, point: Point, half_row: f64) {
    if matches!(&side[..], [.., a, b] if turn(a, b, &point).abs() <= 0.01 * half_row * (point[1] - a[1]))
    {
        side.pop();
    }
    side.push(point);
}
