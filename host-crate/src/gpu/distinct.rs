//! Removal of duplicate rows.

use cellgraph_kernels::distinct::{FlagFirstRows, InsertRows, Renumber};
use cellgraph_kernels::primitives::hash::SLOTS_PER_ITEM;

use super::{Buffer, DeviceRows, Gpu, checked_count};
use crate::Result;

/// Which rows repeat no earlier one.
pub struct Distinct {
    /// Their numbers, in order.
    pub kept: Buffer<u32>,
    /// If asked for: for every row, the index in `kept` of the row that it equals.
    pub labels: Option<Buffer<u32>>,
}

impl Gpu {
    pub fn distinct_rows(&self, rows: &DeviceRows, want_labels: bool) -> Result<Distinct> {
        let count = rows.count();
        let slots = checked_count(count as usize * SLOTS_PER_ITEM as usize)?;
        let table = self.filled(slots as usize, 0xff)?;
        let numbers = self.allocate(count as usize)?;
        let flags = self.allocate(count as usize + 1)?;
        let firsts = numbers.view_mut();
        self.launch(
            count,
            InsertRows { rows: rows.view(), table: table.view_mut(), slots: firsts },
        )?;
        self.launch(
            count,
            FlagFirstRows { table: table.view_mut(), firsts, count, flags: flags.view_mut() },
        )?;
        let kept = self.compact(&flags)?;
        if want_labels {
            self.launch(count, Renumber { numbers: firsts, count, table: flags.view() })?;
        }
        Ok(Distinct { kept, labels: want_labels.then_some(numbers) })
    }
}
