//! Proofs that some sides leave no room, from the weights that floating point proposes.
//!
//! A sum of sides with positive weights is positive wherever all of them are. If it is positive
//! nowhere within the ends of the chart, they have no point in common.

use std::cmp::Ordering;

use dashu_base::{Abs, Sign};
use dashu_int::IBig;

use super::arithmetic::largest;
use super::ball::{self, Ball};
use super::basis;
use super::chart::Chart;
use super::plane::Side;
use super::simplex::Problem;
use super::walk::Halt;

/// A weight below this share of the largest is taken for a rounded zero.
const NEGLIGIBLE: f64 = 1e-11;

/// Whether the weights, or ones near them, are a proof. They are meant to cancel along the axes
/// in `level`. Each attempt is dearer than the last, and serves more cases.
pub fn holds(problem: Problem, weights: &[f64], level: &[usize]) -> Result<bool, Halt> {
    let most = largest(weights);
    let (mut sides, mut near) = (Vec::new(), Vec::new());
    for (side, weight) in problem.sides.iter().zip(weights) {
        if weight / most > NEGLIGIBLE {
            sides.push(*side);
            near.push(Ball { middle: weight / most, radius: 0.0 });
        }
    }
    let sum = Sum { chart: problem.chart, sides };
    Ok(!near.is_empty()
        && (sum.is_surely_negative(&near, &[])
            || sum.cancelling(level).is_some_and(|near| sum.is_surely_negative(&near, level))
            || sum.is_never_positive(level, problem)?))
}

struct Sum<'a> {
    chart: &'a Chart,
    sides: Vec<Side<'a>>,
}

impl Sum<'_> {
    fn near_column(&self, index: usize) -> impl Iterator<Item = f64> {
        self.sides.iter().map(move |side| side.plane.near_row[index] * side.sign)
    }

    /// `level` are axes along which the true weights are known to cancel.
    fn is_surely_negative(&self, weights: &[Ball], level: &[usize]) -> bool {
        let constant = ball::dot(self.near_column(0), weights);
        let mut rise = constant.radius;
        for axis in (0..self.chart.dimension()).filter(|axis| !level.contains(axis)) {
            let slope = ball::dot(self.near_column(axis + 1), weights);
            let may_rise = |is_high| match is_high {
                true => slope.sign() != Some(Ordering::Less),
                false => slope.sign() != Some(Ordering::Greater),
            };
            if [false, true].into_iter().any(|end| may_rise(end) && !self.chart.ends(axis, end)) {
                return false;
            }
            rise += slope.middle.abs() + slope.radius;
        }
        rise * ball::INFLATION < -constant.middle
    }

    /// Positive weights that cancel exactly, as they must along an axis without an end.
    fn cancelling(&self, level: &[usize]) -> Option<ball::Balls> {
        if level.len() + 1 != self.sides.len() {
            return None;
        }
        let columns: Vec<Vec<f64>> =
            level.iter().map(|axis| self.near_column(axis + 1).collect()).collect();
        // One entry is 1, so they cannot all be negative.
        let weights = ball::null_vector(self.sides.len(), columns.iter().map(Vec::as_slice))?;
        weights.iter().all(|weight| weight.sign() == Some(Ordering::Greater)).then_some(weights)
    }

    /// In integers, which alone can tell a sum that just reaches zero.
    fn is_never_positive(&self, level: &[usize], problem: Problem) -> Result<bool, Halt> {
        let column = |index: usize| -> Vec<IBig> {
            self.sides.iter().map(|side| side.plane.row[index].clone() * side.sign).collect()
        };
        let mut columns: Vec<Vec<IBig>> = level.iter().map(|axis| column(axis + 1)).collect();
        // Where the radius was of no help, the weights cancel along it too.
        let radii = column(0).into_iter().zip(&self.sides).map(|(b, it)| b - &it.plane.steepness);
        columns.push(radii.collect());
        let in_time = columns.iter().take_while(|_| problem.monitor.check().is_ok());
        let mut weights = basis::null_vector(self.sides.len(), in_time.map(Vec::as_slice));
        problem.monitor.check()?;
        if weights.iter().any(|weight| weight.sign() == Sign::Negative) {
            weights.iter_mut().for_each(|weight| *weight = -std::mem::take(weight));
        }
        if weights.iter().any(|weight| weight.sign() == Sign::Negative) {
            return Ok(false);
        }
        let mut most = basis::dot(&column(0), &weights);
        for axis in 0..self.chart.dimension() {
            let slope = basis::dot(&column(axis + 1), &weights);
            if !slope.is_zero() && !self.chart.ends(axis, slope.sign() == Sign::Positive) {
                return Ok(false);
            }
            most += slope.abs();
        }
        Ok(most <= IBig::ZERO)
    }
}
