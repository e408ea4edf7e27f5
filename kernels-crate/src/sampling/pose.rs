//! Random poses in SE(2) and SE(3), and lines of them.
//!
//! A line only moves or only turns, which keeps every constraint quadratic along it. Its numbers
//! are the position, and then the quaternion or the angle. An angle that turns is its anchor plus
//! `2 atan t`, like that of a quaternion on a geodesic.

use core::f64::consts::{PI, TAU};

use super::line::{self, GEODESIC_SPAN, Quadratic};
use super::random::Random;
use super::rotation;
use super::trigonometry::{atan, sin_cos};
use crate::device::float::fma;

/// More numbers than a pose or a line draws.
const DRAWS: u64 = 16;
/// Where among those the rotation's begin.
const ROTATION_DRAW: u64 = 8;

/// The poses whose position has so many axes: 2 or 3.
#[derive(Clone, Copy)]
pub struct Poses(pub u32);

impl Poses {
    #[inline(always)]
    fn is_planar(self) -> bool {
        self.0 == 2
    }

    /// The position's, and 2 or 9 more.
    #[inline(always)]
    pub fn variable_count(self) -> u32 {
        if self.is_planar() { 4 } else { 12 }
    }

    /// A seed's uniform pose with this number. Numbers past its length are zero.
    #[inline(always)]
    pub fn uniform(self, random: Random, number: u64, sides: impl Fn(u32) -> [f64; 2]) -> [f64; 7] {
        let random = random.skip(number * DRAWS);
        let draw = |axis: u32| random.skip(axis.into()).between(sides(axis));
        let [x, y, z, w] = if self.is_planar() {
            [0.0; 4]
        } else {
            rotation::uniform(random.skip(ROTATION_DRAW), 0)
        };
        [draw(0), draw(1), draw(2), x, y, z, w]
    }

    /// A state with its angle replaced by the cosine and the sine.
    #[inline(always)]
    pub fn prepared(self, [x, y, z, i, j, k, w]: [f64; 7]) -> [f64; 7] {
        let (sine, cosine) = if self.is_planar() { sin_cos(z / TAU) } else { (i, z) };
        [x, y, cosine, sine, j, k, w]
    }

    #[inline(always)]
    pub fn coordinate(self, [x, y, z, ..]: [f64; 7], axis: u32) -> f64 {
        choose([x, y, z], axis)
    }

    /// One variable of such a state: of the position, and then the cosine and the sine or the
    /// matrix. All twelve at once would take too many of a kernel's registers.
    #[inline(always)]
    pub fn variable(self, numbers @ [_, _, _, i, j, k, w]: [f64; 7], index: u32) -> f64 {
        if index < 3 {
            return self.coordinate(numbers, index);
        }
        if self.is_planar() {
            return i;
        }
        let (row, column) = (index / 3 - 1, index % 3);
        let part = |axis: u32| choose([i, j, k], axis % 3);
        if row == column {
            let (a, b) = (part(row + 1), part(row + 2));
            return fma(-a, a + a, fma(-b, b + b, 1.0));
        }
        let sign = if column == (row + 1) % 3 { -2.0 } else { 2.0 };
        fma(2.0 * part(row), part(column), sign * w * part(3 - row - column))
    }

    /// Draws a seed's line with this number: even ones move, and odd ones turn. Hands each number
    /// of the state to `keep`, and returns the span.
    #[inline(always)]
    pub fn line(
        self,
        random: Random,
        number: u64,
        sides: impl Fn(u32) -> [f64; 2],
        mut keep: impl FnMut(u32, Quadratic),
    ) -> [f64; 2] {
        let (random, turns) = (random.skip(number * DRAWS), number % 2 == 1);
        let span = line::through_box(random, 0, self.0, sides, |axis, along| {
            keep(axis, if turns { Quadratic::line(along.c, 0.0) } else { along });
        });
        let (random, rate) = (random.skip(ROTATION_DRAW), if turns { 1.0 } else { 0.0 });
        if self.is_planar() {
            keep(2, Quadratic::line(random.between([-PI, PI]), rate));
        } else {
            let [anchor, direction] = rotation::geodesic(random, 0);
            for part in 0..4 {
                keep(3 + part as u32, Quadratic::line(anchor[part], rate * direction[part]));
            }
        }
        if turns { GEODESIC_SPAN } else { span }
    }

    /// The leading 1 (0) or a variable along a line with these numbers, times `|q|²`.
    #[inline(always)]
    pub fn feature_along(self, feature: u32, number: impl Fn(u32) -> Quadratic) -> Quadratic {
        let entry = feature.saturating_sub(self.0);
        let turning = if self.is_planar() {
            let Quadratic { b: rate, c: angle, .. } = number(2);
            let (sine, cosine) = sin_cos(angle / TAU);
            // The cosine and the sine of `2 atan t` are `1 - t²` and `2 t`, over `1 + t²`.
            match entry {
                0 => Quadratic { a: rate, b: 0.0, c: 1.0 },
                1 => Quadratic { a: -rate * cosine, b: -2.0 * rate * sine, c: cosine },
                _ => Quadratic { a: -rate * sine, b: 2.0 * rate * cosine, c: sine },
            }
        } else {
            rotation::feature_along(entry, |part| number(3 + part))
        };
        if feature == 0 || entry > 0 { turning } else { number(feature - 1).times_any(turning) }
    }

    /// One number of the state at `t` along a line with these numbers.
    #[inline(always)]
    pub fn number_at(self, axis: u32, t: f64, number: impl Fn(u32) -> Quadratic) -> f64 {
        let own = number(axis);
        if axis < self.0 || number(0).b != 0.0 {
            return own.line_at(t);
        }
        if !self.is_planar() {
            return own.line_at(t) * rotation::normaliser(t);
        }
        let angle = fma(atan(t), 2.0, own.c);
        angle
            + if angle > PI {
                -TAU
            } else if angle < -PI {
                TAU
            } else {
                0.0
            }
    }
}

/// By masks, which the compiler does not turn into an array in memory.
#[inline(always)]
fn choose([a, b, c]: [f64; 3], index: u32) -> f64 {
    let kept = |value: f64, own: u32| value.to_bits() & u64::from(index == own).wrapping_neg();
    f64::from_bits(kept(a, 0) | kept(b, 1) | kept(c, 2))
}
