//! Loops that share out items, so that a kernel is right on a grid of any size.

use crate::device::thread::{block_dim_x, block_idx_x, grid_dim_x, index_1d, thread_idx_x};
use crate::device::warp::lane_id;

/// The most items of one loop. With [`MAX_THREADS`] it keeps item numbers within 32 bits.
pub const MAX_ITEMS: u32 = 1 << 31;

/// The most threads of one launch.
pub const MAX_THREADS: u32 = 1 << 30;

/// `first`, `first + step` and so on, below `end`. Compiles to fewer instructions than `step_by`.
#[inline(always)]
pub fn strided(first: u32, end: u32, step: u32) -> impl Iterator<Item = u32> {
    let mut next = first;
    core::iter::from_fn(move || {
        let item = next;
        next = next.wrapping_add(step);
        (item < end).then_some(item)
    })
}

/// This thread's share of `count` items, one thread an item.
#[inline(always)]
pub fn items(count: u32) -> impl Iterator<Item = u32> {
    strided(index_1d(), count, grid_dim_x() * block_dim_x())
}

/// As [`items`], but a warp stays together, so the body may shuffle and vote.
///
/// Yields the item and whether it exists: lanes past the end get `false`.
#[inline(always)]
pub fn warp_items(count: u32) -> impl Iterator<Item = (u32, bool)> {
    strided(index_1d() - lane_id(), count, grid_dim_x() * block_dim_x())
        .map(move |first| (first + lane_id(), first + lane_id() < count))
}

/// This block's share of `count` items, one block an item.
#[inline(always)]
pub fn block_items(count: u32) -> impl Iterator<Item = u32> {
    strided(block_idx_x(), count, grid_dim_x())
}

/// This thread's share of `count` items that its block works on alone.
#[inline(always)]
pub fn items_in_block(count: u32) -> impl Iterator<Item = u32> {
    strided(thread_idx_x(), count, block_dim_x())
}
