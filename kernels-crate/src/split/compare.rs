//! Finds the edges inside the closed groups.

use super::{Candidate, Span};
use crate::device::warp::warp_vote_any;
use crate::device::{Global, kernel};
use crate::edge_list::EdgeList;
use crate::primitives::{grid, warp};
use crate::rows::{CHUNK_BITS, Rows, Symbols};

kernel! {
    /// Compares each candidate with the earlier ones of its group. One thread a candidate.
    ///
    /// The lanes of one group read the same address at each step. Sketches rule out nearly all
    /// pairs, and the rows decide the rest.
    pub struct CompareCandidates {
        pub cells: Rows,
        pub symbols: Symbols,
        pub candidates: Global<u128>,
        pub count: u32,
        /// Only edges whose position is in this span are reported.
        pub wanted: Span,
        pub edges: EdgeList,
    }
}

impl CompareCandidates {
    #[inline(always)]
    fn run(self) {
        for (item, exists) in grid::warp_items(self.count) {
            // A lane past the end acts as the first of a group, which has nobody before it.
            let item = if exists { item } else { 0 };
            let own = Candidate::unpack(self.candidates.load(item));
            let group = self.candidates.offset((item - own.rank).into());
            for step in 0..warp::reduce(own.rank, u32::max) {
                // A lane that has finished meets itself, at distance 0.
                let other = Candidate::unpack(group.load(step.min(own.rank)));
                let close = self.symbols.nonzero(own.sketch ^ other.sketch).count_ones() == 1;
                if warp_vote_any(close) {
                    let is_edge = close && self.is_wanted_edge(own.cell, other.cell);
                    self.edges.push(is_edge, own.cell.min(other.cell), own.cell.max(other.cell));
                }
            }
        }
    }

    fn is_wanted_edge(self, cell: u32, other: u32) -> bool {
        let (row, other) = (self.cells.row(cell), self.cells.row(other));
        let (mut differences, mut position) = (0, 0);
        for chunk in 0..self.cells.width {
            let changed = row.load(chunk) ^ other.load(chunk);
            if changed != 0 {
                let symbols = self.symbols.nonzero_in_chunk(changed);
                differences += symbols.count_ones();
                position = chunk * CHUNK_BITS + symbols.leading_zeros();
            }
        }
        differences == 1 && (self.wanted.low..self.wanted.high).contains(&position)
    }
}
