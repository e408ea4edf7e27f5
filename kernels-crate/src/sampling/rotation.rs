//! Random rotations and geodesics, and the features of a rotation.

use super::float::{fma, sin_cos, sqrt};
use super::line::Quadratic;
use super::random::Random;

/// `x y z w`.
pub type Quaternion = [f64; 4];

/// The numbers that [`uniform`] draws.
pub const ROTATION_DRAWS: u64 = 3;
/// The numbers that [`geodesic`] draws.
pub const GEODESIC_DRAWS: u64 = ROTATION_DRAWS + 2;

/// A uniform rotation, by Shoemake's method.
#[inline(always)]
pub fn uniform(random: Random) -> Quaternion {
    let share = random.unit();
    let (first, second) = (sqrt(1.0 - share), sqrt(share));
    let (x, y) = sin_cos(random.skip(1).unit());
    let (z, w) = sin_cos(random.skip(2).unit());
    [first * x, first * y, second * z, second * w]
}

/// A uniform geodesic, as two orthogonal unit quaternions: it is `anchor + t * direction`.
#[inline(always)]
pub fn geodesic(random: Random) -> [Quaternion; 2] {
    let anchor @ [x, y, z, w] = uniform(random);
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

/// The features of a rotation (1, then its matrix) along `q = anchor + t * direction`, each times
/// `|q|²`. That factor keeps every sign, and turns the sinusoids into quadratics in `t`.
#[inline(always)]
pub fn features_along(anchor: Quaternion, direction: Quaternion) -> [Quadratic; 10] {
    let part = |index: usize| Quadratic::line(anchor[index], direction[index]);
    let (x, y, z, w) = (part(0), part(1), part(2), part(3));
    let (xx, yy, zz, ww) = (x.times(x), y.times(y), z.times(z), w.times(w));
    let diagonal = |own: Quadratic, a, b| own.plus(1.0, ww).plus(-1.0, a).plus(-1.0, b);
    let mixed = |a: Quadratic, b, sign: f64, third| {
        Quadratic::ZERO.plus(2.0, a.times(b)).plus(2.0 * sign, w.times(third))
    };
    [
        xx.plus(1.0, yy).plus(1.0, zz).plus(1.0, ww),
        diagonal(xx, yy, zz),
        mixed(x, y, -1.0, z),
        mixed(x, z, 1.0, y),
        mixed(x, y, 1.0, z),
        diagonal(yy, xx, zz),
        mixed(y, z, -1.0, x),
        mixed(x, z, -1.0, y),
        mixed(y, z, 1.0, x),
        diagonal(zz, xx, yy),
    ]
}

/// What makes a unit quaternion of `anchor + t * direction`, on a [`geodesic`].
#[inline(always)]
pub fn normaliser(t: f64) -> f64 {
    1.0 / sqrt(fma(t, t, 1.0))
}
