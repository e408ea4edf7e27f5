//! Prefix sums and compaction.

use cellgraph_kernels::device::Global;
use cellgraph_kernels::scan::{Enumerate, ListFlagged, ScanTiles, SumTiles, TILE};

use super::{Buffer, Gpu, checked_count};
use crate::Result;

impl Gpu {
    /// Replaces each value by the sum of those before it, so `n` counts become `n + 1` offsets.
    /// The last element is only written: it receives the total.
    pub fn scan(&self, values: &Buffer<u32>) -> Result<()> {
        let count = checked_count(values.len() - 1)?;
        let tiles = count.div_ceil(TILE);
        if tiles <= 1 {
            let scan = ScanTiles { values: values.view_mut(), count, starts: Global::NULL };
            return self.launch_blocks_for(1, count.div_ceil(4), scan);
        }
        let sums = self.allocate(tiles as usize + 1)?;
        self.launch_blocks(
            tiles,
            SumTiles { values: values.view(), count, sums: sums.view_mut() },
        )?;
        self.scan(&sums)?;
        self.launch_blocks(
            tiles,
            ScanTiles { values: values.view_mut(), count, starts: sums.view() },
        )
    }

    /// [`Self::scan`], and the total.
    pub fn scan_total(&self, values: &Buffer<u32>) -> Result<u32> {
        self.scan(values)?;
        values.get(values.len() - 1)
    }

    /// The numbers of the items whose flag is 1, in order. `flags` has one spare element at its
    /// end and is left scanned.
    pub fn compact(&self, flags: &Buffer<u32>) -> Result<Buffer<u32>> {
        let list = self.allocate(self.scan_total(flags)? as usize)?;
        let count = checked_count(flags.len() - 1)?;
        self.launch(count, ListFlagged { places: flags.view(), count, list: list.view_mut() })?;
        Ok(list)
    }

    /// The numbers below `count`.
    pub fn enumerate(&self, count: u32) -> Result<Buffer<u32>> {
        let numbers = self.allocate(count as usize)?;
        self.launch(count, Enumerate { numbers: numbers.view_mut(), count })?;
        Ok(numbers)
    }
}
