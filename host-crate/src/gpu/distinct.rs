//! Removal of duplicate rows.

use std::ops::Range;

use cellgraph_kernels::device::GlobalMut;
use cellgraph_kernels::distinct::{InsertRows, ListKeptRows, Renumber, RowSet};
use cellgraph_kernels::primitives::hash::SLOTS_PER_ITEM;

use super::{Buffer, DeviceRows, Gpu, checked_count};
use crate::Result;
use crate::backend::Wanted;

/// One of each kind of row.
pub struct Distinct {
    /// Their numbers: the known rows in order, then the others in any. Where first rows are wanted,
    /// each is the lowest of its kind.
    pub kept: Buffer<u32>,
    /// Where labels are wanted: for every row, the index in `kept` of the row that it equals.
    pub labels: Option<Buffer<u32>>,
}

/// Finds the distinct rows as they arrive.
pub struct Sieve<'a> {
    gpu: &'a Gpu,
    set: RowSet,
    keep_lowest: bool,
    table: Buffer<u32>,
    added: Buffer<u32>,
    found: Distinct,
}

impl<'a> Sieve<'a> {
    /// The first `known` of the `rows` must be there already, and be distinct.
    pub fn new(gpu: &'a Gpu, rows: &'a DeviceRows, known: u32, wanted: Wanted) -> Result<Self> {
        let count = rows.count() as usize;
        let kept = gpu.allocate(count)?;
        let labels = wanted.labels.then(|| gpu.allocate(count)).transpose()?;
        let table = gpu.filled(checked_count(count * SLOTS_PER_ITEM as usize)? as usize, 0xff)?;
        let added = gpu.zeroed(1)?;
        let set = RowSet {
            rows: rows.view(),
            table: table.view_mut(),
            kept: kept.view_mut(),
            known,
            added: added.view_mut(),
        };
        let found = Distinct { kept, labels };
        let sieve = Self { gpu, set, keep_lowest: wanted.first_rows, table, added, found };
        sieve.insert(0..known)?;
        Ok(sieve)
    }

    /// Takes in some more of the rows.
    pub fn insert(&self, rows: Range<u32>) -> Result<()> {
        let Self { set, keep_lowest, .. } = *self;
        let slots = self.found.labels.as_ref().map_or(GlobalMut::NULL, Buffer::view_mut);
        let (first, count) = (rows.start, rows.len() as u32);
        self.gpu.launch(count, InsertRows { set, first, count, keep_lowest, slots })
    }

    /// The outcome, once all rows are in.
    pub fn finish(self) -> Result<Distinct> {
        let Self { gpu, set, mut found, .. } = self;
        let count = set.known + self.added.get(0)?;
        found.kept.truncate(count as usize);
        gpu.launch(count, ListKeptRows { set, count, number_slots: found.labels.is_some() })?;
        if let Some(labels) = &found.labels {
            let (numbers, count) = (labels.view_mut(), set.rows.count);
            gpu.launch(count, Renumber { numbers, count, table: self.table.view() })?;
        }
        Ok(found)
    }
}
