//! The distance of a point's path from boxes and balls, in any dimension.

use super::segments;
use crate::algebra::number;
use crate::shapes::{Body, Shape};

/// Enough to narrow the search to the last digit.
const NARROWINGS: usize = 100;

/// Never overstated. `unit` keeps the squares within range.
pub fn of_point(obstacles: &[Body], unit: f64, path: &[impl AsRef<[f64]>]) -> f64 {
    let scaled = |point: &[_]| point.iter().map(|x| number::to_f64(x) / unit).collect::<Vec<f64>>();
    let mut least = f64::INFINITY;
    for obstacle in obstacles {
        let (low, high, radius) = match &obstacle.shape {
            Shape::Box { min, max } => (scaled(min), scaled(max), 0.0),
            Shape::Ball { center, radius } => {
                (scaled(center), scaled(center), number::to_f64(radius) / unit)
            }
            _ => return 0.0,
        };
        for [from, to] in segments(path) {
            let distance = |t: f64| {
                let gap = |axis: usize| {
                    let x = (from[axis] + t * (to[axis] - from[axis])) / unit;
                    (low[axis] - x).max(x - high[axis]).max(0.0)
                };
                (0..from.len()).map(|axis| gap(axis).powi(2)).sum::<f64>().sqrt()
            };
            let size = from.iter().chain(to).map(|x| x.abs() / unit).sum::<f64>() + radius;
            let nearest = convex_minimum(distance);
            least = least
                .min(nearest - radius - 16.0 * f64::EPSILON * (size + nearest * from.len() as f64));
        }
    }
    least.max(0.0) * unit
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
