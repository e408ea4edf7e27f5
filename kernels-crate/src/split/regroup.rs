//! Forms the next level: join equal halves, make room for each new group, move the members in.

use super::{Candidate, Group, Level, SMALL_GROUP, Side};
use crate::device::warp::warp_vote_any;
use crate::device::{Global, GlobalMut, kernel};
use crate::primitives::{grid, hash, pack, warp};
use crate::rows::Rows;

/// How many totals [`PlaceGroups`] keeps.
pub const TOTALS: usize = 4;

/// In place of a group's number: the group is closed.
const CLOSED: u32 = u32::MAX;

kernel! {
    /// Gathers the sides whose keys are equal. The first to arrive leads. One thread a side.
    pub struct JoinHalves {
        pub cells: Rows,
        pub level: Level,
        pub middles: Global<u32>,
        /// [`hash::SLOTS_PER_ITEM`] empty slots for each side. Each half of each group has its own part.
        pub table: GlobalMut<u32>,
        /// At first zero. Receives how many sides follow each leader.
        pub followers: GlobalMut<u32>,
        /// Receives each side's leader, and its rank in the new group.
        pub joined: GlobalMut<u64>,
    }
}

impl JoinHalves {
    fn run(self) {
        let row_of = |side: u32| self.cells.row(self.level.members.load(side / 2));
        let sides = self.level.member_count * 2;
        for side in grid::items(sides) {
            let Side { group, key, .. } = Side::new(self.level, self.middles, side);
            let row = row_of(side);
            let mut hash = 0;
            for chunk in key.chunks() {
                hash = hash::mix(hash, row.load(chunk) & key.mask(chunk));
            }
            let same = |other| {
                let other = row_of(other);
                key.chunks()
                    .all(|chunk| (row.load(chunk) ^ other.load(chunk)) & key.mask(chunk) == 0)
            };
            let part = (group.start * 2 + side % 2 * group.size) * hash::SLOTS_PER_ITEM;
            let size = group.size * hash::SLOTS_PER_ITEM;
            let table = hash::Table::new(self.table.offset(part.into()), size, sides);
            let (_, leader) = table.claim(hash, side, same);
            let rank = if leader == side { 0 } else { self.followers.atomic_add(leader, 1) + 1 };
            self.joined.store(side, pack::pair(leader, rank));
        }
    }
}

kernel! {
    /// Each leader with followers takes room for its group. One thread a side.
    pub struct PlaceGroups {
        pub level: Level,
        pub middles: Global<u32>,
        pub symbol_bits: u32,
        pub followers: Global<u32>,
        /// Receives, for each such leader, the group's start and its number.
        pub places: GlobalMut<u64>,
        /// Receive [`Level::groups`] and [`Level::varying_starts`] of the next level.
        pub next_groups: GlobalMut<u128>,
        pub next_varying_starts: GlobalMut<u32>,
        /// At first zero: candidates, members of open groups, open groups, chunks of their spans.
        pub totals: GlobalMut<u32>,
    }
}

impl PlaceGroups {
    #[inline(always)]
    fn run(self) {
        let total = |index| self.totals.offset(index);
        for (side, exists) in grid::warp_items(self.level.member_count * 2) {
            let size = 1 + if exists { self.followers.load(side) } else { 0 };
            let mut open = false;
            if warp_vote_any(size > SMALL_GROUP) {
                let span = Side::new(self.level, self.middles, if exists { side } else { 0 }).rest;
                open = size > SMALL_GROUP && span.high - span.low > self.symbol_bits;
                let start = warp::reserve(total(1), if open { size } else { 0 });
                let number = warp::append(total(2), open);
                let chunks = if open { span.chunks().len() as u32 } else { 0 };
                let varying_start = warp::reserve(total(3), chunks);
                if open {
                    self.next_groups.store(number, Group { start, size, span }.pack());
                    self.next_varying_starts.store(number, varying_start);
                    self.places.store(side, pack::pair(start, number));
                }
            }
            let closed = size > 1 && !open;
            if warp_vote_any(closed) {
                let start = warp::reserve(total(0), if closed { size } else { 0 });
                if closed {
                    self.places.store(side, pack::pair(start, CLOSED));
                }
            }
        }
    }
}

kernel! {
    /// Moves each side's cell into its new group, unless it is alone. One thread a side.
    pub struct MoveMembers {
        pub cells: Rows,
        pub level: Level,
        pub middles: Global<u32>,
        pub followers: Global<u32>,
        pub joined: Global<u64>,
        pub places: Global<u64>,
        pub next: Level,
        pub candidates: GlobalMut<u128>,
    }
}

impl MoveMembers {
    fn run(self) {
        for side in grid::items(self.level.member_count * 2) {
            let (leader, rank) = pack::from_pair(self.joined.load(side));
            if rank == 0 && self.followers.load(side) == 0 {
                continue;
            }
            let (start, group) = pack::from_pair(self.places.load(leader));
            let cell = self.level.members.load(side / 2);
            if group == CLOSED {
                let chunks = Side::new(self.level, self.middles, side).rest.chunks();
                let folded =
                    chunks.fold(0, |folded, chunk| folded ^ self.cells.row(cell).load(chunk));
                let sketch = (folded >> 64) as u64 ^ folded as u64;
                self.candidates.store(start + rank, Candidate { sketch, cell, rank }.pack());
            } else {
                self.next.members.store(start + rank, cell);
                self.next.group_of.store(start + rank, group);
            }
        }
    }
}
