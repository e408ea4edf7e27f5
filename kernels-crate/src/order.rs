//! Lexicographic order of distinct rows, most significant bits first.
//!
//! Each round radix-sorts the rows that are still tied. Rows with equal keys form a run. A short
//! run is settled by comparing its rows; a long one stays tied.
//!
//! A key says where the row leaves the middle row of its run, and what follows there. So a round
//! skips any shared prefix, and sparse rows take a few rounds and not one for every word.

use crate::device::warp::{WARP_SIZE, lane_id, warp_vote_ballot};
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::{grid, pack, warp};
use crate::radix::DIGIT_BITS;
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
        /// For each run, its first element; and then `count`.
        pub run_starts: GlobalMut<u32>,
        /// For each run, the bit before which its rows agree.
        pub agreed: GlobalMut<u32>,
        pub count: u32,
    }
}

argument! {
    /// The parts of a key. From the top: the run, the fork, and a window of the row after the fork.
    ///
    /// Rows below the middle row sort by where they leave it, and rows above it by the reverse.
    /// The fork is that bit for the former, and counts on backwards for the latter.
    pub struct KeyLayout {
        row_bits: u32,
        fork_bits: u32,
        window_bits: u32,
    }
}

impl KeyLayout {
    /// Keys for `count` rows of `row_bits` bits in `runs` runs.
    pub fn new(row_bits: u32, count: u32, runs: u32) -> Self {
        let fork_bits = pack::bits_to_number(2 * row_bits);
        let fixed = pack::bits_to_number(runs) + fork_bits;
        // The bits that would separate a run's rows if they were random, and a digit more.
        // Wider keys cost more passes than they save rounds.
        let enough = 2 * (count / runs).ilog2() + DIGIT_BITS;
        let key_bits = (fixed + enough).next_multiple_of(DIGIT_BITS).min(u64::BITS);
        let window_bits = (key_bits - fixed).min(row_bits);
        Self { row_bits, fork_bits, window_bits }
    }

    /// `window` starts after the bit at which the row `leaves`, which is set if it is `above`.
    fn key(self, run: u32, (leaves, above): (u32, bool), window: u64) -> u64 {
        let fork = if above { 2 * self.row_bits - 1 - leaves } else { leaves };
        (u64::from(run) << self.fork_bits | u64::from(fork)) << self.window_bits
            | window >> (u64::BITS - self.window_bits)
    }

    /// Rows with this key agree before this bit.
    fn agreed(self, key: u64) -> u32 {
        let fork = (key >> self.window_bits) as u32 & ((1 << self.fork_bits) - 1);
        let leaves = fork.min(2 * self.row_bits - 1 - fork);
        (leaves + 1 + self.window_bits).min(self.row_bits - 1)
    }
}

kernel! {
    /// Makes each tied row's key.
    pub struct MakeSortKeys {
        pub rows: Rows,
        pub ties: Ties,
        pub layout: KeyLayout,
        pub keys: GlobalMut<u64>,
        /// Two words, at first zero. Receive the bits that some key has set, and clear.
        pub seen: GlobalMut<u64>,
    }
}

impl MakeSortKeys {
    #[inline(always)]
    fn run(self) {
        let (mut set, mut clear) = (0, 0);
        for item in grid::items(self.ties.count) {
            let key = self.key(item);
            self.keys.store(item, key);
            (set, clear) = (set | key, clear | !key);
        }
        let (set, clear) = (warp::union(set), warp::union(clear));
        if lane_id() < 2 {
            self.seen.atomic_or(lane_id(), if lane_id() == 0 { set } else { clear });
        }
    }

    fn key(self, item: u32) -> u64 {
        let ties = self.ties;
        let (row, run) = (ties.rows.load(item), ties.runs.load(item));
        let middle =
            ties.rows.load((ties.run_starts.load(run) + ties.run_starts.load(run + 1)) / 2);
        let fork = match row == middle {
            // The last of the forks below. A row that shares it is settled by comparison.
            true => (self.layout.row_bits - 1, false),
            false => self.rows.first_difference(row, middle, ties.agreed.load(run)),
        };
        self.layout.key(run, fork, rows::window(self.rows.row(row), self.rows.width, fork.0 + 1))
    }
}

kernel! {
    /// Gives the rows of short runs their final place, and flags the rest.
    pub struct SettleShortRuns {
        pub rows: Rows,
        pub ties: Ties,
        /// Sorted, as `ties.rows` is.
        pub keys: Global<u64>,
        pub layout: KeyLayout,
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
        let start = self.layout.agreed(self.keys.load(first)) / CHUNK_BITS;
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
        pub keys: Global<u64>,
        pub layout: KeyLayout,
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
            if self.still_tied.load(item + 1) == place {
                continue;
            }
            let run = self.long_heads.load(item + 1) - 1;
            self.kept.rows.store(place, self.ties.rows.load(item));
            self.kept.places.store(place, self.ties.places.load(item));
            self.kept.runs.store(place, run);
            if self.long_heads.load(item) == run {
                self.kept.run_starts.store(run, place);
                self.kept.agreed.store(run, self.layout.agreed(self.keys.load(item)));
            }
            if place + 1 == self.kept.count {
                self.kept.run_starts.store(run + 1, self.kept.count);
            }
        }
    }
}
