//! Prefix sums in two launches: sum each tile, then scan each tile.
//!
//! There are so few tiles that each adds up those before it, and no block waits for another.

use crate::device::thread::{block_dim_x, thread_idx_x};
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::{block, grid, pack};

/// A tile has a multiple of this many values.
pub const TILE: u32 = 8192;

/// The most tiles of a scan.
const MAX_TILES: u32 = 1024;

/// Values that a thread moves with one instruction.
const QUAD: u32 = 4;

argument! {
    /// Some values in tiles. One block works on a tile.
    pub struct Tiles {
        values: GlobalMut<u32>,
        count: u32,
        length: u32,
        /// At least 1.
        pub tiles: u32,
    }
}

impl Tiles {
    /// The first `count` of `values`.
    pub fn new(values: GlobalMut<u32>, count: u32) -> Self {
        let length = count.div_ceil(MAX_TILES).max(1).next_multiple_of(TILE);
        Self { values, count, length, tiles: count.div_ceil(length).max(1) }
    }

    #[inline(always)]
    fn bounds(self, tile: u32) -> (u32, u32) {
        (tile * self.length, self.count.min((tile + 1) * self.length))
    }
}

kernel! {
    /// Sums each tile but the last.
    pub struct SumTiles {
        pub tiles: Tiles,
        pub sums: GlobalMut<u32>,
    }
}

impl SumTiles {
    #[inline(always)]
    fn run(self) {
        for tile in grid::block_items(self.tiles.tiles - 1) {
            let (start, end) = self.tiles.bounds(tile);
            let sum = sum_in_block(self.tiles.values.read_only(), start, end);
            if thread_idx_x() == 0 {
                self.sums.store(tile, sum);
            }
        }
    }
}

kernel! {
    /// Replaces each value by the sum of those before it, and writes the total after the last.
    pub struct ScanTiles {
        pub tiles: Tiles,
        pub sums: Global<u32>,
    }
}

impl ScanTiles {
    #[inline(always)]
    fn run(self) {
        let values = self.tiles.values;
        for tile in grid::block_items(self.tiles.tiles) {
            let (start, end) = self.tiles.bounds(tile);
            let mut carried = if tile == 0 { 0 } else { sum_in_block(self.sums, 0, tile) };
            for first in grid::strided(start, end, block_dim_x() * QUAD) {
                let at = first + thread_idx_x() * QUAD;
                let [a, b, c, d] = load_quad(values.read_only(), at, end);
                let (before, total) = block::exclusive_sum(a + b + c + d);
                let start = carried + before;
                store_quad(values, at, end, [start, start + a, start + a + b, start + a + b + c]);
                carried += total;
            }
            if end == self.tiles.count && thread_idx_x() == 0 {
                values.store(end, carried);
            }
        }
    }
}

#[inline(always)]
fn sum_in_block(values: Global<u32>, start: u32, end: u32) -> u32 {
    let mut sum = 0;
    for at in grid::strided(start + thread_idx_x() * QUAD, end, block_dim_x() * QUAD) {
        let [a, b, c, d] = load_quad(values, at, end);
        sum += a + b + c + d;
    }
    block::sum(sum)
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
