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
        /// A row of one word is its own sketch, and need not be read.
        pub row_bits: u32,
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
            let most = warp::reduce(own.rank, u32::max);
            for done in grid::strided(0, most, u32::BITS) {
                let others = self.candidates.offset((item - own.rank + done).into());
                let mut close = self.close_sketches(own, others, own.rank.saturating_sub(done));
                while warp_vote_any(close != 0) {
                    let (mut is_edge, mut cell) = (false, 0);
                    if close != 0 {
                        let other = Candidate::unpack(others.load(close.ilog2()));
                        close ^= 1 << close.ilog2();
                        (is_edge, cell) = (self.is_wanted_edge(own, other), other.cell);
                    }
                    self.edges.push(is_edge, own.cell.min(cell), own.cell.max(cell));
                }
            }
        }
    }

    /// One bit for each of the first `count` `others`, up to 32, that may be a neighbour.
    fn close_sketches(self, own: Candidate, others: Global<u128>, count: u32) -> u32 {
        let mut close = 0;
        for step in 0..count.min(u32::BITS) {
            let changed =
                self.symbols.nonzero(own.sketch ^ Candidate::unpack(others.load(step)).sketch);
            close |= u32::from(changed.count_ones() == 1) << step;
        }
        close
    }

    fn is_wanted_edge(self, own: Candidate, other: Candidate) -> bool {
        let wanted = self.wanted.low..self.wanted.high;
        if self.row_bits <= u64::BITS {
            return wanted.contains(&(own.sketch ^ other.sketch).leading_zeros());
        }
        let (row, other) = (self.cells.row(own.cell), self.cells.row(other.cell));
        let (mut differences, mut position) = (0, 0);
        for chunk in 0..self.cells.width {
            let changed = row.load(chunk) ^ other.load(chunk);
            if changed != 0 {
                let symbols = self.symbols.nonzero_in_chunk(changed);
                differences += symbols.count_ones();
                position = chunk * CHUNK_BITS + symbols.leading_zeros();
            }
        }
        differences == 1 && wanted.contains(&position)
    }
}
