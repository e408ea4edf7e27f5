//! The pairs that differ in at most one bit of a block: the members are sorted by that block, and each
//! looks into its own bucket and those one bit away (Norouzi, Punjani and Fleet, 2012).

use super::{Members, Search};
use crate::device::warp::warp_vote_any;
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::edge_list::EdgeList;
use crate::primitives::{grid, pack};
use crate::rows::Rows;

argument! {
    /// One of some disjoint blocks, each a row of masks. A pair belongs to the first that it is near in.
    pub struct Block {
        pub masks: Rows,
        pub number: u32,
        /// Its own, which make a key.
        pub bits: u32,
    }
}

impl Block {
    /// Two buckets for each key: that of the targets, and that of the other rows.
    #[inline(always)]
    fn bucket(self, search: Search, row: u32) -> u32 {
        let (mask, words, mut key) =
            (self.masks.row(self.number).cast::<u64>(), search.rows.row(row).cast::<u64>(), 0);
        for at in grid::strided(0, 2 * self.masks.width, 1) {
            let (mut left, word) = (mask.load(at), words.load(at));
            while left != 0 {
                key = key << 1 | u32::from(word & left & left.wrapping_neg() != 0);
                left &= left - 1;
            }
        }
        2 * key + u32::from(row >= search.targets)
    }
}

kernel! {
    /// Counts the members of each bucket, or else puts them in their places. One thread a member.
    pub struct SortByBlock {
        pub search: Search,
        pub block: Block,
        pub members: Members,
        /// At first zero to count, and where each bucket starts to place. Those become the ends.
        pub cursors: GlobalMut<u32>,
        /// Null to count. Receives each member's row and bucket.
        pub sorted: GlobalMut<u64>,
        /// Receives its row folded into one chunk, by exclusive or.
        pub sketches: GlobalMut<u128>,
    }
}

impl SortByBlock {
    fn run(self) {
        let Self { search, members, .. } = self;
        for item in grid::items(members.end - members.first) {
            let row = members.get(search, members.first + item).row;
            let bucket = self.block.bucket(search, row);
            let place = self.cursors.atomic_add(bucket, 1);
            if !self.sorted.is_null() {
                let chunks =
                    grid::strided(0, search.rows.width, 1).map(|at| search.rows.row(row).load(at));
                self.sketches.store(place, chunks.fold(0, |a, b| a ^ b));
                self.sorted.store(place, pack::pair(row, bucket));
            }
        }
    }
}

kernel! {
    /// One thread for each of the sorted members `first..end`. Those of a bucket read alike.
    pub struct ProbeBuckets {
        pub search: Search,
        pub block: Block,
        pub ends: Global<u32>,
        pub sorted: Global<u64>,
        pub sketches: Global<u128>,
        pub first: u32,
        pub end: u32,
        pub pairs: EdgeList,
    }
}

impl ProbeBuckets {
    #[inline(always)]
    fn run(self) {
        for (item, exists) in grid::warp_items(self.end - self.first) {
            let place = self.first + if exists { item } else { 0 };
            let ((row, own), sketch) =
                (pack::from_pair(self.sorted.load(place)), self.sketches.load(place));
            let has_targets = self.search.targets > 0;
            let (mut flips, mut next, mut end) =
                (if exists && own % 2 == 1 { self.block.bits + 1 } else { 0 }, 0, 0);
            while warp_vote_any(next < end || flips > 0) {
                while next >= end && flips > 0 {
                    flips -= 1;
                    let bucket = own ^ (1 << flips & !1) ^ u32::from(has_targets);
                    // Two neighbours differ in parity, so each takes the other for half of the bits.
                    let is_mine = has_targets || flips == 0 || (own.count_ones() ^ flips) & 1 == 1;
                    next = if bucket > 0 { self.ends.load(bucket - 1) } else { 0 };
                    end = if !is_mine {
                        0
                    } else if bucket == own {
                        place
                    } else {
                        self.ends.load(bucket)
                    };
                }
                let (mut is_pair, mut other) = (false, 0);
                if next < end
                    && (sketch ^ self.sketches.load(next)).count_ones() <= self.search.radius
                {
                    other = self.sorted.load(next) as u32;
                    is_pair = self.is_pair(row, other);
                }
                next += 1;
                self.pairs.push(is_pair, row.min(other), row.max(other));
            }
        }
    }

    #[inline(always)]
    fn is_pair(self, a: u32, b: u32) -> bool {
        let (rows, masks) = (self.search.rows, self.block.masks);
        let word = |row, at| rows.row(row).cast::<u64>().load(at);
        let changed = |at| word(a, at) ^ word(b, at);
        let chunks = || grid::strided(0, 2 * rows.width, 1);
        let within = |block| {
            chunks()
                .map(|at| (changed(at) & masks.row(block).cast::<u64>().load(at)).count_ones())
                .sum::<u32>()
        };
        chunks().map(|at| changed(at).count_ones()).sum::<u32>() <= self.search.radius
            && grid::strided(0, self.block.number, 1).all(|block| within(block) > 1)
    }
}
