//! From an exact point inside a region to an `f64` point that is still inside.

use std::cmp::Ordering;

use dashu_base::{Abs, Sign};
use dashu_int::IBig;

use super::ball::{Ball, Balls};
use super::basis;
use super::plane::Side;
use crate::algebra::{Rational, number};

/// How often each coordinate is moved to the middle of its range before a region counts as thin.
const SWEEPS: usize = 2;

/// An `f64` point for a region.
#[derive(Debug)]
pub enum Rounded {
    Inside(Vec<f64>),
    /// No point inside was found; this one is an exact inner point, rounded.
    Nearby(Vec<f64>),
}

impl Rounded {
    pub fn inside(self) -> Option<Vec<f64>> {
        match self {
            Self::Inside(point) => Some(point),
            Self::Nearby(_) => None,
        }
    }
}

/// Whether a point is strictly inside, both by its binary value and as it is printed.
pub fn is_inside(sides: &[Side], point: &[f64]) -> bool {
    let near: Balls = [1.0].iter().chain(point).copied().map(Ball::around).collect();
    let exactly = |side: &Side| {
        [number::from_binary, number::from_f64].iter().all(|reading| {
            let exact: Vec<Rational> = point.iter().copied().map(reading).collect();
            side.plane.value(&basis::homogeneous(&exact)) * side.sign > IBig::ZERO
        })
    };
    point.iter().all(|coordinate| coordinate.is_finite())
        && sides.iter().all(|side| match side.plane.near_value(&near).sign() {
            Some(sign) => (sign == Ordering::Greater) == (side.sign == Sign::Positive),
            None => exactly(side),
        })
}

/// Rounds a point that is strictly inside the sides.
///
/// A region can be far thinner along one axis than the spacing of floats along another. So where
/// plain rounding leaves it, the coordinates are centred and rounded one at a time.
pub fn round(sides: &[Side], mut point: Vec<Rational>) -> Rounded {
    for sweep in 0..=SWEEPS {
        if sweep > 0 {
            (0..point.len()).for_each(|axis| point[axis] = recentred(sides, &point, axis));
        }
        let rounded: Vec<f64> = point.iter().map(nearest).collect();
        if is_inside(sides, &rounded) {
            return Rounded::Inside(rounded);
        }
    }
    Rounded::Nearby(point.iter().map(nearest).collect())
}

fn nearest(value: &Rational) -> f64 {
    number::to_f64(value).clamp(f64::MIN, f64::MAX)
}

/// The middle of the range that one coordinate has while the others stay; a float if one fits.
fn recentred(sides: &[Side], point: &[Rational], axis: usize) -> Rational {
    let homogeneous = &basis::homogeneous(point);
    let ends = |towards: Sign| {
        sides.iter().filter_map(move |side| {
            let slope = &side.plane.row[axis + 1];
            (!slope.is_zero() && slope.sign() * side.sign == towards).then(|| {
                let value = side.plane.value(homogeneous);
                &point[axis] - Rational::from_parts_signed(value, slope * &homogeneous[0])
            })
        })
    };
    let room = point[axis].clone().abs() + Rational::ONE;
    let low = ends(Sign::Positive).max().unwrap_or_else(|| &point[axis] - &room);
    let high = ends(Sign::Negative).min().unwrap_or_else(|| &point[axis] + &room);
    let middle = (&low + &high) / Rational::from(2);
    let float = number::from_binary(nearest(&middle));
    if low < float && float < high { float } else { middle }
}
