//! Lexicographic order of distinct rows, by sample sort.
//!
//! One row in 16 is sorted first, by this same method, and every 16th of those is a splitter. The
//! splitters deal all rows into buckets, and one block sorts each bucket in shared memory. So a
//! row is read twice however many there are, and the host needs no answer from the device.

mod bucket;
mod deal;
mod key;

pub use bucket::SortBuckets;
pub use deal::{ChooseSplitters, FillBuckets, FindBuckets, Splitters};

use crate::device::{Global, argument, shared};
use crate::primitives::hash;

/// The most rows that a block sorts in shared memory, and the most splitters that it holds there.
pub const TILE: u32 = 704;

/// The sample has one row in `1 << SAMPLE_SHIFT`.
const SAMPLE_SHIFT: u32 = 4;

/// The rows of the sample for each bucket. A bucket then has 256 rows on average, and over
/// [`TILE`] less than once in a million.
pub const SAMPLES_PER_BUCKET: u32 = 16;

shared!(leading_keys: [u128; TILE]);
shared!(trailing_keys: [u128; TILE]);

argument! {
    /// Some row numbers: one at random from each run of `1 << shift` of a list.
    pub struct Selection {
        numbers: Global<u32>,
        pub count: u32,
        shift: u32,
    }
}

impl Selection {
    /// A whole list.
    #[inline(always)]
    pub fn all(numbers: Global<u32>, count: u32) -> Self {
        Self { numbers, count, shift: 0 }
    }

    /// A sample of the same list, with a sixteenth as many.
    pub fn sample(self) -> Self {
        Self { count: self.count >> SAMPLE_SHIFT, shift: self.shift + SAMPLE_SHIFT, ..self }
    }

    #[inline(always)]
    fn get(self, index: u32) -> u32 {
        let within = hash::bucket(hash::mix(0, index.into()), 1 << self.shift);
        self.numbers.load((index << self.shift) + within)
    }
}
