//! `split`, one level at a time: all groups of a level are halved and regrouped together.
//!
//! A *group* is a set of cells that agree outside a span of bits. Two of them at distance 1 also
//! agree on one half of that span, so each cell joins two new groups, one for each half. A group
//! of one is dropped, a small one is *closed* and compared pair by pair, and the rest stay *open*
//! for the next level. An edge follows only the half that holds its position, so it is found once.

mod compare;
mod halve;
mod regroup;

pub use compare::CompareCandidates;
pub use halve::{HalveGroups, MarkVarying};
pub use regroup::{JoinHalves, MoveMembers, PlaceGroups, TOTALS};

use crate::device::{Global, GlobalMut, argument};
use crate::primitives::pack;
use crate::rows::CHUNK_BITS;
use core::ops::Range;

/// The largest group that is compared pair by pair, unless it has only one position left.
pub const SMALL_GROUP: u32 = 32;

argument! {
    /// The bits `low..high` of a row.
    pub struct Span {
        pub low: u32,
        pub high: u32,
    }
}

impl Span {
    /// The chunks that the span overlaps.
    #[inline(always)]
    pub fn chunks(self) -> Range<u32> {
        self.low / CHUNK_BITS..self.high.div_ceil(CHUNK_BITS)
    }

    /// The bits of a chunk that are in the span.
    #[inline(always)]
    pub fn mask(self, chunk: u32) -> u128 {
        let from = |bit: u32| u128::MAX.unbounded_shr(bit.saturating_sub(chunk * CHUNK_BITS));
        from(self.low) & !from(self.high)
    }
}

/// An open group.
#[derive(Clone, Copy)]
pub struct Group {
    /// Its first member in [`Level::members`].
    pub start: u32,
    pub size: u32,
    /// Its cells agree outside these bits.
    pub span: Span,
}

impl Group {
    /// The group as an element of [`Level::groups`].
    #[inline(always)]
    pub fn pack(self) -> u128 {
        pack::quad([self.start, self.size, self.span.low, self.span.high])
    }
}

argument! {
    /// The open groups of one level.
    pub struct Level {
        /// The cells of each group in turn. A cell may be in many groups.
        pub members: GlobalMut<u32>,
        /// The group of each member.
        pub group_of: GlobalMut<u32>,
        pub groups: GlobalMut<u128>,
        /// Where each group's chunks start in the table of varying bits.
        pub varying_starts: GlobalMut<u32>,
        pub member_count: u32,
        pub group_count: u32,
    }
}

impl Level {
    #[inline(always)]
    fn group(self, number: u32) -> Group {
        let [start, size, low, high] = pack::from_quad(self.groups.load(number));
        Group { start, size, span: Span { low, high } }
    }
}

/// One side of a halved group. Side `2 * member + half` is that member's part in it.
struct Side {
    group: Group,
    /// The bits on which the cells of a new group agree.
    key: Span,
    /// The bits in which they may still differ.
    rest: Span,
}

impl Side {
    #[inline(always)]
    fn new(level: Level, middles: Global<u32>, side: u32) -> Self {
        let number = level.group_of.load(side / 2);
        let (group, middle) = (level.group(number), middles.load(number));
        let first = Span { low: group.span.low, high: middle };
        let second = Span { low: middle, high: group.span.high };
        let (key, rest) = if side.is_multiple_of(2) { (first, second) } else { (second, first) };
        Self { group, key, rest }
    }
}

/// A member of a closed group.
#[derive(Clone, Copy)]
struct Candidate {
    /// The exclusive or of its words. Those of two neighbours differ in exactly one symbol.
    sketch: u64,
    cell: u32,
    /// How many members of its group lie just before it.
    rank: u32,
}

impl Candidate {
    #[inline(always)]
    fn pack(self) -> u128 {
        u128::from(self.sketch) | u128::from(pack::pair(self.cell, self.rank)) << 64
    }

    #[inline(always)]
    fn unpack(packed: u128) -> Self {
        let (cell, rank) = pack::from_pair((packed >> 64) as u64);
        Self { sketch: packed as u64, cell, rank }
    }
}
