//! Shuffles and votes. All 32 lanes must reach each call, so there is no mask to pass.
//!
//! These are LLVM intrinsics and not `asm!`, because only intrinsics are known to be convergent.

use super::{on_device, thread};

/// Lanes in a warp.
pub const WARP_SIZE: u32 = 32;

#[cfg(target_arch = "nvptx64")]
const ALL_LANES: u32 = u32::MAX;

#[cfg(target_arch = "nvptx64")]
unsafe extern "unadjusted" {
    #[link_name = "llvm.nvvm.bar.warp.sync"]
    fn barrier(lanes: u32);
    #[link_name = "llvm.nvvm.shfl.sync.idx.i32"]
    fn shuffle_index(lanes: u32, value: u32, lane: u32, last_lane: u32) -> u32;
    #[link_name = "llvm.nvvm.shfl.sync.up.i32"]
    fn shuffle_up(lanes: u32, value: u32, distance: u32, first_lane: u32) -> u32;
    #[link_name = "llvm.nvvm.shfl.sync.bfly.i32"]
    fn shuffle_butterfly(lanes: u32, value: u32, flip: u32, last_lane: u32) -> u32;
    #[link_name = "llvm.nvvm.vote.ballot.sync"]
    fn vote_ballot(lanes: u32, vote: bool) -> u32;
    #[link_name = "llvm.nvvm.vote.any.sync"]
    fn vote_any(lanes: u32, vote: bool) -> bool;
    #[link_name = "llvm.nvvm.match.any.sync.i32"]
    fn match_any(lanes: u32, value: u32) -> u32;
}

/// This thread's number in its warp.
#[inline(always)]
pub fn lane_id() -> u32 {
    thread::thread_idx_x() % WARP_SIZE
}

/// Waits for the whole warp, and orders its memory accesses.
#[inline(always)]
pub fn sync_warp() {
    on_device!(=> barrier(ALL_LANES))
}

/// The `value` of the given lane.
#[inline(always)]
pub fn warp_shuffle_idx(value: u32, lane: u32) -> u32 {
    on_device!(value, lane => shuffle_index(ALL_LANES, value, lane, WARP_SIZE - 1))
}

/// The `value` of the lane `distance` below, or this lane's own where there is none.
#[inline(always)]
pub fn warp_shuffle_up(value: u32, distance: u32) -> u32 {
    on_device!(value, distance => shuffle_up(ALL_LANES, value, distance, 0))
}

/// The `value` of lane `lane_id() ^ flip`.
#[inline(always)]
pub fn warp_shuffle_xor(value: u32, flip: u32) -> u32 {
    on_device!(value, flip => shuffle_butterfly(ALL_LANES, value, flip, WARP_SIZE - 1))
}

/// One bit for each lane that votes true.
#[inline(always)]
pub fn warp_vote_ballot(vote: bool) -> u32 {
    on_device!(vote => vote_ballot(ALL_LANES, vote))
}

/// Whether any lane votes true.
#[inline(always)]
pub fn warp_vote_any(vote: bool) -> bool {
    on_device!(vote => vote_any(ALL_LANES, vote))
}

/// One bit for each lane that has the same `value` as this one.
#[inline(always)]
pub fn warp_match_any(value: u32) -> u32 {
    on_device!(value => match_any(ALL_LANES, value))
}
