//! Forms the next level: deal the sides into buckets, make room for each, move the members in.
//!
//! Each half of a group has as many buckets as the group has members.

use super::{Candidate, Group, Level, SMALL_GROUP, Span, total};
use crate::device::warp::warp_vote_any;
use crate::device::{Global, GlobalMut, kernel};
use crate::primitives::team::Team;
use crate::primitives::{grid, hash, pack, warp};
use crate::rows::{CHUNK_BITS, Rows};

/// The bucket of a side whose half is empty.
const NO_BUCKET: u32 = u32::MAX;

/// A placed bucket holds this with the number of its open group.
const OPEN: u32 = 1 << 31;
/// Or it holds this plus the start of its closed group. Less is the size of a dropped bucket.
const CLOSED: u32 = 2;

kernel! {
    /// Finds the bucket and the sketch of both sides of each member. One thread a member.
    pub struct DealHalves {
        pub cells: Rows,
        pub level: Level,
        pub symbol_bits: u32,
        /// At first zero. Receives the size of each bucket.
        pub buckets: GlobalMut<u32>,
        /// Receives the first side of every member and then the second, each as a candidate whose
        /// cell is its bucket.
        pub sides: GlobalMut<u128>,
    }
}

impl DealHalves {
    #[inline(always)]
    fn run(self) {
        let (level, team) = (self.level, Team::for_width(self.cells.width));
        for (member, exists) in grid::warp_items(level.member_count) {
            let (cell, number) = level.member(if exists { member } else { 0 });
            let (group, middle) = (level.group(number), level.middles.load(number));
            let request = [cell, group.span.low, middle, group.span.high];
            let [hash_0, low_0, high_0, hash_1, low_1, high_1] =
                team.serve(request, |request| self.summarise(team, request), |a, b| a ^ b);

            let first = 2 * group.start + hash::bucket(hash_0.into(), group.size);
            let second = 2 * group.start + group.size + hash::bucket(hash_1.into(), group.size);
            let first = if exists && group.span.low < middle { first } else { NO_BUCKET };
            let first = self.join(first, pack::pair(low_0, high_0));
            let second =
                self.join(if exists { second } else { NO_BUCKET }, pack::pair(low_1, high_1));
            if exists {
                self.sides.store(member, first);
                self.sides.store(level.member_count + member, second);
            }
        }
    }

    /// For each half: a hash of the bits outside it, and the two words of a sketch of those inside.
    #[inline(always)]
    fn summarise(self, team: Team, [cell, low, middle, high]: [u32; 4]) -> [u32; 6] {
        let (first, second) = Span { low, high }.halves(middle);
        // A group was dealt by all the bits outside its span, so those rarely differ. They may at
        // the root, and in the end they must part the cells that have met by chance.
        let (start, end) = match self.level.depth == 0 || high - low == self.symbol_bits {
            true => (0, self.cells.width),
            false => (low / CHUNK_BITS, high.div_ceil(CHUNK_BITS)),
        };
        let mut summary = [0; 6];
        for chunk in team.share(start, end) {
            let bits = self.cells.row(cell).load(chunk);
            let mut add = |at: usize, half: Span| {
                let inside = bits & half.mask(chunk);
                let hash = hash::of_chunk(self.level.depth, chunk, bits ^ inside);
                let (low, high) = pack::from_pair((inside >> 64) as u64 ^ inside as u64);
                summary[at] ^= hash as u32;
                summary[at + 1] ^= low;
                summary[at + 2] ^= high;
            };
            add(0, first);
            add(3, second);
        }
        summary
    }

    #[inline(always)]
    fn join(self, bucket: u32, sketch: u64) -> u128 {
        let rank = warp::count_in(self.buckets, (bucket != NO_BUCKET).then_some(bucket));
        Candidate { sketch, cell: bucket, rank }.pack()
    }
}

kernel! {
    /// Each bucket of two or more takes room for its group. One thread a bucket.
    pub struct PlaceGroups {
        pub level: Level,
        /// Holds each bucket's size, and receives its place.
        pub buckets: GlobalMut<u32>,
        pub next_groups: GlobalMut<u128>,
    }
}

impl PlaceGroups {
    #[inline(always)]
    fn run(self) {
        let total = |index: u32| self.level.totals.offset(index.into());
        for (bucket, exists) in grid::warp_items(self.level.member_count * 2) {
            let size = if exists { self.buckets.load(bucket) } else { 0 };
            let (open, closed) = (size > SMALL_GROUP, (2..=SMALL_GROUP).contains(&size));
            if warp_vote_any(open) {
                let start = warp::reserve(total(total::MEMBERS), if open { size } else { 0 });
                let number = warp::append(total(total::GROUPS), open);
                if open {
                    let span = self.half_of(bucket);
                    self.next_groups.store(number, Group { start, size, span }.pack());
                    self.buckets.store(bucket, OPEN | number);
                }
            }
            if warp_vote_any(closed) {
                let start = warp::reserve(total(total::CANDIDATES), if closed { size } else { 0 });
                if closed {
                    self.buckets.store(bucket, CLOSED + start);
                }
            }
        }
    }

    #[inline(always)]
    fn half_of(self, bucket: u32) -> Span {
        let (_, number) = self.level.member(bucket / 2);
        let group = self.level.group(number);
        let (first, second) = group.span.halves(self.level.middles.load(number));
        if bucket < 2 * group.start + group.size { first } else { second }
    }
}

kernel! {
    /// Moves each side's cell into its new group, unless it is alone. One thread a side.
    pub struct MoveMembers {
        pub level: Level,
        pub sides: Global<u128>,
        pub buckets: Global<u32>,
        pub next_groups: Global<u128>,
        pub next_members: GlobalMut<u64>,
        pub candidates: GlobalMut<u128>,
    }
}

impl MoveMembers {
    fn run(self) {
        let members = self.level.member_count;
        for index in grid::items(members * 2) {
            let side = Candidate::unpack(self.sides.load(index));
            let place = if side.cell == NO_BUCKET { 0 } else { self.buckets.load(side.cell) };
            if place < CLOSED {
                continue;
            }
            let (cell, _) =
                self.level.member(if index < members { index } else { index - members });
            if place < OPEN {
                self.candidates
                    .store(place - CLOSED + side.rank, Candidate { cell, ..side }.pack());
            } else {
                let start = Group::unpack(self.next_groups.load(place - OPEN)).start;
                self.next_members.store(start + side.rank, pack::pair(cell, place - OPEN));
            }
        }
    }
}
