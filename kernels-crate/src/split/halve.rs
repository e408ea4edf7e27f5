//! Finds the middle of the positions that really vary in each group, so constant ones cost nothing.

use super::{Group, Level, Span};
use crate::device::warp::{lane_id, warp_shuffle_idx, warp_vote_ballot};
use crate::device::{Global, GlobalMut, kernel};
use crate::primitives::{grid, warp};
use crate::rows::{self, Rows, Symbols};

kernel! {
    /// Marks the bits in which some member of a group differs from its first. One thread a member.
    pub struct MarkVarying {
        pub cells: Rows,
        pub level: Level,
        /// At first zero. Each group has the chunks of its span.
        pub varying: GlobalMut<u128>,
    }
}

impl MarkVarying {
    #[inline(always)]
    fn run(self) {
        let level = self.level;
        for (member, exists) in grid::warp_items(level.member_count) {
            let (cell, own_group) = match exists {
                true => (level.members.load(member), level.group_of.load(member)),
                false => (0, u32::MAX),
            };
            // Open groups are larger than a warp, so this runs once or twice.
            let mut waiting = warp_vote_ballot(exists);
            while waiting != 0 {
                let number = warp_shuffle_idx(own_group, waiting.trailing_zeros());
                waiting &= !warp_vote_ballot(own_group == number);
                self.mark(number, (own_group == number).then_some(cell));
            }
        }
    }

    /// The whole warp marks one group, with the cells of the lanes that are in it.
    #[inline(always)]
    fn mark(self, number: u32, cell: Option<u32>) {
        let group = self.level.group(number);
        let first = self.level.members.load(group.start);
        let (first, row) = (self.cells.row(first), self.cells.row(cell.unwrap_or(first)));
        let mut varying = self.varying.offset(self.level.varying_starts.load(number).into());
        for chunk in group.span.chunks() {
            let changed = first.load(chunk) ^ row.load(chunk);
            let (low, high) = (warp::union(changed as u64), warp::union((changed >> 64) as u64));
            let word = if lane_id() == 0 { low } else { high };
            if lane_id() < 2 && word != 0 {
                varying.cast::<u64>().atomic_or(lane_id(), word);
            }
            varying = varying.offset(1);
        }
    }
}

kernel! {
    /// Narrows each group's span to its varying symbols, and finds their middle. One thread a group.
    pub struct HalveGroups {
        pub level: Level,
        pub symbols: Symbols,
        pub varying: Global<u128>,
        /// Receives the bit at which each group's second half starts.
        pub middles: GlobalMut<u32>,
    }
}

impl HalveGroups {
    fn run(self) {
        for number in grid::items(self.level.group_count) {
            let group = self.level.group(number);
            let chunks = group.span.chunks();
            let varying = self.varying.offset(self.level.varying_starts.load(number).into());
            // Each word of the span: its first bit in the row, and its varying symbols.
            let words = (0..chunks.len() as u32 * 2).map(|index| {
                ((chunks.start * 2 + index) * 64, self.symbols.nonzero(rows::word(varying, index)))
            });

            let mut span = Span { low: u32::MAX, high: 0 };
            let mut count = 0;
            for (start, word) in words.clone().filter(|&(_, word)| word != 0) {
                span.low = span.low.min(start + word.leading_zeros());
                span.high = start + 63 - word.trailing_zeros() + self.symbols.bits;
                count += word.count_ones();
            }
            self.level.groups.store(number, Group { span, ..group }.pack());
            self.middles.store(number, nth_set_bit(words, count / 2));
        }
    }
}

/// The set bit that has `n` others before it.
fn nth_set_bit(words: impl Iterator<Item = (u32, u64)>, mut n: u32) -> u32 {
    for (start, word) in words {
        if n < word.count_ones() {
            let mut skipped = 0;
            for step in (0..6).rev() {
                let more = skipped + (1 << step);
                if (word >> (64 - more)).count_ones() <= n {
                    skipped = more;
                }
            }
            return start + skipped;
        }
        n -= word.count_ones();
    }
    unreachable!("the cells of a group are distinct")
}
