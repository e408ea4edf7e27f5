//! Sorts each bucket by a merge sort in shared memory.

use super::key::{Keyed, Keys};
use super::{Selection, TILE, leading_keys, trailing_keys};
use crate::device::thread::sync_threads;
use crate::device::{Global, GlobalMut, Shared, kernel, shared};
use crate::primitives::bisect::partition_point;
use crate::primitives::grid;
use crate::rows::Rows;

shared!(bucket_rows: [u32; TILE]);
shared!(bucket_orders: [u32; 2 * TILE]);

kernel! {
    /// One block a bucket.
    pub struct SortBuckets {
        pub rows: Rows,
        /// The rows, bucket by bucket. If there are several buckets, it is a whole list.
        pub dealt: Selection,
        /// Where each bucket starts, and the last ends; null when there is only one.
        pub starts: Global<u32>,
        pub buckets: u32,
        pub sorted: GlobalMut<u32>,
    }
}

impl SortBuckets {
    #[inline(always)]
    fn run(self) {
        for bucket in grid::block_items(self.buckets) {
            let (mut members, mut sorted) = (self.dealt, self.sorted);
            if !self.starts.is_null() {
                let start = self.starts.load(bucket);
                members.numbers = members.numbers.offset(start.into());
                members.count = self.starts.load(bucket + 1) - start;
                sorted = sorted.offset(start.into());
            }
            if members.count > TILE {
                self.sort_by_counting(members, sorted);
            } else if members.count > 0 {
                self.sort_in_tile(members, sorted);
            }
        }
    }

    /// The keys stay where they are, and only their places in the tile move.
    #[inline(always)]
    fn sort_in_tile(self, members: Selection, sorted: GlobalMut<u32>) {
        let keys = Keys::new(self.rows, members);
        let (mut order, mut merged) = (bucket_orders(), bucket_orders().offset(TILE));
        for place in grid::items_in_block(members.count) {
            let keyed = keys.of(members.get(place));
            leading_keys().store(place, keyed.leading);
            trailing_keys().store(place, keyed.trailing);
            bucket_rows().store(place, keyed.row);
            order.store(place, place);
        }
        sync_threads();
        let mut run = 1;
        while run < members.count {
            merge_runs(keys, order, merged, run, members.count);
            sync_threads();
            (order, merged, run) = (merged, order, 2 * run);
        }
        for rank in grid::items_in_block(members.count) {
            sorted.store(rank, bucket_rows().load(order.load(rank)));
        }
        // The next bucket overwrites the tile.
        sync_threads();
    }

    /// For the rare bucket that is too large: each row counts those before it.
    #[inline(always)]
    fn sort_by_counting(self, members: Selection, sorted: GlobalMut<u32>) {
        for place in grid::items_in_block(members.count) {
            let (row, mut rank) = (members.get(place), 0);
            for other in grid::strided(0, members.count, 1).map(|other| members.get(other)) {
                rank += u32::from(other != row && self.rows.first_difference(row, other, 0).1);
            }
            sorted.store(rank, row);
        }
    }
}

/// Merges sorted runs of `run` in pairs. Each element finds its own rank in the other run.
#[inline(always)]
fn merge_runs(keys: Keys, order: Shared<u32>, merged: Shared<u32>, run: u32, count: u32) {
    for rank in grid::items_in_block(count) {
        let place = order.load(rank);
        let own = Keyed {
            row: bucket_rows().load(place),
            leading: leading_keys().load(place),
            trailing: trailing_keys().load(place),
        };
        let other_run = (rank & !(run - 1)) ^ run;
        let passed = partition_point(other_run, count.min(other_run + run), |other| {
            let other = order.load(other);
            let (trailing, row) = (|| trailing_keys().load(other), || bucket_rows().load(other));
            keys.is_before(own, leading_keys().load(other), trailing, row)
        });
        merged.store((rank & !run) + passed - other_run, place);
    }
}
