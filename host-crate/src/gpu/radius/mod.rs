//! The pairs of rows within a radius, by the plan of [`crate::blocks`].
//! [`cellgraph_kernels::radius`] has the terms.
//!
//! The CPU plans for each class alone. Here all open classes of a step share one plan, so that a
//! launch has work for the whole device.

mod classes;
mod found;
mod part;

use std::ops::Range;

use super::{DeviceRows, Gpu, too_little_memory};
use crate::Result;
use crate::backend::{PairSearch, Sink};
use crate::progress::Progress;
use part::Part;

/// What a row takes beside itself: its kind, a pair, and one dealing into classes.
const SCRATCH_PER_ROW: usize = 4 + 8 + classes::DEALING_BYTES;
/// Room for the masks, in rows, and for the counters and the sample, in bytes.
const MASK_ROWS: usize = 2;
const FIXED_SCRATCH: usize = 4096;

/// Gives `sink` each pair once. Unless `is_planned`, this compares all pairs.
///
/// Rows that do not fit on the device go in parts, and every two parts meet there once.
pub fn pairs(gpu: &Gpu, search: &PairSearch<'_>, is_planned: bool, sink: Sink<'_>) -> Result<()> {
    let bits = DeviceRows::bits_of(search.cells);
    let (room, row_bytes) = (gpu.room()?, DeviceRows::row_bytes(bits));
    let spare = room.saturating_sub(FIXED_SCRATCH + MASK_ROWS * row_bytes);
    // Counters are numbered twice as far as the rows.
    let capacity = (spare / (row_bytes + SCRATCH_PER_ROW)).min(1 << 30);
    if capacity < 2 {
        return Err(too_little_memory(room, bits));
    }
    let progress = Progress::counter("finding pairs, steps done");
    let run =
        |first, second| Part::new(gpu, search, first, second)?.search(is_planned, sink, &progress);
    let (cells, queries) = (0..search.cells.len(), search.cells.len()..search.rows());
    if search.rows() <= capacity {
        return run(cells, queries);
    }
    if search.queries.is_some() {
        let asked = queries.len().min(capacity - cells.len().min(capacity / 2));
        for queries in pieces(queries, asked) {
            pieces(cells.clone(), capacity - asked)
                .try_for_each(|cells| run(cells, queries.clone()))?;
        }
        return Ok(());
    }
    for piece in pieces(cells, capacity / 2) {
        run(piece.clone(), 0..0)?;
        pieces(0..piece.start, capacity / 2).try_for_each(|earlier| run(earlier, piece.clone()))?;
    }
    Ok(())
}

fn pieces(whole: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    whole.clone().step_by(size).map(move |first| first..whole.end.min(first + size))
}
