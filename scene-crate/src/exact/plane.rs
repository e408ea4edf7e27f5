//! A plane, kept exactly and in floating point.

use dashu_base::{Abs, Sign};
use dashu_int::IBig;

use super::ball::{self, Ball};
use super::basis;
use crate::space::Interval;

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
    /// The sum of `|a|` in `near_row`, which [`Plane::pin`] leaves as it is.
    pub near_size: f64,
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
        Self { row, small_row, steepness, near_row, near_steepness, near_size: near_steepness }
    }

    /// The ends of the axes, positive inside.
    pub fn walls(intervals: &[Interval]) -> Vec<Self> {
        let mut walls = Vec::new();
        for (axis, interval) in intervals.iter().enumerate() {
            for (end, sign) in interval.iter().zip([Sign::Positive, Sign::Negative]) {
                let Some(end) = end else { continue };
                let mut row = vec![IBig::ZERO; intervals.len() + 1];
                row[0] = -end.numerator() * sign;
                row[axis + 1] = end.denominator().clone() * sign;
                walls.push(Self::new(row));
            }
        }
        walls
    }

    /// A plane whose sides hold only the centre of a cube, so that both together pin it there.
    pub fn pin(&self) -> Self {
        Self { steepness: IBig::ZERO, near_steepness: 0.0, ..self.clone() }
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
