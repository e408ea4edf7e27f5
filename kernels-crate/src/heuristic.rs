//! The paper's Algorithms 1 and 2: compare all pairs that the pivots do not rule out.

use crate::device::thread::{block_dim_x, thread_idx_x};
use crate::device::warp::{WARP_SIZE, lane_id, sync_warp, warp_shuffle_xor, warp_vote_ballot};
use crate::device::{Global, GlobalMut, kernel, shared};
use crate::edge_list::EdgeList;
use crate::primitives::{block, grid, warp};
use crate::rows::{Rows, Symbols};

shared!(surviving_cells: [u32; block::MAX_BLOCK_SIZE]);

kernel! {
    /// Algorithm 1: the Hamming distance from a pivot to every cell. One block a pair.
    pub struct PivotDistances {
        pub cells: Rows,
        pub symbols: Symbols,
        pub pivot: u32,
        pub distances: GlobalMut<u32>,
    }
}

impl PivotDistances {
    #[inline(always)]
    fn run(self) {
        let pivot = self.cells.row(self.pivot).cast::<u32>();
        for cell in grid::block_items(self.cells.count) {
            let row = self.cells.row(cell).cast::<u32>();
            let mut differences = 0;
            for word in grid::items_in_block(self.cells.width * 4) {
                let changed = pivot.load(word) ^ row.load(word);
                differences += self.symbols.nonzero(changed.into()).count_ones();
            }
            let distance = block::sum(differences);
            if thread_idx_x() == 0 {
                self.distances.store(cell, distance);
            }
        }
    }
}

kernel! {
    /// Algorithm 2: the edges from each of the cells `first..first + count` to later cells.
    /// One block a cell. With no pivots this is the naive algorithm.
    ///
    /// Each thread tests one pair against the pivots. A pair that survives goes to a team of
    /// threads, one for each segment of the rows. The paper's team is the whole block, which
    /// would leave most lanes idle unless rows are very long.
    pub struct CompareAllPairs {
        pub cells: Rows,
        pub symbols: Symbols,
        /// By pivot and then by cell.
        pub distances: Global<u32>,
        pub pivots: u32,
        /// A team has `1 << team_bits` threads, at most a warp.
        pub team_bits: u32,
        pub first: u32,
        pub count: u32,
        pub edges: EdgeList,
    }
}

impl CompareAllPairs {
    #[inline(always)]
    fn run(self) {
        let warp_start = block::warp_index() * WARP_SIZE;
        let survivors = surviving_cells().offset(warp_start);
        for cell in grid::block_items(self.count).map(|item| self.first + item) {
            for first in grid::strided(cell + 1 + warp_start, self.cells.count, block_dim_x()) {
                let other = first + lane_id();
                let survives = other < self.cells.count && self.may_be_neighbours(cell, other);
                let lanes = warp_vote_ballot(survives);
                if lanes == 0 {
                    continue;
                }
                if survives {
                    survivors.store(warp::rank_among(lanes), other);
                }
                sync_warp();
                for served in grid::strided(0, lanes.count_ones(), WARP_SIZE >> self.team_bits) {
                    let turn = served + (lane_id() >> self.team_bits);
                    // A team with nothing to do compares the cell with itself.
                    let other = if turn < lanes.count_ones() { survivors.load(turn) } else { cell };
                    self.compare(cell, other);
                }
                sync_warp();
            }
        }
    }

    /// By the triangle inequality, neighbours are about equally far from every pivot.
    fn may_be_neighbours(self, cell: u32, other: u32) -> bool {
        (0..self.pivots).all(|pivot| {
            let distances = self.distances.offset(u64::from(pivot) * u64::from(self.cells.count));
            distances.load(cell).abs_diff(distances.load(other)) <= 1
        })
    }

    #[inline(always)]
    fn compare(self, cell: u32, other: u32) {
        let team = 1 << self.team_bits;
        let member = lane_id() & (team - 1);
        let mut differences = 0;
        for chunk in grid::strided(member, self.cells.width, team) {
            let changed = self.cells.row(cell).load(chunk) ^ self.cells.row(other).load(chunk);
            differences += self.symbols.nonzero_in_chunk(changed).count_ones();
            if differences >= 2 {
                break;
            }
        }
        for step in 0..self.team_bits {
            differences += warp_shuffle_xor(differences, 1 << step);
        }
        self.edges.push(differences == 1 && member == 0, cell, other);
    }
}
