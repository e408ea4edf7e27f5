//! A batch of samples on the device. No state is stored: a thread works one out when it needs it.

use super::line::Quadratic;
use super::pose::Poses;
use super::random::Random;
use super::rotation::{self, Quaternion};
use crate::device::{Global, argument};
use crate::primitives::grid;

argument! {
    /// The space of a scene, and the features that its constraints use.
    pub struct Space {
        /// Numbers in a state.
        pub dimension: u32,
        /// Features, not counting the leading 1.
        pub features: u32,
        /// `low` and `high` for each axis.
        pub bounds: Global<f64>,
        /// For each product of coordinates, its two axes in 16 bits each.
        pub products: Global<u32>,
    }
}

impl Space {
    #[inline(always)]
    pub(super) fn sides(self, axis: u32) -> [f64; 2] {
        load_pair(self.bounds, axis)
    }

    /// The axes behind a feature of R^d: its own, or the two of a product.
    #[inline(always)]
    pub(super) fn axes(self, feature: u32) -> (u32, Option<u32>) {
        self.factors(feature, self.dimension)
    }

    /// The same in any space, where so many features are variables.
    #[inline(always)]
    pub(super) fn factors(self, feature: u32, variables: u32) -> (u32, Option<u32>) {
        if feature < variables {
            return (feature, None);
        }
        let axes = self.products.load(feature - variables);
        (axes & 0xffff, Some(axes >> 16))
    }
}

argument! {
    /// Consecutive samples of a seed.
    pub struct Samples {
        pub space: Space,
        pub random: Random,
        /// The number of the first, if they are uniform.
        pub first: u64,
        /// If they lie on lines, the `t` of each and the number of its line; otherwise null.
        pub places: Global<u128>,
        /// For each of those lines and each axis, the anchor and the direction.
        pub coordinates: Global<f64>,
    }
}

impl Samples {
    /// The matrix of a sample in SO(3).
    #[inline(always)]
    pub(super) fn matrix(self, sample: u32) -> [f64; 9] {
        if self.places.is_null() {
            return rotation::matrix(rotation::uniform(
                self.random,
                self.first + u64::from(sample),
            ));
        }
        let (t, line) = self.place(sample);
        let factor = rotation::normaliser(t);
        let mut quaternion: Quaternion = [0.0; 4];
        for part in 0..4 {
            quaternion[part as usize] = load_line(line, part).line_at(t) * factor;
        }
        rotation::matrix(quaternion)
    }

    /// The state of a sample in SE(2) or SE(3).
    #[inline(always)]
    pub(super) fn pose(self, poses: Poses, sample: u32) -> [f64; 7] {
        if self.places.is_null() {
            let number = self.first + u64::from(sample);
            return poses.uniform(self.random, number, |axis| self.space.sides(axis));
        }
        let ((t, line), mut state) = (self.place(sample), [0.0; 7]);
        // One copy of the code in a loop that shifts the array, as a variable index would spill it.
        for done in grid::strided(0, self.space.dimension, 1) {
            let number =
                poses.number_at(self.space.dimension - 1 - done, t, |at| load_line(line, at));
            let [a, b, c, d, e, f, _] = state;
            state = [number, a, b, c, d, e, f];
        }
        state
    }

    /// One feature of a sample in R^d.
    #[inline(always)]
    pub(super) fn feature(self, sample: u32, feature: u32) -> f64 {
        let (first, second) = self.space.axes(feature);
        let value = self.coordinate(sample, first);
        match second {
            Some(second) => value * self.coordinate(sample, second),
            None => value,
        }
    }

    #[inline(always)]
    fn coordinate(self, sample: u32, axis: u32) -> f64 {
        if self.places.is_null() {
            let (number, sides) = (self.first + u64::from(sample), self.space.sides(axis));
            return self.random.coordinate(number, self.space.dimension, axis, sides);
        }
        let (t, line) = self.place(sample);
        load_line(line, axis).line_at(t)
    }

    /// A sample's `t`, and the coordinates of its line.
    #[inline(always)]
    fn place(self, sample: u32) -> (f64, Global<f64>) {
        let place = self.places.load(sample);
        let line = (place >> 64) as u64 * u64::from(2 * self.space.dimension);
        (f64::from_bits(place as u64), self.coordinates.offset(line))
    }
}

#[inline(always)]
pub(super) fn load_line(coordinates: Global<f64>, axis: u32) -> Quadratic {
    let [anchor, direction] = load_pair(coordinates, axis);
    Quadratic::line(anchor, direction)
}

/// Two numbers with one instruction.
#[inline(always)]
pub(super) fn load_pair(numbers: Global<f64>, pair: u32) -> [f64; 2] {
    split(numbers.cast::<u128>().load(pair))
}

#[inline(always)]
pub(super) fn split(pair: u128) -> [f64; 2] {
    [f64::from_bits(pair as u64), f64::from_bits((pair >> 64) as u64)]
}

#[inline(always)]
pub(super) fn join([first, second]: [f64; 2]) -> u128 {
    u128::from(second.to_bits()) << 64 | u128::from(first.to_bits())
}
