//! The cells of some consecutive rows of the input, on the host.

use std::cmp::Ordering;

use crate::{Result, memory};

/// `labels` and `first_rows` are empty unless wanted.
#[derive(Default)]
pub struct Part {
    /// Packed, sorted and distinct.
    pub cells: Vec<u8>,
    /// The cell of each of these rows.
    pub labels: Vec<u32>,
    /// Each cell's lowest row in the whole input.
    pub first_rows: Vec<u32>,
    /// The depth of the merges that made this part.
    pub(super) merges: u32,
}

impl Part {
    /// Joins this part with the one for the rows that follow.
    pub(super) fn merge(self, later: Self, stride: usize) -> Result<Self> {
        let parts = [&self, &later];
        let mut cells = memory::zeroed(self.cells.len() + later.cells.len())?;
        let mut first_rows = Vec::new();
        // The new number of each cell of each part, as far as the merge has come.
        let mut numbers = [Vec::new(), Vec::new()];
        let mut count = 0;
        loop {
            let heads =
                [0, 1].map(|side| parts[side].cells.chunks(stride).nth(numbers[side].len()));
            let (cell, sides) = match heads {
                [None, None] => break,
                [Some(cell), None] => (cell, 0..1),
                [None, Some(cell)] => (cell, 1..2),
                [Some(a), Some(b)] => match a.cmp(b) {
                    Ordering::Less => (a, 0..1),
                    Ordering::Equal => (a, 0..2),
                    Ordering::Greater => (b, 1..2),
                },
            };
            cells[count * stride..][..stride].copy_from_slice(cell);
            first_rows.extend(parts[sides.start].first_rows.get(numbers[sides.start].len()));
            sides.for_each(|side| numbers[side].push(count as u32));
            count += 1;
        }
        cells.truncate(count * stride);

        let mut labels = self.labels;
        labels.iter_mut().for_each(|label| *label = numbers[0][*label as usize]);
        labels.extend(later.labels.iter().map(|&label| numbers[1][label as usize]));
        Ok(Self { cells, labels, first_rows, merges: self.merges.max(later.merges) + 1 })
    }
}
