//! From rows to cells. Rows arrive in batches, and only the distinct ones stay on the device.
//! When those fill it, they leave as a sorted part, and the host merges the parts.

mod part;

use cellgraph_kernels::primitives::grid::MAX_ITEMS;
use rayon::prelude::*;

pub(super) use part::Part;

use super::{DeviceRows, Gpu};
use crate::engine::Wanted;
use crate::meter::Meter;
use crate::progress::Progress;
use crate::{Error, Result, memory};

/// The size of a batch, until the cells so far are larger.
const BATCH_BYTES: usize = 128 << 20;
/// What sorting a row takes beside the row and its copy: keys, flags and numbers.
const SCRATCH_PER_ROW: usize = 48;
/// Room for the counters that do not grow with the rows.
const FIXED_SCRATCH: usize = 1024;

/// Where the rows come from.
pub(super) trait Supply {
    /// Writes the next rows into `rows`, from row `first` to its end.
    fn fill(&mut self, rows: &DeviceRows, first: u32) -> Result<()>;
}

pub(super) struct CellFinder<'a> {
    gpu: &'a Gpu,
    meter: &'a Meter,
    wanted: Wanted,
    bits: u32,
    /// The most rows that the device can sort at once.
    capacity: usize,
    total: usize,
    done: usize,
    progress: Progress,
}

impl<'a> CellFinder<'a> {
    /// For `total` rows, at least one, of `bits` bits each.
    pub fn new(
        gpu: &'a Gpu,
        meter: &'a Meter,
        wanted: Wanted,
        total: usize,
        bits: u32,
    ) -> Result<Self> {
        let (room, row_bytes) = (gpu.room()?, DeviceRows::row_bytes(bits));
        let capacity = room.saturating_sub(FIXED_SCRATCH) / (2 * row_bytes + SCRATCH_PER_ROW);
        // Hash slots and gathering threads are each fewer than the 64-bit words of the rows.
        let capacity = capacity.min(MAX_ITEMS as usize / (row_bytes / 8));
        if capacity < total.min(2) {
            return Err(super::too_little_memory(room, bits));
        }
        let progress = Progress::new("finding cells", total as u64);
        Ok(Self { gpu, meter, wanted, bits, capacity, total, done: 0, progress })
    }

    /// All cells and, if they never had to leave it, their copy on the device.
    pub fn run(mut self, supply: &mut dyn Supply) -> Result<(Part, Option<DeviceRows>)> {
        let (mut newest, on_device) = self.next_part(supply)?;
        if self.done == self.total {
            return Ok((newest, Some(on_device)));
        }
        drop(on_device);
        // Merged like the digits of a binary counter, so few are held at once.
        let mut waiting: Vec<Part> = Vec::new();
        while self.done < self.total {
            waiting.push(std::mem::replace(&mut newest, self.next_part(supply)?.0));
            let is_last = self.done == self.total;
            while let Some(earlier) =
                waiting.pop_if(|earlier| is_last || earlier.merges <= newest.merges)
            {
                let stride = self.bits.div_ceil(8) as usize;
                newest = self.meter.time("cells", || earlier.merge(newest, stride))?;
            }
        }
        Ok((newest, None))
    }

    fn next_part(&mut self, supply: &mut dyn Supply) -> Result<(Part, DeviceRows)> {
        let gpu = self.gpu;
        let mut part = Part::default();
        let mut known = DeviceRows::allocate(gpu, 0, self.bits)?;
        while let Some(batch) = self.next_batch(known.count() as usize) {
            let first = known.count();
            known = known.extended(batch)?;
            supply.fill(&known, first)?;
            known = gpu.stage(self.meter, "cells", || self.thin_out(known, first, &mut part))?;
            self.done += batch;
            self.progress.advance(batch as u64);
        }
        gpu.stage(self.meter, "cells", || {
            let order = gpu.order_rows(&known)?;
            let cells = known.gather(gpu, &order)?;
            part.cells = cells.download()?;
            if self.wanted.labels || self.wanted.first_rows {
                renumber(&mut part, &order.download()?)?;
            }
            Ok((part, cells))
        })
    }

    /// How many rows to add to the `known` distinct ones, or `None` if the part is complete.
    fn next_batch(&self, known: usize) -> Option<usize> {
        let (left, free) = (self.total - self.done, self.capacity - known);
        // Every batch hashes the known rows again, so it must not be much smaller than they are.
        let batch = (BATCH_BYTES / DeviceRows::row_bytes(self.bits)).max(known).min(free).min(left);
        (batch > 0 && (batch == left || batch > known / 4)).then_some(batch)
    }

    /// Drops the duplicates among the rows from `first` on. Earlier rows keep their numbers.
    fn thin_out(&self, rows: DeviceRows, first: u32, part: &mut Part) -> Result<DeviceRows> {
        let distinct = self.gpu.distinct_rows(&rows, self.wanted.labels)?;
        if let Some(labels) = distinct.labels {
            let added = grow(&mut part.labels, (rows.count() - first) as usize)?;
            labels.read(first as usize, added)?;
        }
        if self.wanted.first_rows {
            let added = grow(&mut part.first_rows, distinct.kept.len() - first as usize)?;
            distinct.kept.read(first as usize, added)?;
            added.iter_mut().for_each(|row| *row = *row - first + self.done as u32);
        }
        match distinct.kept.len() == rows.count() as usize {
            true => Ok(rows),
            false => rows.gather(self.gpu, &distinct.kept),
        }
    }
}

/// Appends `more` numbers and returns them, to be filled in.
fn grow(numbers: &mut Vec<u32>, more: usize) -> Result<&mut [u32]> {
    let old = numbers.len();
    numbers.try_reserve(more).map_err(|error| Error::Memory(format!("out of memory: {error}")))?;
    numbers.resize(old + more, 0);
    Ok(&mut numbers[old..])
}

/// Goes from cells in order of arrival to cells in `order`.
fn renumber(part: &mut Part, order: &[u32]) -> Result<()> {
    if !part.first_rows.is_empty() {
        part.first_rows = order.par_iter().map(|&old| part.first_rows[old as usize]).collect();
    }
    if !part.labels.is_empty() {
        let mut numbers = memory::zeroed::<u32>(order.len())?;
        order.iter().zip(0..).for_each(|(&old, new)| numbers[old as usize] = new);
        part.labels.par_iter_mut().for_each(|label| *label = numbers[*label as usize]);
    }
    Ok(())
}
