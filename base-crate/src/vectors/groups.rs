//! Which group each row is in. Rows of different groups are never one cell, and never joined.

use std::sync::Arc;

use rayon::prelude::*;

/// The groups of some rows. They are numbered in the order of their values, compared as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Groups {
    columns: Arc<[String]>,
    /// For each group, a value for each column.
    values: Arc<[String]>,
    of_row: Arc<Vec<u32>>,
}

impl Groups {
    /// `values` is a table with the given columns, one line after another, and `of_row` has each
    /// row's line in it. The lines may be in any order, and may repeat.
    ///
    /// # Panics
    ///
    /// If there is no column, or a row's line is not in the table.
    pub fn new(columns: Vec<String>, values: &[String], mut of_row: Vec<u32>) -> Self {
        let lines: Vec<&[String]> = values.chunks_exact(columns.len()).collect();
        let mut order: Vec<usize> = (0..lines.len()).collect();
        order.par_sort_unstable_by_key(|&line| lines[line]);
        let (mut sorted, mut numbers) = (Vec::new(), vec![0; lines.len()]);
        for (equal, group) in order.chunk_by(|&a, &b| lines[a] == lines[b]).zip(0..) {
            sorted.extend_from_slice(lines[equal[0]]);
            equal.iter().for_each(|&line| numbers[line] = group);
        }
        of_row.iter_mut().for_each(|line| *line = numbers[*line as usize]);
        Self { columns: columns.into(), values: sorted.into(), of_row: Arc::new(of_row) }
    }

    /// The same groups, for other rows.
    pub fn with_rows(&self, of_row: Vec<u32>) -> Self {
        Self { of_row: Arc::new(of_row), ..self.clone() }
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.values.len() / self.columns.len()
    }

    /// The values of all groups, one group after another.
    pub fn table(&self) -> &[String] {
        &self.values
    }

    /// A group's value in each column.
    pub fn values(&self, group: u32) -> &[String] {
        &self.values[group as usize * self.columns.len()..][..self.columns.len()]
    }

    /// Each row's group.
    pub fn of_rows(&self) -> &[u32] {
        &self.of_row
    }

    /// For each of these groups, the one among `others` that has its values.
    pub fn numbers_among(&self, others: &Self) -> Vec<Option<u32>> {
        let lines: Vec<&[String]> = others.values.chunks_exact(others.columns.len()).collect();
        let number = |values| lines.binary_search(&values).ok().map(|group| group as u32);
        self.values.chunks_exact(self.columns.len()).map(number).collect()
    }
}
