//! What the simplex method asks of its numbers, which are floats or integers of any size.

use std::borrow::Cow;
use std::ops::{Add, Mul, Neg};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::Relaxed;

use super::plane::Plane;
use super::{ball, basis};

pub trait Number:
    Clone + PartialOrd + From<i8> + Neg<Output = Self> + Add<Output = Self> + Mul<Output = Self>
{
    const IS_EXACT: bool;
    type Ratio: Ord;

    /// The plane's row and its steepness.
    fn of(plane: &Plane) -> (&[Self], &Self);

    /// Floats in proportion to the numbers.
    fn near(values: &[Self]) -> Cow<'_, [f64]>;

    /// The dot product, over the length of the shorter.
    fn dot(left: &[Self], right: &[Self]) -> Self;

    /// `row = (row * keep + other * take) / divisor`, where the division leaves no remainder.
    fn combine(row: &mut [Self], keep: &Self, other: &[Self], take: &Self, divisor: &Self);

    /// `above / |below|`, or zero if that is negative.
    fn ratio(above: &Self, below: &Self) -> Self::Ratio;

    /// Grows with the magnitude.
    fn size(&self) -> u64;

    /// A magnitude that, beside these values, may be nothing but rounding.
    fn noise(values: &[Self]) -> Self;

    /// Keeps numbers over a common denominator within their range.
    fn rescale(_values: &mut [Self], _denominator: &mut Self) {}
}

impl Number for f64 {
    const IS_EXACT: bool = false;
    /// The bits of floats that are not negative have the order of their values.
    type Ratio = u64;

    fn of(plane: &Plane) -> (&[f64], &f64) {
        (&plane.near_row, &plane.near_steepness)
    }

    fn near(values: &[f64]) -> Cow<'_, [f64]> {
        values.into()
    }

    fn dot(left: &[f64], right: &[f64]) -> f64 {
        // Separate sums let the compiler use vector lanes.
        let length = left.len().min(right.len());
        let (left, left_rest) = left[..length].as_chunks::<8>();
        let (right, right_rest) = right[..length].as_chunks::<8>();
        let mut sums = [0.0; 8];
        for (left, right) in left.iter().zip(right) {
            (0..8).for_each(|lane| sums[lane] += left[lane] * right[lane]);
        }
        left_rest.iter().zip(right_rest).map(|(a, b)| a * b).chain(sums).sum()
    }

    fn combine(row: &mut [f64], keep: &f64, other: &[f64], take: &f64, divisor: &f64) {
        let (keep, take) = (keep / divisor, take / divisor);
        row.iter_mut().zip(other).for_each(|(entry, other)| *entry = *entry * keep + other * take);
    }

    fn ratio(above: &f64, below: &f64) -> u64 {
        if *above > 0.0 { (above / below.abs()).to_bits() } else { 0 }
    }

    fn size(&self) -> u64 {
        self.abs().to_bits()
    }

    fn noise(values: &[f64]) -> f64 {
        1e-12 * largest(values)
    }

    fn rescale(values: &mut [f64], denominator: &mut f64) {
        if !(1e-20..1e20).contains(denominator) {
            values.iter_mut().for_each(|value| *value /= *denominator);
            *denominator = 1.0;
        }
    }
}

/// The largest magnitude; not a number if any value is none.
pub fn largest(values: &[f64]) -> f64 {
    f64::from_bits(values.iter().map(Number::size).max().unwrap_or(0))
}

impl Number for IBig {
    const IS_EXACT: bool = true;
    type Ratio = Relaxed;

    fn of(plane: &Plane) -> (&[IBig], &IBig) {
        (&plane.row, &plane.steepness)
    }

    fn near(values: &[IBig]) -> Cow<'_, [f64]> {
        ball::proportions(values).collect()
    }

    fn dot(left: &[IBig], right: &[IBig]) -> IBig {
        basis::dot(left, right)
    }

    fn combine(row: &mut [IBig], keep: &IBig, other: &[IBig], take: &IBig, divisor: &IBig) {
        for (entry, other) in row.iter_mut().zip(other) {
            if !(entry.is_zero() && other.is_zero()) {
                *entry = (std::mem::take(entry) * keep + other * take) / divisor;
            }
        }
    }

    fn ratio(above: &IBig, below: &IBig) -> Relaxed {
        Relaxed::from_parts(above.max(&IBig::ZERO).clone(), below.unsigned_abs())
    }

    fn size(&self) -> u64 {
        self.bit_len() as u64
    }

    fn noise(_: &[IBig]) -> IBig {
        IBig::ZERO
    }
}
