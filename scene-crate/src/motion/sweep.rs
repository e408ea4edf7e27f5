//! The constraints along one motion, in floating point, with bounds on their errors.
//!
//! A side is tested as `value + error >= 0`. The error covers the rounding of the table, of the
//! features, of their dot product and of the roots, and the gap between a state and the decimal
//! that it is written as. The roots come from the cancellation-free formula, so they are exact for
//! coefficients a few units in the last place away. The spans found thus contain the true ones.

use cellgraph_kernels::sampling::line::Quadratic;

use super::spans::{Span, Spans, When};
use crate::algebra::{Side, Table};
use crate::contacts::BoundingVolume;
use crate::space::{Space, Trace};

/// Roundings beside those of the dot product, counted generously.
const OTHER_ROUNDINGS: usize = 32;
/// Added to every error, so that the discriminant cannot underflow.
const LEAST_ERROR: f64 = 1e-120;

/// A motion `from + t * step`, for `t` from 0 to 1.
pub struct Sweep<'a> {
    table: &'a Table,
    trace: Trace,
}

impl<'a> Sweep<'a> {
    /// Every side but a quadric's is moved out by about `clearance`, in the space's units.
    pub fn new(
        table: &'a Table,
        space: &dyn Space,
        from: &[f64],
        step: &[f64],
        clearance: f64,
    ) -> Self {
        let rounding = (table.width() + OTHER_ROUNDINGS) as f64 * f64::EPSILON;
        Self { table, trace: space.trace(table, from, step, rounding, clearance) }
    }

    /// Makes the clearance hold for quadrics too.
    pub fn with_quadrics(mut self) -> Self {
        let (Trace { features, axes, margin }, scale) =
            (&mut self.trace, &self.table.frame().scale);
        let margin = std::mem::take(margin);
        (0..axes.len()).for_each(|axis| features[1 + axis][3] += margin / scale[axis]);
        for (pair, at) in self.table.products().iter().zip(1 + axes.len()..) {
            let [[p, u, _, e], [q, v, _, f]] = pair.map(|axis| features[1 + usize::from(axis)]);
            features[at][3] += e * (q.abs() + v.abs()) + f * (p.abs() + u.abs()) + e * f;
        }
        self
    }

    /// A row of coefficients along the motion, and a bound on its error.
    #[inline]
    pub fn along(&self, row: &[f64]) -> (Quadratic, f64) {
        // With the length known, as it is for rotations, the loop is unrolled.
        let sum = match (<&[f64; 10]>::try_from(row), self.trace.features.first_chunk::<10>()) {
            (Ok(row), Some(features)) => weighted_sum(row, features),
            _ => weighted_sum(row, &self.trace.features),
        };
        (Quadratic { a: sum[2], b: sum[1], c: sum[0] }, sum[3])
    }

    /// When the motion may be on a side.
    #[inline]
    pub fn when(&self, side: Side) -> When<f64> {
        let row = self.table.row(side.position as usize);
        let (Quadratic { a, b, c }, mut error) = self.along(row);
        if self.trace.margin > 0.0
            && row[1 + self.trace.axes.len()..].iter().all(|weight| *weight == 0.0)
        {
            let slopes = row[1..].iter().zip(&self.table.frame().scale);
            error +=
                slopes.map(|(slope, scale)| slope.abs() * (self.trace.margin / scale)).sum::<f64>();
        }
        let sign = if side.bit { 1.0 } else { -1.0 };
        not_below(sign * a, sign * b, sign * c, error)
    }

    /// Whether the motion may enter a volume before time `until`.
    pub fn may_enter(&self, volume: &BoundingVolume, until: f64) -> bool {
        match volume {
            BoundingVolume::Everywhere => true,
            BoundingVolume::Box(sides) => {
                let (mut first, mut last) = (0.0f64, until);
                for ([low, high], [from, slowness, doubt]) in sides.iter().zip(&self.trace.axes) {
                    let gaps = [low - from - doubt, high - from + doubt];
                    if slowness.is_finite() {
                        let [enter, leave] = gaps.map(|gap| gap * slowness);
                        (first, last) = (first.max(enter.min(leave)), last.min(enter.max(leave)));
                    } else if gaps[0] > 0.0 || gaps[1] < 0.0 {
                        return false;
                    }
                }
                first <= last
            }
            BoundingVolume::Cap { body, world, cosine, .. } => {
                let row: [f64; 10] = std::array::from_fn(|feature| match feature.checked_sub(1) {
                    Some(entry) => world[entry / 3] * body[entry % 3],
                    None => -cosine,
                });
                let (Quadratic { a, b, c }, error) = self.along(&row);
                let mut inside = Spans::new();
                Span::new(0.0, until).clip(not_below(a, b, c, error), None, &mut inside);
                !inside.is_empty()
            }
        }
    }
}

#[inline(always)]
fn weighted_sum(row: &[f64], features: &[[f64; 4]]) -> [f64; 4] {
    let mut sum = [0.0, 0.0, 0.0, LEAST_ERROR];
    for (&weight, feature) in row.iter().zip(features) {
        let weights = [weight, weight, weight, weight.abs()];
        sum = std::array::from_fn(|lane| sum[lane] + weights[lane] * feature[lane]);
    }
    sum
}

/// When, from 0 to 1, `a t² + b t + c` is not below `-error`.
#[inline]
fn not_below(a: f64, b: f64, c: f64, error: f64) -> When<f64> {
    let flat = a.abs() <= error;
    let (a, c) = if flat { (0.0, c + error + a.abs()) } else { (a, c + error) };
    // The curve stays within the hull of these three values.
    let hull = [c, c + 0.5 * b, c + b + a];
    if hull.iter().all(|&value| value < 0.0) {
        return When::Never;
    }
    let discriminant = b * b - 4.0 * a * c;
    if hull.iter().all(|&value| value >= 0.0) || !discriminant.is_finite() {
        return When::Always;
    }
    if flat {
        return if b > 0.0 { When::From(-c / b) } else { When::Until(-c / b) };
    }
    if discriminant <= 0.0 {
        return if a > 0.0 { When::Always } else { When::Never };
    }
    let [one, other] = roots(Quadratic { a, b, c }, discriminant.sqrt());
    let (first, second) = (one.min(other), one.max(other));
    if a > 0.0 { When::Outside(first, second) } else { When::Between(first, second) }
}

/// Both roots, given the root of the discriminant. One that does not exist is infinite or NaN.
#[inline]
pub fn roots(Quadratic { a, b, c }: Quadratic, slope: f64) -> [f64; 2] {
    let half_sum = -0.5 * (b + slope.copysign(b));
    [half_sum / a, c / half_sum]
}
