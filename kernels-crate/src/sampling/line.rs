//! Walking along a line or a geodesic, `anchor + t * direction`, from cell to cell.
//!
//! In every space a constraint is a quadratic in `t`. Its roots cut the line into stretches, and
//! the `lines` sampler takes one state from each.

use super::random::Random;
use crate::device::float::{fma, sqrt};

/// The range of `t` on a geodesic: all of it but for 2e-9 radians at each end.
pub const GEODESIC_SPAN: [f64; 2] = [-1e9, 1e9];

/// Where in its stretch a sample lies. Not the middle, where symmetric scenes have their surfaces.
const SAMPLE_FRACTION: f64 = 0.487_654_321_987_123;

/// `a t² + b t + c`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quadratic {
    /// The coefficient of `t²`.
    pub a: f64,
    /// The coefficient of `t`.
    pub b: f64,
    /// The constant.
    pub c: f64,
}

impl Quadratic {
    /// Zero everywhere.
    pub const ZERO: Self = Self::line(0.0, 0.0);
    /// The constant feature of R^d.
    pub const ONE: Self = Self::line(1.0, 0.0);

    /// `anchor + t * direction`.
    #[inline(always)]
    pub const fn line(anchor: f64, direction: f64) -> Self {
        Self { a: 0.0, b: direction, c: anchor }
    }

    /// The value of a line.
    #[inline(always)]
    pub fn line_at(self, t: f64) -> f64 {
        fma(self.b, t, self.c)
    }

    /// The product of two lines.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self { a: self.b * other.b, b: fma(self.b, other.c, self.c * other.b), c: self.c * other.c }
    }

    /// The product of a line and another, one of which keeps it from being cubic.
    #[inline(always)]
    pub fn times_any(self, other: Self) -> Self {
        let product = self.times(other);
        Self { a: fma(self.c, other.a, product.a), ..product }
    }

    /// `self + weight * other`. Summing a table row over the features gives its constraint.
    #[inline(always)]
    pub fn plus(self, weight: f64, other: Self) -> Self {
        let Self { a, b, c } = self;
        Self { a: fma(weight, other.a, a), b: fma(weight, other.b, b), c: fma(weight, other.c, c) }
    }

    /// Both roots, in no order, for coefficients that are each off by at most `rounding`.
    /// A root that does not exist is infinite or NaN, and so within no span.
    #[inline(always)]
    pub fn crossings(self, rounding: f64) -> [Crossing; 2] {
        let Self { a, b, c } = self;
        let slope = sqrt(fma(b, b, -4.0 * a * c));
        // Adding like signs cancels no digits, and a line's root comes out of the second quotient.
        let half_sum = -0.5 * (b + if b < 0.0 { -slope } else { slope });
        let spread = 4.0 * rounding / slope;
        let crossing = |t: f64| Crossing { t, doubt: fma(t, t, 1.0) * spread };
        [crossing(half_sum / a), crossing(c / half_sum)]
    }
}

/// Where a line meets a surface, or ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    /// The parameter.
    pub t: f64,
    /// How far from it rounding can still change the sign.
    pub doubt: f64,
}

impl Crossing {
    /// An end of a span.
    #[inline(always)]
    pub fn end(t: f64) -> Self {
        Self { t, doubt: 0.0 }
    }

    /// Whether it lies strictly inside a span.
    #[inline(always)]
    pub fn within(self, [low, high]: [f64; 2]) -> bool {
        (low < self.t) & (self.t < high)
    }

    /// The parameter of the sample between this crossing and the next.
    ///
    /// Where surfaces touch or coincide, rounding opens stretches that belong to no cell, and a
    /// sample there would invent one. The anchor, at 0, stands in for it.
    #[inline(always)]
    pub fn sample_before(self, next: Self) -> f64 {
        let t = fma(next.t - self.t, SAMPLE_FRACTION, self.t);
        if (t - self.t > self.doubt) & (next.t - t > next.doubt) { t } else { 0.0 }
    }
}

/// Draws a seed's line with this number, through a uniform point of a box. Hands each coordinate,
/// as a function of `t`, to `keep`, and returns the span of `t` inside the box.
#[inline(always)]
pub fn through_box(
    random: Random,
    number: u64,
    dimension: u32,
    bounds: impl Fn(u32) -> [f64; 2],
    mut keep: impl FnMut(u32, Quadratic),
) -> [f64; 2] {
    let random = random.skip(number * u64::from(2 * dimension));
    let heading = |axis: u32| random.skip(u64::from(2 * axis + 1)).between([-1.0, 1.0]);
    let longest = (0..dimension).fold(0.0, |longest, axis| heading(axis).abs().max(longest));
    let mut span = [f64::NEG_INFINITY, f64::INFINITY];
    for axis in 0..dimension {
        let sides @ [low, high] = bounds(axis);
        let anchor = random.skip(u64::from(2 * axis)).between(sides);
        let direction = heading(axis) / longest * (0.5 * (high - low));
        let (first, second) = ((low - anchor) / direction, (high - anchor) / direction);
        span = [span[0].max(first.min(second)), span[1].min(first.max(second))];
        keep(axis, Quadratic::line(anchor, direction));
    }
    span
}
