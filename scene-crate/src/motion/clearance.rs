//! The distance of a point's path from boxes and balls, in any dimension.

use super::validity::segments;
use crate::algebra::number;
use crate::shapes::{Body, Shape};

/// Enough to narrow the search to the last digit.
const NARROWINGS: usize = 100;

/// Never overstated. `unit` keeps the squares within range.
pub fn of_point(obstacle: &Body, unit: f64, path: &[&[f64]]) -> f64 {
    let scaled = |point: &[_]| point.iter().map(|x| number::to_f64(x) / unit).collect::<Vec<f64>>();
    let (low, high, radius) = match &obstacle.shape {
        Shape::Box { min, max } => (scaled(min), scaled(max), 0.0),
        Shape::Ball { center, radius } => {
            (scaled(center), scaled(center), number::to_f64(radius) / unit)
        }
        _ => return 0.0,
    };
    let gaps = segments(path).map(|[from, to]| {
        let distance = |t: f64| {
            let gap = |axis: usize| {
                let x = (from[axis] + t * (to[axis] - from[axis])) / unit;
                (low[axis] - x).max(x - high[axis]).max(0.0)
            };
            (0..from.len()).map(|axis| gap(axis).powi(2)).sum::<f64>().sqrt()
        };
        let size = from.iter().chain(to).map(|x| x.abs() / unit).sum::<f64>() + radius;
        let nearest = convex_minimum(distance);
        nearest - radius - 16.0 * f64::EPSILON * (size + nearest * from.len() as f64)
    });
    gaps.fold(f64::INFINITY, f64::min).max(0.0) * unit
}

/// From 0 to 1.
fn convex_minimum(value: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..NARROWINGS {
        let third = (high - low) / 3.0;
        if value(low + third) < value(high - third) { high -= third } else { low += third }
    }
    value(low)
}
