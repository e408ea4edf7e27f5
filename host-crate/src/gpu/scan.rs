//! Prefix sums and compaction.

use cellgraph_kernels::device::Global;
use cellgraph_kernels::scan::{Enumerate, ListFlagged, ScanTiles, SumTiles, TILE};

use super::{Buffer, Gpu, checked_count};
use crate::Result;

/// Scans arrays of one length, again and again. Freeing device memory waits for the device, so a
/// loop keeps its scratch space here.
pub(super) struct Scanner<'a> {
    gpu: &'a Gpu,
    /// Room for the sums of the tiles, for the sums of their tiles, and so on.
    sums: Vec<Buffer<u32>>,
}

impl<'a> Scanner<'a> {
    pub fn new(gpu: &'a Gpu, len: usize) -> Result<Self> {
        let (mut count, mut sums) = (checked_count(len - 1)?, Vec::new());
        while count > TILE {
            count = count.div_ceil(TILE);
            sums.push(gpu.allocate(count as usize + 1)?);
        }
        Ok(Self { gpu, sums })
    }

    /// As [`Gpu::scan`].
    pub fn scan(&self, values: &Buffer<u32>) -> Result<()> {
        scan_with(self.gpu, values, &self.sums)
    }
}

fn scan_with(gpu: &Gpu, values: &Buffer<u32>, scratch: &[Buffer<u32>]) -> Result<()> {
    let count = values.len() as u32 - 1;
    let scan = |starts| ScanTiles { values: values.view_mut(), count, starts };
    let Some((sums, scratch)) = scratch.split_first() else {
        return gpu.launch_blocks_for(1, count.div_ceil(4), scan(Global::NULL));
    };
    let tiles = count.div_ceil(TILE);
    gpu.launch_blocks(tiles, SumTiles { values: values.view(), count, sums: sums.view_mut() })?;
    scan_with(gpu, sums, scratch)?;
    gpu.launch_blocks(tiles, scan(sums.view()))
}

impl Gpu {
    /// Replaces each value by the sum of those before it, so `n` counts become `n + 1` offsets.
    /// The last element is only written: it receives the total.
    pub fn scan(&self, values: &Buffer<u32>) -> Result<()> {
        Scanner::new(self, values.len())?.scan(values)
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
