//! Sums and scans over a block, through shared memory. All its threads must reach each call.

use super::warp;
use crate::device::shared;
use crate::device::thread::{block_dim_x, sync_threads, thread_idx_x};
use crate::device::warp::{WARP_SIZE, lane_id, warp_shuffle_idx};

/// The most threads of one block.
pub const MAX_BLOCK_SIZE: u32 = 1024;

shared!(warp_totals: [u32; MAX_BLOCK_SIZE / WARP_SIZE]);

/// This warp's number in its block.
#[inline(always)]
pub fn warp_index() -> u32 {
    thread_idx_x() / WARP_SIZE
}

/// Warps in the block.
#[inline(always)]
pub fn warp_count() -> u32 {
    block_dim_x() / WARP_SIZE
}

/// The sum over all threads.
#[inline(always)]
pub fn sum(value: u32) -> u32 {
    warp::sum(exchange_totals(warp::sum(value)))
}

/// The sum over the threads before this one, and the sum over all.
#[inline(always)]
pub fn exclusive_sum(value: u32) -> (u32, u32) {
    let in_warp = warp::inclusive_sum(value);
    let total = exchange_totals(in_warp);
    let end = warp::inclusive_sum(total);
    let before_warp = warp_shuffle_idx(end - total, warp_index());
    (before_warp + in_warp - value, warp_shuffle_idx(end, WARP_SIZE - 1))
}

/// Gives lane `i` of every warp the value of warp `i`'s last lane, or 0 if there is no such warp.
#[inline(always)]
fn exchange_totals(total: u32) -> u32 {
    if lane_id() == WARP_SIZE - 1 {
        warp_totals().store(warp_index(), total);
    }
    sync_threads();
    let total = if lane_id() < warp_count() { warp_totals().load(lane_id()) } else { 0 };
    // The next call overwrites the totals.
    sync_threads();
    total
}
