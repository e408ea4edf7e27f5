//! How fast a robot may move.

use std::ops::Range;

use crate::algebra::vector::norm;

/// Bounds on the length of some numbers of a velocity: a joint's, a position's or a turn's.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub name: String,
    pub axes: Range<usize>,
    /// Above zero, in the order of [`Self::ORDERS`].
    pub most: [Option<f64>; 3],
}

impl Limit {
    pub const ORDERS: [&str; 3] = ["velocity", "acceleration", "jerk"];

    /// How much of its limit a derivative takes.
    pub fn share(&self, order: usize, derivative: &[f64]) -> f64 {
        self.most[order].map_or(0.0, |most| norm(&derivative[self.axes.clone()]) / most)
    }
}
