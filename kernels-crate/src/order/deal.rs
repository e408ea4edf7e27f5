//! Deals rows into buckets: choose the splitters, find each row's bucket, scan, fill the buckets.

use super::key::{Keyed, Keys};
use super::{Selection, TILE, leading_keys, trailing_keys};
use crate::device::thread::sync_threads;
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::bisect::partition_point;
use crate::primitives::{grid, pack};
use crate::rows::Rows;

argument! {
    /// The rows between the buckets, evenly spaced in a sorted sample.
    pub struct Splitters {
        pub rows: Rows,
        pub sample: Selection,
        /// One less than the buckets.
        pub count: u32,
        /// Both halves of each one's key.
        pub keys: GlobalMut<u128>,
    }
}

impl Splitters {
    #[inline(always)]
    fn row(self, splitter: u32) -> u32 {
        let place = u64::from(splitter + 1) * u64::from(self.sample.count);
        self.sample.get((place / u64::from(self.count + 1)) as u32)
    }
}

kernel! {
    /// Writes the keys of the splitters. One thread a splitter.
    pub struct ChooseSplitters {
        pub splitters: Splitters,
    }
}

impl ChooseSplitters {
    fn run(self) {
        let splitters = self.splitters;
        let keys = Keys::new(splitters.rows, splitters.sample);
        for splitter in grid::items(splitters.count) {
            let keyed = keys.of(splitters.row(splitter));
            splitters.keys.store(2 * splitter, keyed.leading);
            splitters.keys.store(2 * splitter + 1, keyed.trailing);
        }
    }
}

kernel! {
    /// Searches the splitters for each row: first among those that fit in shared memory, and then
    /// between two of those. A block should get many rows, to pay for loading them.
    pub struct FindBuckets {
        pub splitters: Splitters,
        pub chosen: Selection,
        /// At first zero. Receives the size of each bucket.
        pub sizes: GlobalMut<u32>,
        /// Receives each row's bucket, and its rank there.
        pub places: GlobalMut<u64>,
    }
}

impl FindBuckets {
    #[inline(always)]
    fn run(self) {
        let splitters = self.splitters;
        let keys = Keys::new(splitters.rows, splitters.sample);
        let spacing = splitters.count.div_ceil(TILE);
        for half in grid::items_in_block(splitters.count / spacing * 2) {
            let splitter = (half / 2 + 1) * spacing - 1;
            let halves = if half % 2 == 0 { leading_keys() } else { trailing_keys() };
            halves.store(half / 2, splitters.keys.load(2 * splitter + half % 2));
        }
        sync_threads();
        for item in grid::items(self.chosen.count) {
            let bucket = self.bucket(keys, keys.of(self.chosen.get(item)), spacing);
            self.places.store(item, pack::pair(bucket, self.sizes.atomic_add(bucket, 1)));
        }
    }

    /// How many splitters come before a row.
    #[inline(always)]
    fn bucket(self, keys: Keys, own: Keyed, spacing: u32) -> u32 {
        let splitters = self.splitters;
        let first = spacing
            * partition_point(0, splitters.count / spacing, |held| {
                let row = || splitters.row((held + 1) * spacing - 1);
                keys.is_before(own, leading_keys().load(held), || trailing_keys().load(held), row)
            });
        partition_point(first, splitters.count.min(first + spacing - 1), |splitter| {
            let half = |half| splitters.keys.load(2 * splitter + half);
            keys.is_before(own, half(0), || half(1), || splitters.row(splitter))
        })
    }
}

kernel! {
    /// Lists the rows bucket by bucket. One thread a row.
    pub struct FillBuckets {
        pub chosen: Selection,
        pub places: Global<u64>,
        /// The sizes of the buckets, scanned.
        pub starts: Global<u32>,
        pub dealt: GlobalMut<u32>,
    }
}

impl FillBuckets {
    fn run(self) {
        for item in grid::items(self.chosen.count) {
            let (bucket, rank) = pack::from_pair(self.places.load(item));
            self.dealt.store(self.starts.load(bucket) + rank, self.chosen.get(item));
        }
    }
}
