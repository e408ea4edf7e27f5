//! Finds the edges inside the closed groups.

use super::{Candidate, SMALL_GROUP};
use crate::device::thread::{block_dim_x, sync_threads};
use crate::device::warp::{WARP_SIZE, lane_id, sync_warp, warp_vote_ballot};
use crate::device::{Global, Shared, kernel, shared};
use crate::edge_list::EdgeList;
use crate::primitives::{block, grid, pack, warp};
use crate::rows::{Rows, Symbols};

/// A tile's first group may start this far before it.
const HALO: u32 = SMALL_GROUP;
const HELD: u32 = HALO + CompareCandidates::TILE;
/// Sketches that a thread compares in one turn of its loop.
const UNROLLED: u32 = 8;
/// The most pairs that wait in a warp's queue.
const QUEUE: u32 = 2 * WARP_SIZE;

shared!(held_sketches: [u64; HELD]);
shared!(held_cells_and_ranks: [u64; HELD]);
shared!(close_pairs: [u32; block::MAX_BLOCK_SIZE / WARP_SIZE * QUEUE]);

kernel! {
    /// Compares each candidate with the earlier ones of its group. One block a tile.
    ///
    /// Sketches in shared memory rule out nearly all pairs. The rest wait until there is one for
    /// every lane of the warp, and then their rows decide.
    pub struct CompareCandidates {
        pub cells: Rows,
        pub symbols: Symbols,
        pub candidates: Global<u128>,
        /// One number: how many there are.
        pub count: Global<u32>,
        pub edges: EdgeList,
    }
}

impl CompareCandidates {
    /// The candidates of one block.
    pub const TILE: u32 = 512;

    #[inline(always)]
    fn run(self) {
        let count = self.count.load(0);
        let queue = close_pairs().offset(block::warp_index() * QUEUE);
        for tile in grid::block_items(count.div_ceil(Self::TILE)) {
            let end = HALO + Self::TILE.min(count - tile * Self::TILE);
            self.hold(tile * Self::TILE, end);
            sync_threads();
            let mut waiting = 0;
            for first in grid::strided(HALO + block::warp_index() * WARP_SIZE, end, block_dim_x()) {
                waiting = self.compare(first + lane_id(), end, queue, waiting);
            }
            if waiting > 0 {
                self.decide(queue, waiting);
            }
            sync_threads();
        }
    }

    /// Loads the tile that starts at candidate `first`, and the rest of its first group.
    #[inline(always)]
    fn hold(self, first: u32, end: u32) {
        let start = HALO - Candidate::unpack(self.candidates.load(first)).rank;
        for place in grid::items_in_block(end) {
            let packed = if place < start { 0 } else { self.candidates.load(first + place - HALO) };
            held_sketches().store(place, packed as u64);
            held_cells_and_ranks().store(place, (packed >> 64) as u64);
        }
    }

    /// Queues the close pairs of the candidate at each lane's `place`. Returns how many now wait.
    #[inline(always)]
    fn compare(self, place: u32, end: u32, queue: Shared<u32>, mut waiting: u32) -> u32 {
        let (place, rank) = match place < end {
            true => (place, pack::from_pair(held_cells_and_ranks().load(place)).1),
            false => (HALO, 0),
        };
        let (sketch, most) = (held_sketches().load(place), warp::reduce(rank, u32::max));
        for done in grid::strided(0, most, u32::BITS) {
            let (last, count) = (place - done - 1, u32::BITS.min(most - done));
            let mut close = match self.symbols.bits {
                1 => close_sketches(last, count, |other| sketch ^ other),
                _ => close_sketches(last, count, |other| self.symbols.nonzero(sketch ^ other)),
            };
            close &= !u32::MAX.unbounded_shl(rank.saturating_sub(done));
            loop {
                let lanes = warp_vote_ballot(close != 0);
                if lanes == 0 {
                    break;
                }
                if close != 0 {
                    let pair = place << 16 | (last - close.ilog2());
                    queue.store(waiting + warp::rank_among(lanes), pair);
                    close ^= 1 << close.ilog2();
                }
                waiting += lanes.count_ones();
                if waiting >= WARP_SIZE {
                    waiting -= WARP_SIZE;
                    self.decide(queue.offset(waiting), WARP_SIZE);
                }
            }
        }
        waiting
    }

    /// Reads the rows of `count` pairs, one for each lane at most, and reports the edges.
    #[inline(always)]
    fn decide(self, pairs: Shared<u32>, count: u32) {
        sync_warp();
        let (mut a, mut b) = (0, 0);
        if lane_id() < count {
            let cell = |place| pack::from_pair(held_cells_and_ranks().load(place)).0;
            let pair = pairs.load(lane_id());
            (a, b) = (cell(pair >> 16), cell(pair & 0xffff));
        }
        sync_warp();
        let differences = |bits| self.symbols.nonzero_in_chunk(bits).count_ones();
        let distance = self.cells.compare_by_teams(a, b, differences);
        self.edges.push(distance == 1, a.min(b), a.max(b));
    }
}

/// One bit for each sketch from `last` backwards, at least `count` of them, that has `changed` in
/// one symbol.
#[inline(always)]
fn close_sketches(last: u32, count: u32, changed: impl Fn(u64) -> u64) -> u32 {
    let mut close = 0;
    for done in grid::strided(0, count, UNROLLED) {
        let (others, mut found) = (held_sketches().offset(last - done + 1 - UNROLLED), 0);
        for step in 0..UNROLLED {
            let other = others.load(UNROLLED - 1 - step);
            found |= u32::from(changed(other).count_ones() == 1) << step;
        }
        close |= found << done;
    }
    close
}
