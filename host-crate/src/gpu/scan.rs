//! Prefix sums.

use cellgraph_kernels::scan::{Enumerate, ScanTiles, SumTiles, Tiles};

use super::{Buffer, Gpu, checked_count};
use crate::Result;

impl Gpu {
    /// Replaces each value by the sum of those before it, so `n` counts become `n + 1` offsets.
    /// The last element is only written: it receives the total.
    pub fn scan(&self, values: &Buffer<u32>) -> Result<()> {
        let count = checked_count(values.len() - 1)?;
        let tiles = Tiles::new(values.view_mut(), count);
        let sums = self.allocate(tiles.tiles as usize - 1)?;
        self.launch_blocks(tiles.tiles - 1, SumTiles { tiles, sums: sums.view_mut() })?;
        self.launch_blocks_for(
            tiles.tiles,
            count.div_ceil(4),
            ScanTiles { tiles, sums: sums.view() },
        )
    }

    /// The numbers below `count`.
    pub fn enumerate(&self, count: u32) -> Result<Buffer<u32>> {
        let numbers = self.allocate(count as usize)?;
        self.launch(count, Enumerate { numbers: numbers.view_mut(), count })?;
        Ok(numbers)
    }
}
