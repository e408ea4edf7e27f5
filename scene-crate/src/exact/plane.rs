//! A plane, kept exactly and in floating point.

use dashu_base::{Abs, Sign};
use dashu_int::IBig;

use super::ball::{self, Ball};
use super::basis;
use crate::algebra::Rational;

/// The function `b + a · x`, read as a dot product with the homogeneous point `(1, x)`.
#[derive(Clone, Debug)]
pub struct Plane {
    /// `b`, then `a`.
    pub row: Vec<IBig>,
    /// The same, where the numbers are small.
    pub small_row: Option<Vec<i32>>,
    /// The sum of `|a|`: the most that the function changes within a cube of radius 1.
    pub steepness: IBig,
    /// In proportion to `row`.
    pub near_row: Vec<f64>,
    /// In the same proportion to `steepness`.
    pub near_steepness: f64,
}

/// One side of a plane.
#[derive(Clone, Copy, Debug)]
pub struct Side<'a> {
    pub plane: &'a Plane,
    pub sign: Sign,
}

impl Plane {
    pub fn new(row: Vec<IBig>) -> Self {
        let steepness: IBig = row[1..].iter().map(Abs::abs).sum();
        let all = [&row[..], std::slice::from_ref(&steepness)].concat();
        let mut near_row: Vec<f64> = ball::proportions(&all).collect();
        let near_steepness = near_row.remove(row.len());
        let small_row = row.iter().map(|value| value.try_into().ok()).collect();
        Self { row, small_row, steepness, near_row, near_steepness }
    }

    /// The two sides of a box along each axis, positive inside.
    pub fn walls(bounds: &[[Rational; 2]]) -> impl Iterator<Item = Self> {
        bounds.iter().enumerate().flat_map(move |(axis, [low, high])| {
            [(low, Sign::Positive), (high, Sign::Negative)].map(|(end, sign)| {
                let mut row = vec![IBig::ZERO; bounds.len() + 1];
                row[0] = -end.numerator() * sign;
                row[axis + 1] = end.denominator().clone() * sign;
                Self::new(row)
            })
        })
    }

    pub fn side(&self, positive: bool) -> Side<'_> {
        Side { plane: self, sign: if positive { Sign::Positive } else { Sign::Negative } }
    }

    /// The value at a homogeneous point, up to a positive factor.
    pub fn near_value(&self, point: &[Ball]) -> Ball {
        ball::dot(self.near_row.iter().copied(), point)
    }

    /// The value at a homogeneous point.
    pub fn value(&self, point: &[IBig]) -> IBig {
        basis::dot(&self.row, point)
    }
}
