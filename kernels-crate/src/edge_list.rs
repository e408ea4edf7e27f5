//! Where every search puts the edges that it finds.

use crate::device::warp::{lane_id, warp_shuffle_idx, warp_vote_ballot};
use crate::device::{GlobalMut, argument};
use crate::primitives::{pack, warp};

argument! {
    /// A list that goes on counting when it is full, so the host can make room and run again.
    pub struct EdgeList {
        /// Pairs of cells, the lower first.
        pub edges: GlobalMut<u64>,
        /// One number: the edges found, stored or not.
        pub found: GlobalMut<u64>,
        pub capacity: u32,
    }
}

impl EdgeList {
    /// Adds the edge of each lane that has one, with one atomic. The whole warp must call this.
    #[inline(always)]
    pub fn push(self, is_edge: bool, lower: u32, higher: u32) {
        let lanes = warp_vote_ballot(is_edge);
        if lanes == 0 {
            return;
        }
        let mut start = 0;
        if lane_id() == 0 {
            let found = self.found.atomic_add(0, lanes.count_ones().into());
            start = found.min(self.capacity.into()) as u32;
        }
        let place = warp_shuffle_idx(start, 0) + warp::rank_among(lanes);
        if is_edge && place < self.capacity {
            self.edges.store(place, pack::pair(lower, higher));
        }
    }
}
