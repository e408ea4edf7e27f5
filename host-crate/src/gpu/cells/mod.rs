//! From rows to cells. Rows arrive in batches, and only the distinct ones stay on the device.
//! When those fill it, they leave as a sorted part, and the host merges the parts.

mod part;
mod supply;

use cellgraph_kernels::primitives::grid::MAX_ITEMS;
use rayon::prelude::*;

use part::Part;
use supply::Supply;

use super::{Buffer, DeviceRows, Distinct, Gpu, Sieve};
use crate::backend::meter::Meter;
use crate::backend::{Source, Wanted};
use crate::progress::Progress;
use crate::{Error, Result, memory};

/// The size of a batch, until the cells so far are larger.
const BATCH_BYTES: usize = 128 << 20;
/// What sorting a row takes beside the row and its copy: slots, places and numbers.
const SCRATCH_PER_ROW: usize = 32;
/// Room for the counters that do not grow with the rows.
const FIXED_SCRATCH: usize = 1024;

/// The cells of `source`, whose rows have `bits` bits. If they never had to leave the device, they
/// are only there, and the part has none.
pub(super) fn find(
    gpu: &Gpu,
    source: Source<'_>,
    bits: u32,
    wanted: Wanted,
    meter: &Meter,
) -> Result<(Part, Option<DeviceRows>)> {
    let total = source.rows();
    if total == 0 {
        return gpu.stage(meter, "cells", || Ok((Part::default(), None)));
    }
    let supply = Supply::new(gpu, source, meter)?;
    let (room, row_bytes) = (gpu.room()?, DeviceRows::row_bytes(bits));
    let capacity = room.saturating_sub(FIXED_SCRATCH) / (2 * row_bytes + SCRATCH_PER_ROW);
    // Hash slots and gathering threads are each fewer than the 64-bit words of the rows.
    let capacity = capacity.min(MAX_ITEMS as usize / (row_bytes / 8));
    if capacity < total.min(2) {
        return Err(super::too_little_memory(room, bits));
    }
    if total <= capacity {
        let at_first = total.min(BATCH_BYTES / row_bytes + 1);
        gpu.stage(meter, "cells", || gpu.reserve(at_first * (2 * row_bytes + SCRATCH_PER_ROW)))?;
    }
    let progress = Progress::new("finding cells", total as u64);
    CellFinder { gpu, meter, supply, wanted, bits, capacity, total, done: 0, progress }.run()
}

struct CellFinder<'a> {
    supply: Supply<'a>,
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

impl CellFinder<'_> {
    fn run(mut self) -> Result<(Part, Option<DeviceRows>)> {
        let (newest, on_device) = self.next_part()?;
        if self.done == self.total {
            return Ok((newest, Some(on_device)));
        }
        let mut newest = self.download((newest, on_device))?;
        // Merged like the digits of a binary counter, so few are held at once.
        let mut waiting: Vec<Part> = Vec::new();
        while self.done < self.total {
            let next = self.next_part()?;
            waiting.push(std::mem::replace(&mut newest, self.download(next)?));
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

    fn download(&self, (mut part, cells): (Part, DeviceRows)) -> Result<Part> {
        part.cells = self.gpu.stage(self.meter, "cells", || cells.download())?;
        Ok(part)
    }

    fn next_part(&mut self) -> Result<(Part, DeviceRows)> {
        let gpu = self.gpu;
        let mut part = Part::default();
        let mut rows = DeviceRows::allocate(gpu, 0, self.bits)?;
        let mut distinct = gpu.allocate(0)?;
        while let Some(batch) = self.next_batch(distinct.len()) {
            let first = distinct.len() as u32;
            rows = gpu.stage(self.meter, "cells", || rows.gather(gpu, &distinct, batch))?;
            drop(distinct);
            let sieve =
                gpu.stage(self.meter, "cells", || Sieve::new(gpu, &rows, first, self.wanted))?;
            self.supply.fill(gpu, self.meter, &rows, first, &sieve)?;
            distinct =
                gpu.stage(self.meter, "cells", || self.note(sieve.finish()?, first, &mut part))?;
            self.done += batch;
            self.progress.advance(batch as u64)?;
        }
        gpu.stage(self.meter, "cells", || {
            let order = gpu.order_rows(&rows, &distinct)?;
            let cells = rows.gather(gpu, &order, 0)?;
            if self.wanted.labels || self.wanted.first_rows {
                renumber(&mut part, &distinct.download()?, &order.download()?)?;
            } else {
                gpu.wait()?;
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

    /// Notes the rows from `first` on in `part`, where cells are numbered in order of arrival for
    /// now. Returns the distinct rows.
    fn note(&self, distinct: Distinct, first: u32, part: &mut Part) -> Result<Buffer<u32>> {
        if let Some(labels) = distinct.labels {
            let added = grow(&mut part.labels, labels.len() - first as usize)?;
            labels.read(first as usize, added)?;
        }
        if self.wanted.first_rows {
            let added = grow(&mut part.first_rows, distinct.kept.len() - first as usize)?;
            distinct.kept.read(first as usize, added)?;
            added.iter_mut().for_each(|row| *row = *row - first + self.done as u32);
        }
        Ok(distinct.kept)
    }
}

/// Appends `more` numbers and returns them, to be filled in.
fn grow(numbers: &mut Vec<u32>, more: usize) -> Result<&mut [u32]> {
    let old = numbers.len();
    numbers.try_reserve(more).map_err(|error| Error::Memory(format!("out of memory: {error}")))?;
    numbers.resize(old + more, 0);
    Ok(&mut numbers[old..])
}

/// Goes from one order of the cells to another. Both list the same rows.
fn renumber(part: &mut Part, arrival: &[u32], sorted: &[u32]) -> Result<()> {
    let mut cell_of_row =
        memory::zeroed::<u32>(arrival.iter().max().map_or(0, |&row| row as usize + 1))?;
    sorted.iter().zip(0..).for_each(|(&row, cell)| cell_of_row[row as usize] = cell);
    let cell = |old: usize| cell_of_row[arrival[old] as usize];
    part.labels.par_iter_mut().for_each(|label| *label = cell(*label as usize));
    let mut first_rows = memory::zeroed(part.first_rows.len())?;
    part.first_rows.iter().enumerate().for_each(|(old, &row)| first_rows[cell(old) as usize] = row);
    part.first_rows = first_rows;
    Ok(())
}
