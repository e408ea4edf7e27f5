use std::fmt;

use cellgraph_base::vectors::Groups;
use cellgraph_formats::vectors;

use super::{Error, Result};

/// Vectors in a program's memory, to be read by the rules of a file: see
/// [`Vectors::from_rows`](crate::Vectors::from_rows). Packed bytes in C order are not copied.
///
/// ```
/// use cellgraph::{ReadOptions, Rows, Vectors};
///
/// let hashes = Rows::array(0xbeef_u16.to_le_bytes(), "<u2", &[1])?;
/// let same = Rows::lines("0xBEEF");
/// let options = ReadOptions::new().bits(16);
/// assert_eq!(Vectors::from_rows(hashes, &options)?, Vectors::from_rows(same, &options)?);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[must_use]
pub struct Rows(pub(super) vectors::Rows);

impl Rows {
    /// The elements of an array in C order, as in a `.npy` file. `dtype` is numpy's name of their
    /// type, such as `|b1` or `<u8`.
    pub fn array(
        data: impl AsRef<[u8]> + Send + Sync + 'static,
        dtype: &str,
        shape: &[usize],
    ) -> Result<Self> {
        vectors::Rows::array(data, dtype, shape).map(Self)
    }

    /// UTF-8 text with one vector in each line, and no header, comment or blank line.
    pub fn lines(text: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self(vectors::Rows::lines(text))
    }

    /// Whether an array lies column after column.
    pub fn fortran_order(mut self, is_fortran_order: bool) -> Self {
        self.0.set_fortran_order(is_fortran_order);
        self
    }

    /// The number of words in each line, with tabs between them. They make one vector whose parts
    /// are compared each with its own.
    pub fn parts(mut self, parts: usize) -> Self {
        self.0.parts = parts.max(1);
        self
    }

    /// The rows, from 0, that only stand in for a missing one: see
    /// [`ReadOptions::skip_missing`](crate::ReadOptions::skip_missing).
    pub fn missing(mut self, rows: Vec<u32>) -> Self {
        self.0.missing = rows;
        self
    }

    /// What errors and warnings call the rows.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.0.name = name.into();
        self
    }

    /// As [`Vectors::with_groups`](crate::Vectors::with_groups), with each group's values given
    /// once: `table` has a value for each column, line after line, and `of_row` each row's line.
    pub fn with_groups(
        mut self,
        columns: Vec<String>,
        table: &[String],
        of_row: Vec<u32>,
    ) -> Result<Self> {
        let lines = table.len().checked_div(columns.len());
        if lines.is_none_or(|lines| {
            lines * columns.len() != table.len() || of_row.iter().any(|&it| it as usize >= lines)
        }) {
            return Err(Error::input("each row's group needs a value for each of some columns"));
        }
        self.0.groups = Some(Groups::new(columns, table, of_row));
        Ok(self)
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Rows").field("name", &self.0.name).finish_non_exhaustive()
    }
}
