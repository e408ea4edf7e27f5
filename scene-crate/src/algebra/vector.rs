//! Small vectors of floats, integers or fractions.

use std::ops::{Add, Mul, Sub};

use crate::algebra::{Rational, number};

/// What the entries of a vector can do.
pub trait Number:
    Clone
    + Default
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
{
}

impl Number for f64 {}
impl Number for dashu_int::IBig {}
impl Number for Rational {}

pub fn dot<T: Number>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).fold(T::default(), |sum, (a, b)| sum + &(a.clone() * b))
}

pub fn plus<T: Number, const D: usize>(a: &[T; D], b: &[T; D]) -> [T; D] {
    std::array::from_fn(|axis| a[axis].clone() + &b[axis])
}

pub fn minus<T: Number, const D: usize>(a: &[T; D], b: &[T; D]) -> [T; D] {
    std::array::from_fn(|axis| a[axis].clone() - &b[axis])
}

pub fn times<T: Number, const D: usize>(a: &[T; D], factor: &T) -> [T; D] {
    std::array::from_fn(|axis| a[axis].clone() * factor)
}

pub fn negated<T: Number, const D: usize>(a: &[T; D]) -> [T; D] {
    std::array::from_fn(|axis| T::default() - &a[axis])
}

pub fn cross<T: Number>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i].clone() * &b[j] - &(a[j].clone() * &b[i]))
}

/// The normal on the side from which the corners run anticlockwise; zero if they are collinear.
pub fn normal<T: Number>([a, b, c]: [&[T; 3]; 3]) -> [T; 3] {
    cross(&minus(b, a), &minus(c, a))
}

/// Twice the signed area of a triangle: positive if it turns left.
pub fn turn<T: Number>(a: &[T; 2], b: &[T; 2], c: &[T; 2]) -> T {
    let ([ux, uy], [vx, vy]) = (minus(b, a), minus(c, a));
    ux * &vy - &(uy * &vx)
}

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

pub fn unit<const D: usize>(a: &[f64; D]) -> [f64; D] {
    times(a, &norm(a).recip())
}

/// The angle between two directions; accurate near 0 and near a half turn too.
pub fn angle(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    norm(&cross(a, b)).atan2(dot(a, b))
}

pub fn rough<const D: usize>(a: &[Rational; D]) -> [f64; D] {
    a.each_ref().map(number::to_f64)
}

/// The matrix of a quaternion `x y z w` of any length, row by row.
pub fn rotation_matrix(quaternion: &[f64]) -> Vec<Rational> {
    let [x, y, z, w] = &[0, 1, 2, 3].map(|part| number::from_f64(quaternion[part]));
    let scale = Rational::from(2) / (x * x + y * y + z * z + w * w);
    let diagonal = |a: &Rational, b: &Rational| Rational::ONE - (a * a + b * b) * &scale;
    vec![
        diagonal(y, z),
        (x * y - w * z) * &scale,
        (x * z + w * y) * &scale,
        (x * y + w * z) * &scale,
        diagonal(x, z),
        (y * z - w * x) * &scale,
        (x * z - w * y) * &scale,
        (y * z + w * x) * &scale,
        diagonal(x, y),
    ]
}

/// The first `D` coordinates of a point of the scene.
pub fn fixed<const D: usize>(a: &[Rational]) -> [Rational; D] {
    std::array::from_fn(|axis| a[axis].clone())
}

/// `[least, greatest]` of each coordinate.
pub fn extent<P: AsRef<[f64]>>(points: impl IntoIterator<Item = P>) -> Vec<[f64; 2]> {
    let mut sides = Vec::new();
    for point in points {
        sides.resize(point.as_ref().len(), [f64::INFINITY, f64::NEG_INFINITY]);
        for (side, &x) in sides.iter_mut().zip(point.as_ref()) {
            *side = [side[0].min(x), side[1].max(x)];
        }
    }
    sides
}

/// The largest magnitude among the entries.
pub fn largest<'a>(entries: impl IntoIterator<Item = &'a Rational>) -> Rational {
    entries.into_iter().map(|entry| dashu_base::Abs::abs(entry.clone())).max().unwrap_or_default()
}

/// The square root: exact if it is a fraction, and otherwise too large by under one part in 2^64.
pub fn root_above(square: &Rational) -> Rational {
    use dashu_base::{SquareRootRem, UnsignedAbs};
    const BITS: usize = 64;
    let scaled = (square.numerator().unsigned_abs() * square.denominator()) << (2 * BITS);
    let (root, rest) = scaled.sqrt_rem();
    Rational::from_parts((root + u8::from(!rest.is_zero())).into(), square.denominator() << BITS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_are_exact_or_just_above() {
        let number = |text| number::parse(text).unwrap();
        assert_eq!(root_above(&number("0.09")), number("0.3"));
        assert_eq!(root_above(&Rational::ZERO), Rational::ZERO);
        let excess = root_above(&number("2")).sqr() - number("2");
        assert!(excess > Rational::ZERO && excess < number("1e-18"));
    }
}
