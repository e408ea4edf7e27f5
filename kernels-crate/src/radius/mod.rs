//! The pairs of rows within a radius. The host plans which positions a pair must agree on; these
//! kernels deal the rows into classes by a hash of those, and compare the pairs of each class.
//!
//! A small class is *closed*: it is compared at once. The *open* ones go back to the host, which
//! plans further for all of them together. A hash only groups, and the bits decide.

mod compare;
mod deal;
mod probe;

pub use compare::{CompareMembers, WINDOW};
pub use deal::{CountClasses, FillClasses, PlaceClasses, SamplePairs, total};
pub use probe::{Block, ProbeBuckets, SortByBlock};

use crate::device::{Global, argument};
use crate::primitives::pack;
use crate::rows::{Rows, Symbols};

argument! {
    /// The rows of a search.
    pub struct Search {
        pub rows: Rows,
        pub symbols: Symbols,
        /// A number for each row, unless it is null. Only rows of one kind are paired.
        pub kinds: Global<u32>,
        /// If this is not 0, a pair is one of so many first rows, the *targets*, and a later row.
        pub targets: u32,
        pub radius: u32,
    }
}

impl Search {
    #[inline(always)]
    fn kind(self, row: u32) -> u32 {
        if self.kinds.is_null() { 0 } else { self.kinds.load(row) }
    }
}

argument! {
    /// Which of the pairs within the radius to report.
    pub struct Scope {
        /// Rows of masks: the positions that must agree, and then each block that must differ.
        pub masks: Rows,
    }
}

argument! {
    /// The places `first..end` of a list of members, class by class. In a class, targets come first.
    pub struct Members {
        /// Null for all rows in one class.
        pub list: Global<u128>,
        pub first: u32,
        pub end: u32,
    }
}

impl Members {
    #[inline(always)]
    fn get(self, search: Search, place: u32) -> Member {
        if self.list.is_null() {
            let class = Class { start: 0, targets: search.targets, size: search.rows.count };
            return class.member(place, place);
        }
        let [row, start, partners_end, end] = pack::from_quad(self.list.load(place));
        Member { row, start, partners_end, end }
    }
}

/// A row in a class. Its partners are the members from the class's `start` to `partners_end`.
/// Neither number ever falls along a list.
#[derive(Clone, Copy)]
struct Member {
    row: u32,
    start: u32,
    partners_end: u32,
    /// The end of the class.
    end: u32,
}

impl Member {
    #[inline(always)]
    fn pack(self) -> u128 {
        pack::quad([self.row, self.start, self.partners_end, self.end])
    }
}

#[derive(Clone, Copy)]
struct Class {
    start: u32,
    /// 0 in a search that has none.
    targets: u32,
    size: u32,
}

impl Class {
    #[inline(always)]
    fn member(self, row: u32, rank: u32) -> Member {
        let partners = match self.targets {
            0 => rank,
            targets if rank < targets => 0,
            targets => targets,
        };
        Member {
            row,
            start: self.start,
            partners_end: self.start + partners,
            end: self.start + self.size,
        }
    }
}
