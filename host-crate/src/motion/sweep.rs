//! The constraints along one motion, in floating point, with bounds on their errors.
//!
//! A side is tested as `value + error >= 0`. The error covers the rounding of the table, of the
//! features, of their dot product and of the roots, and the gap between a state and the decimal
//! that it is written as. The roots come from the cancellation-free formula, so they are exact for
//! coefficients a few units in the last place away. The spans found thus contain the true ones.

use cellgraph_kernels::sampling::line::Quadratic;
use smallvec::SmallVec;

use super::spans::{Span, Spans, When};
use super::{Metric, Point};
use crate::geometry::Reach;
use crate::scene::{Side, Table};

/// Roundings beside those of the dot product, counted generously.
const OTHER_ROUNDINGS: usize = 32;
/// The most that the three coefficients of a rotation's feature add up to.
const ROTATION_FEATURE_SIZE: f64 = 6.0;
/// Added to every error, so that the discriminant cannot underflow.
const LEAST_ERROR: f64 = 1e-120;

/// A motion `from + t * step`, for `t` from 0 to 1.
pub struct Sweep<'a> {
    table: &'a Table,
    /// For each feature: the coefficients of 1, t and t², and a bound on the error of their sum.
    features: SmallVec<[[f64; 4]; 10]>,
    /// For each axis of R^d: the start, 1 over the step, and how far the line may be off.
    axes: SmallVec<[[f64; 3]; 4]>,
    /// The clearance in R^d, as a true length.
    margin: f64,
}

impl<'a> Sweep<'a> {
    /// Every side but a quadric's is moved out by about `clearance`, in the metric's units.
    pub fn new(
        table: &'a Table,
        metric: Metric,
        from: &[f64],
        step: &[f64],
        clearance: f64,
    ) -> Self {
        let rounding = (table.width() + OTHER_ROUNDINGS) as f64 * f64::EPSILON;
        let mut sweep =
            Self { table, features: SmallVec::new(), axes: SmallVec::new(), margin: 0.0 };
        if metric.rotation {
            let error = rounding * ROTATION_FEATURE_SIZE + clearance;
            let [c, b, a] = [(from, from), (from, step), (step, step)].map(|(p, q)| polar(p, q));
            sweep.features.extend((0..c.len()).map(|at| [c[at], 2.0 * b[at], a[at], error]));
            return sweep;
        }
        let frame = table.frame();
        sweep.margin = clearance * metric.unit;
        sweep.features.push([1.0, 0.0, 0.0, rounding]);
        for (axis, (from, step)) in from.iter().zip(step).enumerate() {
            let doubt = f64::EPSILON * (from.abs() + step.abs());
            let scale = frame.scale[axis];
            let (c, b) = ((from - frame.centre[axis]) / scale, step / scale);
            sweep.features.push([c, b, 0.0, rounding * (c.abs() + b.abs()) + doubt / scale]);
            sweep.axes.push([*from, step.recip(), 8.0 * doubt + sweep.margin + f64::MIN_POSITIVE]);
        }
        for pair in table.products() {
            let [[p, u, _, e], [q, v, _, f]] =
                pair.map(|axis| sweep.features[1 + usize::from(axis)]);
            let error = e * (q.abs() + v.abs()) + f * (p.abs() + u.abs()) + e * f;
            sweep.features.push([p * q, p * v + q * u, u * v, error]);
        }
        sweep
    }

    /// A row of coefficients along the motion, and a bound on its error.
    #[inline]
    pub fn along(&self, row: &[f64]) -> (Quadratic, f64) {
        // With the length known, as it is for rotations, the loop is unrolled.
        let sum = match (<&[f64; 10]>::try_from(row), self.features.first_chunk::<10>()) {
            (Ok(row), Some(features)) => weighted_sum(row, features),
            _ => weighted_sum(row, &self.features),
        };
        (Quadratic { a: sum[2], b: sum[1], c: sum[0] }, sum[3])
    }

    /// When the motion may be on a side.
    #[inline]
    pub fn when(&self, side: Side) -> When<f64> {
        let row = self.table.row(side.position as usize);
        let (Quadratic { a, b, c }, mut error) = self.along(row);
        if self.margin > 0.0 && row[1 + self.axes.len()..].iter().all(|weight| *weight == 0.0) {
            let slopes = row[1..].iter().zip(&self.table.frame().scale);
            error += slopes.map(|(slope, scale)| slope.abs() * (self.margin / scale)).sum::<f64>();
        }
        let sign = if side.bit { 1.0 } else { -1.0 };
        not_below(sign * a, sign * b, sign * c, error)
    }

    /// Whether the motion may enter a reach before time `until`.
    pub fn may_enter(&self, reach: &Reach, until: f64) -> bool {
        match reach {
            Reach::Everywhere => true,
            Reach::Box(sides) => {
                let (mut first, mut last) = (0.0f64, until);
                for ([low, high], [from, slowness, doubt]) in sides.iter().zip(&self.axes) {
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
            Reach::Cap { body, world, cosine, .. } => {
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

/// The direction in which a constraint grows fastest at a state, of no set length.
pub fn gradient(table: &Table, metric: Metric, position: u32, state: &[f64]) -> Point {
    let slope = |axis: usize| {
        let step: Point =
            (0..state.len()).map(|at| if at == axis { metric.unit } else { 0.0 }).collect();
        Sweep::new(table, metric, state, &step, 0.0).along(table.row(position as usize)).0.b
    };
    (0..state.len()).map(slope).collect()
}

/// The features of a rotation, times `|q|²`, are quadratic forms in its quaternion `q`. These are
/// their symmetric bilinear forms. The sampler's own use fused multiply-adds, which are library
/// calls outside its vector code.
fn polar(p: &[f64], q: &[f64]) -> [f64; 10] {
    let [xx, yy, zz, ww] = [0, 1, 2, 3].map(|at| p[at] * q[at]);
    let mixed = |i: usize, j: usize| p[i] * q[j] + p[j] * q[i];
    let [xy, xz, yz] = [mixed(0, 1), mixed(0, 2), mixed(1, 2)];
    let [wx, wy, wz] = [mixed(3, 0), mixed(3, 1), mixed(3, 2)];
    let [r11, r22, r33] = [ww + xx - yy - zz, ww - xx + yy - zz, ww - xx - yy + zz];
    [ww + xx + yy + zz, r11, xy - wz, xz + wy, xy + wz, r22, yz - wx, xz - wy, yz + wx, r33]
}
