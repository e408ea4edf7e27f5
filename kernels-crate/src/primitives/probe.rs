//! A kernel that only applies each warp and block primitive, so that tests see them one by one,
//! compiled as they ship.

use super::{block, grid, warp};
use crate::device::thread::{block_dim_x, thread_idx_x};
use crate::device::warp::warp_match_any;
use crate::device::{Global, GlobalMut, kernel};

/// Results for each value.
pub const RESULTS: u32 = 10;

kernel! {
    /// One block for each `block_dim_x()` values.
    pub struct ProbePrimitives {
        pub values: Global<u32>,
        pub blocks: u32,
        /// The lengths of two lists, at first zero.
        pub lengths: GlobalMut<u32>,
        /// [`RESULTS`] for each value, in the order of the code.
        pub results: GlobalMut<u32>,
    }
}

impl ProbePrimitives {
    /// A thread's results by plain loops, all but the two that depend on the order of warps.
    pub fn expected(block: &[u32], thread: usize) -> [u32; 8] {
        let (lane, value) = (thread % 32, block[thread]);
        let warp = &block[thread - lane..][..32];
        [
            warp.iter().sum(),
            warp.iter().fold(0, |most, &value| value.max(most)),
            warp.iter().fold(0, |bits, value| bits | value),
            warp[..=lane].iter().sum(),
            warp[..lane].iter().filter(|&&other| other == value).count() as u32,
            block.iter().sum(),
            block[..thread].iter().sum(),
            block.iter().sum(),
        ]
    }

    #[inline(always)]
    fn run(self) {
        for block in grid::block_items(self.blocks) {
            let item = block * block_dim_x() + thread_idx_x();
            let value = self.values.load(item);
            let results = self.results.offset((item * RESULTS).into());
            results.store(0, warp::sum(value));
            results.store(1, warp::reduce(value, u32::max));
            results.store(2, (warp::union(u64::from(value) << 24) >> 24) as u32);
            results.store(3, warp::inclusive_sum(value));
            results.store(4, warp::rank_among(warp_match_any(value)));
            results.store(5, block::sum(value));
            let (before, total) = block::exclusive_sum(value);
            results.store(6, before);
            results.store(7, total);
            results.store(8, warp::append(self.lengths, value % 2 == 1));
            results.store(9, warp::reserve(self.lengths.offset(1), value));
        }
    }
}
