//! Prefix sums and compaction: reduce, scan the tiles' sums, then scan each tile.
//!
//! No block ever waits for another.

use crate::device::thread::{block_dim_x, thread_idx_x};
use crate::device::{Global, GlobalMut, kernel};
use crate::primitives::{block, grid, pack};

/// Values that one block sums or scans.
pub const TILE: u32 = 8192;

/// Values that a thread moves with one instruction.
const QUAD: u32 = 4;

kernel! {
    /// Sums each tile. One block a tile.
    pub struct SumTiles {
        pub values: Global<u32>,
        pub count: u32,
        pub sums: GlobalMut<u32>,
    }
}

impl SumTiles {
    #[inline(always)]
    fn run(self) {
        for tile in grid::block_items(self.count.div_ceil(TILE)) {
            let end = self.count.min((tile + 1) * TILE);
            let mut sum = 0;
            for at in grid::strided(tile * TILE + thread_idx_x() * QUAD, end, block_dim_x() * QUAD)
            {
                let [a, b, c, d] = load_quad(self.values, at, end);
                sum += a + b + c + d;
            }
            let sum = block::sum(sum);
            if thread_idx_x() == 0 {
                self.sums.store(tile, sum);
            }
        }
    }
}

kernel! {
    /// Replaces each value by the sum of those before it, and writes the total after the last.
    /// One block a tile, and one tile when `count` is 0.
    pub struct ScanTiles {
        pub values: GlobalMut<u32>,
        pub count: u32,
        /// The sum of all earlier tiles; null when there is only one.
        pub starts: Global<u32>,
    }
}

impl ScanTiles {
    #[inline(always)]
    fn run(self) {
        for tile in grid::block_items(self.count.div_ceil(TILE).max(1)) {
            let end = self.count.min((tile + 1) * TILE);
            let mut carried = if self.starts.is_null() { 0 } else { self.starts.load(tile) };
            for first in grid::strided(tile * TILE, end, block_dim_x() * QUAD) {
                let at = first + thread_idx_x() * QUAD;
                let [a, b, c, d] = load_quad(self.values.read_only(), at, end);
                let (before, total) = block::exclusive_sum(a + b + c + d);
                let start = carried + before;
                let sums = [start, start + a, start + a + b, start + a + b + c];
                store_quad(self.values, at, end, sums);
                carried += total;
            }
            if end == self.count && thread_idx_x() == 0 {
                self.values.store(end, carried);
            }
        }
    }
}

#[inline(always)]
fn load_quad(values: Global<u32>, at: u32, end: u32) -> [u32; 4] {
    if at + QUAD <= end {
        pack::from_quad(values.cast::<u128>().load(at / QUAD))
    } else {
        let load = |at| if at < end { values.load(at) } else { 0 };
        [load(at), load(at + 1), load(at + 2), 0]
    }
}

#[inline(always)]
fn store_quad(values: GlobalMut<u32>, at: u32, end: u32, [a, b, c, d]: [u32; 4]) {
    if at + QUAD <= end {
        values.cast::<u128>().store(at / QUAD, pack::quad([a, b, c, d]));
    } else {
        let store = |at, value| {
            if at < end {
                values.store(at, value);
            }
        };
        store(at, a);
        store(at + 1, b);
        store(at + 2, c);
    }
}

kernel! {
    /// Lists the items whose flag was 1, in order.
    pub struct ListFlagged {
        /// The flags after their scan.
        pub places: Global<u32>,
        pub count: u32,
        pub list: GlobalMut<u32>,
    }
}

impl ListFlagged {
    fn run(self) {
        for item in grid::items(self.count) {
            let place = self.places.load(item);
            if self.places.load(item + 1) != place {
                self.list.store(place, item);
            }
        }
    }
}

kernel! {
    /// Writes 0, 1, 2 and so on.
    pub struct Enumerate {
        pub numbers: GlobalMut<u32>,
        pub count: u32,
    }
}

impl Enumerate {
    fn run(self) {
        for item in grid::items(self.count) {
            self.numbers.store(item, item);
        }
    }
}
