//! `split`, one level at a time: all groups of a level are halved and regrouped together.
//!
//! A *group* has some cells and a span of bits, and stands for their edges in that span. The ends
//! of such an edge agree on one half of the span. So for each half, a hash of all else deals the
//! cells into buckets. A bucket of one is dropped, a small one is *closed* and compared pair by
//! pair, and the rest are the *open* groups of the next level.
//!
//! A hash only groups: cells that meet by chance cost a comparison, and the bits decide. An edge
//! follows only the half that holds its position, so it is found once.

mod compare;
mod halve;
mod regroup;

pub use compare::CompareCandidates;
pub use halve::HalveGroups;
pub use regroup::{DealHalves, MoveMembers, PlaceGroups};

use crate::device::{Global, GlobalMut, argument};
use crate::primitives::pack;
use crate::rows::CHUNK_BITS;

/// The largest group that is compared pair by pair. No alphabet has more symbols, so a group
/// with one position left comes to be closed.
pub const SMALL_GROUP: u32 = 256;

/// The places in [`Level::totals`].
pub mod total {
    /// The members of closed groups.
    pub const CANDIDATES: u32 = 0;
    /// The members of open groups.
    pub const MEMBERS: u32 = 1;
    /// The open groups.
    pub const GROUPS: u32 = 2;
    /// How many totals there are.
    pub const COUNT: u32 = 3;
}

argument! {
    /// The bits `low..high` of a row.
    pub struct Span {
        pub low: u32,
        pub high: u32,
    }
}

impl Span {
    /// The bits of a chunk that are in the span.
    #[inline(always)]
    pub fn mask(self, chunk: u32) -> u128 {
        let from = |bit: u32| u128::MAX.unbounded_shr(bit.saturating_sub(chunk * CHUNK_BITS));
        from(self.low) & !from(self.high)
    }

    /// The bits before `middle`, and those from it on.
    #[inline(always)]
    fn halves(self, middle: u32) -> (Self, Self) {
        (Self { high: middle, ..self }, Self { low: middle, ..self })
    }
}

/// An open group.
#[derive(Clone, Copy)]
pub struct Group {
    /// Its first member in [`Level::members`].
    pub start: u32,
    pub size: u32,
    pub span: Span,
}

impl Group {
    /// The group as an element of [`Level::groups`].
    #[inline(always)]
    pub fn pack(self) -> u128 {
        pack::quad([self.start, self.size, self.span.low, self.span.high])
    }

    #[inline(always)]
    fn unpack(packed: u128) -> Self {
        let [start, size, low, high] = pack::from_quad(packed);
        Self { start, size, span: Span { low, high } }
    }
}

argument! {
    /// The open groups of one level. Each member has two *sides*, one for each half of the span.
    pub struct Level {
        /// The cells of each group in turn, each paired with the group's number. A cell may be in
        /// many groups. Null at depth 0, where there is one group of all cells.
        pub members: Global<u64>,
        pub groups: Global<u128>,
        /// The bit at which each group's second half starts.
        pub middles: GlobalMut<u32>,
        /// What this level makes: see [`total`].
        pub totals: GlobalMut<u32>,
        pub member_count: u32,
        pub group_count: u32,
        pub depth: u32,
    }
}

impl Level {
    /// A member's cell, and the number of its group.
    #[inline(always)]
    fn member(self, member: u32) -> (u32, u32) {
        if self.depth == 0 { (member, 0) } else { pack::from_pair(self.members.load(member)) }
    }

    #[inline(always)]
    fn group(self, number: u32) -> Group {
        Group::unpack(self.groups.load(number))
    }
}

/// A member of a closed group.
#[derive(Clone, Copy)]
struct Candidate {
    /// The exclusive or of its words, within the group's span. If two cells are neighbours, their
    /// sketches differ in one symbol where the edge is in the span, and else not at all.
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
