//! Finds the middle of the positions that really vary in each group, so constant ones cost nothing.
//!
//! Any middle gives the same edges, so a sample of the members is enough.

use super::{Group, Level, total};
use crate::device::kernel;
use crate::device::thread::index_1d;
use crate::device::warp::{WARP_SIZE, lane_id, warp_shuffle_idx};
use crate::primitives::{grid, warp};
use crate::rows::{self, Rows, Symbols};

/// From this depth on a span is cut in its plain middle, which bounds the levels on any input.
const SAMPLED_LEVELS: u32 = 16;

kernel! {
    /// Writes [`Level::middles`], and clears [`Level::totals`]. One warp a group.
    pub struct HalveGroups {
        pub cells: Rows,
        pub level: Level,
        pub symbols: Symbols,
    }
}

impl HalveGroups {
    #[inline(always)]
    fn run(self) {
        if index_1d() < total::COUNT {
            self.level.totals.store(index_1d(), 0);
        }
        for (thread, _) in grid::warp_items(self.level.group_count * WARP_SIZE) {
            let middle = self.middle(self.level.group(thread / WARP_SIZE));
            if lane_id() == 0 {
                self.level.middles.store(thread / WARP_SIZE, middle);
            }
        }
    }

    #[inline(always)]
    fn middle(self, group: Group) -> u32 {
        let spread = u64::from(lane_id()) * u64::from(group.size) / u64::from(WARP_SIZE);
        let (cell, _) = self.level.member(group.start + spread as u32);
        let (first_word, end_word) = (group.span.low / 64, group.span.high.div_ceil(64));
        let mut count = 0;
        for word in grid::strided(first_word, end_word, 1) {
            count += self.varying(cell, group, word).count_ones();
        }
        if count < 2 || self.level.depth >= SAMPLED_LEVELS {
            let half = (group.span.high - group.span.low) / 2;
            return group.span.low + (half & !(self.symbols.bits - 1));
        }
        let (mut word, mut before) = (first_word, count / 2);
        loop {
            let varying = self.varying(cell, group, word);
            if before < varying.count_ones() {
                return word * 64 + nth_set_bit(varying, before);
            }
            (word, before) = (word + 1, before - varying.count_ones());
        }
    }

    /// The first bit of each symbol of a word that is in the span and differs between the lanes.
    #[inline(always)]
    fn varying(self, cell: u32, group: Group, word: u32) -> u64 {
        let own = rows::word(self.cells.row(cell), word);
        let of_first_lane = |bits: u64| u64::from(warp_shuffle_idx(bits as u32, 0));
        let changed = warp::union(own ^ (of_first_lane(own >> 32) << 32 | of_first_lane(own)));
        let in_span = group.span.mask(word / 2) >> (64 * (1 - word % 2));
        self.symbols.nonzero(changed & in_span as u64)
    }
}

/// The set bit that has `n` others before it, counted from the top.
#[inline(always)]
fn nth_set_bit(word: u64, n: u32) -> u32 {
    let mut skipped = 0;
    for step in (0..6).rev() {
        let more = skipped + (1 << step);
        if (word >> (64 - more)).count_ones() <= n {
            skipped = more;
        }
    }
    skipped
}
