//! A floating-point state inside a cell.

use dashu_int::IBig;

use super::cells::Cells;
use super::chart::Chart;
use super::cube::Cube;
use super::factor::Factor;
use super::plane::{Plane, Side};
use super::rounding::{self, Rounded};
use super::walk::Halt;
use crate::algebra::number;

/// A cell that is narrower than this share of the planes' distance from the origin is far
/// narrower than the spacing of floats there.
const HOPELESS_WIDTH: f64 = f64::EPSILON / 256.0;

/// Gives the last of the cells its point: the guess if that is inside, or else a float near the
/// exact inner point, or else one near the origin, where floats are denser.
pub fn add(
    cells: &mut Cells,
    factor: &Factor,
    sides: &[Side],
    guess: &[f64],
    inner_point: impl FnOnce() -> Vec<IBig>,
) -> Result<(), Halt> {
    let walls = &factor.chart.walls;
    if rounding::is_inside(sides, walls, guess) {
        cells.set_point(factor, guess, false);
        return Ok(());
    }
    factor.monitor.check()?;
    let (point, is_thin) = match rounding::round(sides, walls, &inner_point()) {
        Rounded::Inside(point) => (point, false),
        Rounded::Nearby { point, clearance } => {
            let may_fit = clearance > HOPELESS_WIDTH * number::to_f64(&factor.scale);
            let nearer = if may_fit { near_origin(factor, sides)? } else { None };
            nearer.map_or((point, true), |point| (point, false))
        }
    };
    cells.set_point(factor, &point, is_thin);
    Ok(())
}

/// Without ends to go to, a linear program moves only the axes that it must.
fn near_origin(factor: &Factor, sides: &[Side]) -> Result<Option<Vec<f64>>, Halt> {
    let chart = Chart::endless(factor.axes.len(), &factor.scale);
    let planes: Vec<Plane> = sides.iter().map(|side| chart.local(side.plane)).collect();
    let local = planes.iter().zip(sides).map(|(plane, side)| Side { plane, ..*side }).collect();
    let cube = Cube::inside(&chart, local, &factor.monitor)?;
    Ok(cube.and_then(|cube| rounding::round(sides, &factor.chart.walls, &cube.centre()).inside()))
}
