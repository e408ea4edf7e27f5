//! Random rotations and geodesics, and the features of a rotation.

use super::line::Quadratic;
use super::random::Random;
use super::trigonometry::sin_cos;
use crate::device::float::{fma, sqrt};

/// `x y z w`.
pub type Quaternion = [f64; 4];

/// Numbers drawn for a rotation, and for a geodesic.
const ROTATION_DRAWS: u64 = 3;
const GEODESIC_DRAWS: u64 = ROTATION_DRAWS + 2;

/// A seed's uniform rotation with this number, by Shoemake's method.
#[inline(always)]
pub fn uniform(random: Random, number: u64) -> Quaternion {
    let random = random.skip(number * ROTATION_DRAWS);
    let share = random.unit();
    let (first, second) = (sqrt(1.0 - share), sqrt(share));
    let (x, y) = sin_cos(random.skip(1).unit());
    let (z, w) = sin_cos(random.skip(2).unit());
    [first * x, first * y, second * z, second * w]
}

/// A seed's uniform geodesic with this number: `anchor + t * direction`, from two orthogonal unit
/// quaternions.
#[inline(always)]
pub fn geodesic(random: Random, number: u64) -> [Quaternion; 2] {
    let random = random.skip(number * GEODESIC_DRAWS);
    let anchor @ [x, y, z, w] = uniform(random, 0);
    let k = random.skip(ROTATION_DRAWS).between([-1.0, 1.0]);
    let (sine, cosine) = sin_cos(random.skip(ROTATION_DRAWS + 1).unit());
    let radius = sqrt(fma(-k, k, 1.0));
    let (i, j) = (radius * cosine, radius * sine);
    // The anchor times a half turn about the axis (i, j, k).
    let along = |a: f64, b: f64, c: f64| fma(a, i, fma(b, j, c * k));
    [anchor, [along(w, -z, y), along(z, w, -x), along(-y, x, w), along(-x, -y, -z)]]
}

/// The matrix of a unit quaternion, row by row.
#[inline(always)]
pub fn matrix([x, y, z, w]: Quaternion) -> [f64; 9] {
    let (x2, y2, z2) = (x + x, y + y, z + z);
    let (wx, wy, wz) = (w * x2, w * y2, w * z2);
    let diagonal = |a: f64, a2: f64, b: f64, b2: f64| fma(-a, a2, fma(-b, b2, 1.0));
    [
        diagonal(y, y2, z, z2),
        fma(x, y2, -wz),
        fma(x, z2, wy),
        fma(x, y2, wz),
        diagonal(x, x2, z, z2),
        fma(y, z2, -wx),
        fma(x, z2, -wy),
        fma(y, z2, wx),
        diagonal(x, x2, y, y2),
    ]
}

/// A feature of a rotation (1, then the matrix entries) along a line `q` of quaternions, times
/// `|q|²`. That factor keeps every sign, and turns the sinusoid into a quadratic in `t`.
#[inline(always)]
pub fn feature_along(feature: u32, part: impl Fn(u32) -> Quadratic) -> Quadratic {
    const W: u32 = 3;
    let product = |a, b| part(a).times(part(b));
    let (row, column) = (feature.saturating_sub(1) / 3, feature.saturating_sub(1) % 3);
    if row == column {
        let sign = |axis| if feature == 0 || axis == row { 1.0 } else { -1.0 };
        return (0..W).fold(product(W, W), |sum, axis| sum.plus(sign(axis), product(axis, axis)));
    }
    let weight = if column == (row + 1) % 3 { -2.0 } else { 2.0 };
    Quadratic::ZERO.plus(2.0, product(row, column)).plus(weight, product(W, 3 - row - column))
}

/// What makes a unit quaternion of `anchor + t * direction`, on a [`geodesic`].
#[inline(always)]
pub fn normaliser(t: f64) -> f64 {
    1.0 / sqrt(fma(t, t, 1.0))
}
