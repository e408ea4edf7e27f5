//! A thread's place in its one-dimensional launch, and the block barrier.

use super::on_device;
#[cfg(target_arch = "nvptx64")]
use core::arch::nvptx;

/// This thread's number in its block.
#[inline(always)]
pub fn thread_idx_x() -> u32 {
    on_device!(=> nvptx::_thread_idx_x() as u32)
}

/// This block's number in the grid.
#[inline(always)]
pub fn block_idx_x() -> u32 {
    on_device!(=> nvptx::_block_idx_x() as u32)
}

/// Threads in a block: a multiple of 32.
#[inline(always)]
pub fn block_dim_x() -> u32 {
    on_device!(=> nvptx::_block_dim_x() as u32)
}

/// Blocks in the grid.
#[inline(always)]
pub fn grid_dim_x() -> u32 {
    on_device!(=> nvptx::_grid_dim_x() as u32)
}

/// This thread's number in the grid.
#[inline(always)]
pub fn index_1d() -> u32 {
    block_idx_x() * block_dim_x() + thread_idx_x()
}

/// Waits for the whole block.
///
/// A function that calls this must be `#[inline(always)]`, or LLVM may copy the call into both
/// arms of a branch.
#[inline(always)]
pub fn sync_threads() {
    on_device!(=> nvptx::_syncthreads())
}
