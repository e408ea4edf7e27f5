//! Kernels that turn samples into rows.
//!
//! As on the CPU, a value is the constant plus each further term by one fused multiply-add, in the
//! order of the features. A term whose coefficient is zero changes nothing, so tables may be padded.

#![allow(clippy::needless_range_loop, reason = "constant indices keep arrays in registers")]

use super::pose::Poses;
use super::samples::{Samples, load_pair, split};
use crate::device::float::fma;
use crate::device::thread::sync_threads;
use crate::device::{Global, Shared, argument, kernel, shared};
use crate::primitives::grid;
use crate::rows::{CHUNK_BITS, RowsMut};

/// Tables are filled up to a multiple of this with constraints that never hold.
pub const STEP: u32 = 8;

/// Constraints in shared memory at a time.
const TILE: u32 = 2 * CHUNK_BITS;
/// Pairs of coefficients in the widest row of a narrow kernel.
const MAX_PAIRS: u32 = 5;

shared!(table_tile: [u128; TILE * MAX_PAIRS]);

argument! {
    /// What every classifying kernel takes.
    pub struct Classification {
        pub samples: Samples,
        pub table: Global<f64>,
        /// Constraints in the table: a multiple of [`STEP`].
        pub constraints: u32,
        /// One for each sample.
        pub rows: RowsMut,
    }
}

macro_rules! narrow_kernel {
    ($(#[$doc:meta])* $name:ident, $features:literal, $of:expr) => {
        kernel! {
            $(#[$doc])*
            /// The table has a row for each constraint, padded with zeros to that width.
            pub struct $name {
                pub job: Classification,
            }
        }

        impl $name {
            /// The features in a row of the table, after the constant.
            pub const FEATURES: usize = $features;

            #[inline(always)]
            fn run(self) {
                self.job.narrow::<$features>($of);
            }
        }
    };
}

narrow_kernel!(
    /// Classifies rotations, by their 9 features.
    ClassifyRotations, 9, Samples::matrix
);
narrow_kernel!(
    /// Classifies points by up to 3 features: planes, as far as R^3.
    ClassifyPoints3, 3, point_features
);
narrow_kernel!(
    /// Classifies points by up to 9 features: quadrics, as far as R^3.
    ClassifyPoints9, 9, point_features
);

#[inline(always)]
fn point_features<const N: usize>(samples: Samples, sample: u32) -> [f64; N] {
    let mut features = [0.0; N];
    // One copy of the sampler in a loop that shifts the array, as a variable index would spill it.
    for done in grid::strided(0, samples.space.features, 1) {
        for index in (1..N).rev() {
            features[index] = features[index - 1];
        }
        features[0] = samples.feature(sample, samples.space.features - 1 - done);
    }
    features
}

impl Classification {
    /// One thread a sample, with its features in registers and the coefficients in shared memory.
    #[inline(always)]
    fn narrow<const N: usize>(self, features_of: impl Fn(Samples, u32) -> [f64; N]) {
        let pairs = N.div_ceil(2) as u32;
        for first in grid::strided(0, self.constraints, TILE) {
            let in_tile = TILE.min(self.constraints - first);
            let table = self.table.cast::<u128>().offset(u64::from(first * pairs));
            for pair in grid::items_in_block(in_tile * pairs) {
                table_tile().store(pair, table.load(pair));
            }
            sync_threads();
            for sample in grid::items(self.rows.count) {
                let features = features_of(self.samples, sample);
                let mut row = table_tile();
                self.store_signs(sample, first, first + in_tile, || {
                    let mut values = [0.0; STEP as usize];
                    for member in 0..STEP as usize {
                        values[member] = value(row, &features);
                        row = row.offset(pairs);
                    }
                    values
                });
            }
            sync_threads();
        }
    }

    /// Writes a sample's bits from `first` to `end`, given their values a step at a time.
    #[inline(always)]
    fn store_signs(
        self,
        sample: u32,
        first: u32,
        end: u32,
        mut next_values: impl FnMut() -> [f64; STEP as usize],
    ) {
        let mut chunk = 0;
        for done in grid::strided(first + STEP, end + 1, STEP) {
            let (values, mut bits) = (next_values(), 0u32);
            for member in 0..STEP {
                bits |= u32::from(values[member as usize] >= 0.0) << (STEP - 1 - member);
            }
            chunk = chunk << STEP | u128::from(bits);
            if done % CHUNK_BITS == 0 {
                self.rows.row(sample).store(done / CHUNK_BITS - 1, chunk);
            }
        }
        if !end.is_multiple_of(CHUNK_BITS) {
            self.rows.row(sample).store(end / CHUNK_BITS, chunk << (CHUNK_BITS - end % CHUNK_BITS));
        }
    }
}

#[inline(always)]
fn value<const N: usize>(row: Shared<u128>, features: &[f64; N]) -> f64 {
    let [constant, first] = split(row.load(0));
    let mut sum = fma(first, features[0], constant);
    for pair in 1..N.div_ceil(2) {
        let [a, b] = split(row.load(pair as u32));
        sum = fma(b, features[2 * pair], fma(a, features[2 * pair - 1], sum));
    }
    sum
}

kernel! {
    /// Classifies points by any number of features. One thread a sample.
    /// For each [`STEP`] constraints the table has their constants, then their first coefficients,
    /// and so on.
    pub struct ClassifyWide {
        pub job: Classification,
    }
}

impl ClassifyWide {
    fn run(self) {
        for sample in grid::items(self.job.rows.count) {
            self.job.wide(sample, |feature| self.job.samples.feature(sample, feature));
        }
    }
}

kernel! {
    /// Classifies poses, with a table as for [`ClassifyWide`]. One thread a sample.
    pub struct ClassifyPoses {
        pub job: Classification,
        /// Those of the position.
        pub axes: u32,
    }
}

impl ClassifyPoses {
    fn run(self) {
        let (samples, poses) = (self.job.samples, Poses(self.axes));
        for sample in grid::items(self.job.rows.count) {
            let numbers = poses.prepared(samples.pose(poses, sample));
            self.job.wide(sample, |feature| {
                let (first, second) = samples.space.factors(feature, poses.variable_count());
                let factor = if second.is_some() { poses.coordinate(numbers, first) } else { 1.0 };
                factor * poses.variable(numbers, second.unwrap_or(first))
            });
        }
    }
}

impl Classification {
    #[inline(always)]
    fn wide(self, sample: u32, value_of: impl Fn(u32) -> f64) {
        let mut table = self.table;
        let mut next_coefficients = || {
            let pairs = [0, 1, 2, 3].map(|pair| load_pair(table, pair));
            table = table.offset(STEP.into());
            let [[a, b], [c, d], [e, f], [g, h]] = pairs;
            [a, b, c, d, e, f, g, h]
        };
        self.store_signs(sample, 0, self.constraints, || {
            let mut sums = next_coefficients();
            for feature in grid::strided(0, self.samples.space.features, 1) {
                let (value, coefficients) = (value_of(feature), next_coefficients());
                for member in 0..STEP as usize {
                    sums[member] = fma(coefficients[member], value, sums[member]);
                }
            }
            sums
        });
    }
}
