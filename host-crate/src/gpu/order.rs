//! The lexicographic order of rows. [`cellgraph_kernels::order`] explains the method.

use cellgraph_kernels::order::{KeepLongRuns, KeyLayout, MakeSortKeys, SettleShortRuns, Ties};

use super::{Buffer, DeviceRows, Gpu, checked_count};
use crate::Result;

impl Gpu {
    /// Puts the numbers of some `rows` in their lexicographic order. Those rows must be distinct.
    pub fn order_rows(&self, rows: &DeviceRows, numbers: Buffer<u32>) -> Result<Buffer<u32>> {
        let count = checked_count(numbers.len())?;
        let order = self.allocate(numbers.len())?;
        let mut tied = (count > 0).then_some(Tied {
            rows: numbers,
            places: self.enumerate(count)?,
            runs: self.zeroed(count as usize)?,
            run_starts: self.upload(&[0, count])?,
            agreed: self.zeroed(1)?,
        });
        while let Some(mut round) = tied {
            let keys = round.sort(self, rows)?;
            tied = round.settle(self, rows, &keys, &order)?;
        }
        Ok(order)
    }
}

/// The memory behind [`Ties`].
struct Tied {
    rows: Buffer<u32>,
    places: Buffer<u32>,
    runs: Buffer<u32>,
    run_starts: Buffer<u32>,
    agreed: Buffer<u32>,
}

impl Tied {
    fn view(&self) -> Ties {
        Ties {
            rows: self.rows.view_mut(),
            places: self.places.view_mut(),
            runs: self.runs.view_mut(),
            run_starts: self.run_starts.view_mut(),
            agreed: self.agreed.view_mut(),
            count: self.rows.len() as u32,
        }
    }

    fn layout(&self, rows: &DeviceRows) -> KeyLayout {
        KeyLayout::new(rows.bits(), self.rows.len() as u32, self.agreed.len() as u32)
    }

    /// Sorts the rows by their keys, and returns those.
    fn sort(&mut self, gpu: &Gpu, rows: &DeviceRows) -> Result<Buffer<u64>> {
        let ties = self.view();
        let (mut keys, seen) = (gpu.allocate(self.rows.len())?, gpu.zeroed::<u64>(2)?);
        let make = MakeSortKeys {
            rows: rows.view(),
            ties,
            layout: self.layout(rows),
            keys: keys.view_mut(),
            seen: seen.view_mut(),
        };
        gpu.launch(ties.count, make)?;
        let seen = seen.download()?;
        gpu.radix_sort(&mut keys, Some(&mut self.rows), ties.count, seen[0] & seen[1])?;
        Ok(keys)
    }

    /// Writes the rows of short runs to `order`, and returns the rest.
    fn settle(
        &self,
        gpu: &Gpu,
        rows: &DeviceRows,
        keys: &Buffer<u64>,
        order: &Buffer<u32>,
    ) -> Result<Option<Self>> {
        let (ties, keys, layout) = (self.view(), keys.view(), self.layout(rows));
        let still_tied = gpu.allocate(self.rows.len() + 1)?;
        let long_heads = gpu.allocate(self.rows.len() + 1)?;
        let settle = SettleShortRuns {
            rows: rows.view(),
            ties,
            keys,
            layout,
            order: order.view_mut(),
            still_tied: still_tied.view_mut(),
            long_heads: long_heads.view_mut(),
        };
        gpu.launch(ties.count, settle)?;

        let runs = gpu.scan_total(&long_heads)? as usize;
        if runs == 0 {
            return Ok(None);
        }
        let left = gpu.scan_total(&still_tied)? as usize;
        let kept = Self {
            rows: gpu.allocate(left)?,
            places: gpu.allocate(left)?,
            runs: gpu.allocate(left)?,
            run_starts: gpu.allocate(runs + 1)?,
            agreed: gpu.allocate(runs)?,
        };
        let (still_tied, long_heads) = (still_tied.view(), long_heads.view());
        let keep = KeepLongRuns { ties, keys, layout, still_tied, long_heads, kept: kept.view() };
        gpu.launch(ties.count, keep)?;
        Ok(Some(kept))
    }
}
