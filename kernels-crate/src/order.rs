//! Lexicographic order of distinct rows, most significant bits first.
//!
//! Each round radix-sorts the rows that are still tied by their next bits. Rows with equal keys
//! form a run. A short run is settled by comparing its rows; a long one stays tied.

use crate::device::warp::{WARP_SIZE, lane_id, warp_vote_ballot};
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::{grid, warp};
use crate::rows::{self, CHUNK_BITS, Rows};

/// The longest run that is settled by comparison. A warp sees this far to either side.
const SHORT_RUN: u32 = WARP_SIZE;

argument! {
    /// The rows that are still tied, run after run.
    pub struct Ties {
        pub rows: GlobalMut<u32>,
        /// The place in the final order that each element of `rows` stands for.
        pub places: GlobalMut<u32>,
        /// The number of each element's run.
        pub runs: GlobalMut<u32>,
        pub count: u32,
    }
}

kernel! {
    /// Makes each tied row's key: its run, then `bits` bits of the row from `start` on.
    pub struct MakeSortKeys {
        pub rows: Rows,
        pub ties: Ties,
        pub start: u32,
        /// From 1 to 64.
        pub bits: u32,
        pub keys: GlobalMut<u64>,
        /// One word, at first zero. Receives the bits in which the keys differ.
        pub varying: GlobalMut<u64>,
    }
}

impl MakeSortKeys {
    #[inline(always)]
    fn run(self) {
        let first = self.key(0);
        let mut varying = 0;
        for item in grid::items(self.ties.count) {
            let key = self.key(item);
            self.keys.store(item, key);
            varying |= key ^ first;
        }
        let varying = warp::union(varying);
        if lane_id() == 0 && varying != 0 {
            self.varying.atomic_or(0, varying);
        }
    }

    fn key(self, item: u32) -> u64 {
        let row = self.rows.row(self.ties.rows.load(item));
        let (index, skipped) = (self.start / 64, self.start % 64);
        let mut window = rows::word(row, index) << skipped;
        if skipped + self.bits > 64 && index + 1 < self.rows.width * 2 {
            window |= rows::word(row, index + 1) >> (64 - skipped);
        }
        u64::from(self.ties.runs.load(item)).unbounded_shl(self.bits) | window >> (64 - self.bits)
    }
}

kernel! {
    /// Gives the rows of short runs their final place, and flags the rest.
    pub struct SettleShortRuns {
        pub rows: Rows,
        pub ties: Ties,
        /// Sorted, as `ties.rows` is.
        pub keys: Global<u64>,
        /// The rows of a run agree before this bit.
        pub agreed: u32,
        pub order: GlobalMut<u32>,
        /// Receives 1 for each row of a long run.
        pub still_tied: GlobalMut<u32>,
        /// Receives 1 for the first row of each long run.
        pub long_heads: GlobalMut<u32>,
    }
}

impl SettleShortRuns {
    #[inline(always)]
    fn run(self) {
        for (item, exists) in grid::warp_items(self.ties.count) {
            let earlier = self.run_heads(item.wrapping_sub(WARP_SIZE));
            let here = self.run_heads(item);
            let later = self.run_heads(item + WARP_SIZE);
            if !exists {
                continue;
            }
            let before = ((here << 32 | earlier) << (WARP_SIZE - 1 - lane_id())).leading_zeros();
            let after = ((later << 32 | here) >> (lane_id() + 1)).trailing_zeros();
            let length = before + 1 + after;
            let long = length > SHORT_RUN;
            self.still_tied.store(item, u32::from(long));
            self.long_heads.store(item, u32::from(long && before == 0));
            if !long {
                let row = self.ties.rows.load(item);
                let rank = if length == 1 { 0 } else { self.rank(row, item - before, length) };
                self.order.store(self.ties.places.load(item) - before + rank, row);
            }
        }
    }

    /// One bit for each lane whose item starts a run or lies outside the keys.
    #[inline(always)]
    fn run_heads(self, item: u32) -> u64 {
        let inside = item != 0 && item < self.ties.count;
        warp_vote_ballot(!inside || self.keys.load(item) != self.keys.load(item - 1)).into()
    }

    /// How many rows of the run come before this one.
    fn rank(self, row: u32, first: u32, length: u32) -> u32 {
        let start = self.agreed / CHUNK_BITS;
        let leading = self.rows.row(row).load(start);
        let mut rank = 0;
        for item in first..first + length {
            let other = self.ties.rows.load(item);
            let (mut chunk, mut own, mut theirs) =
                (start, leading, self.rows.row(other).load(start));
            // Distinct rows differ before they end.
            while own == theirs && other != row {
                chunk += 1;
                (own, theirs) = (self.rows.row(row).load(chunk), self.rows.row(other).load(chunk));
            }
            rank += u32::from(theirs < own);
        }
        rank
    }
}

kernel! {
    /// Keeps the rows of long runs for the next round.
    pub struct KeepLongRuns {
        pub ties: Ties,
        /// The flags of [`SettleShortRuns`], scanned.
        pub still_tied: Global<u32>,
        pub long_heads: Global<u32>,
        pub kept: Ties,
    }
}

impl KeepLongRuns {
    fn run(self) {
        for item in grid::items(self.ties.count) {
            let place = self.still_tied.load(item);
            if self.still_tied.load(item + 1) != place {
                self.kept.rows.store(place, self.ties.rows.load(item));
                self.kept.places.store(place, self.ties.places.load(item));
                self.kept.runs.store(place, self.long_heads.load(item + 1) - 1);
            }
        }
    }
}
