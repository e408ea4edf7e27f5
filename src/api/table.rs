use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use cellgraph_base::memory;
use cellgraph_formats::Sheet;

use super::Result;

/// The rows of a text with all their columns, which [`ReadOptions::table`](super::ReadOptions::table)
/// keeps. [`Content::Table`](super::Content::Table) writes them beside their answers.
///
/// ```
/// use cellgraph::{BuildOptions, Engine, Input, ReadOptions};
///
/// let folder = tempfile::tempdir().unwrap();
/// let file = folder.path().join("photos.csv");
/// std::fs::write(&file, "file,phash\ncat.jpg,9e41\ndog.jpg,03fc\n").unwrap();
/// let input = Input::read(&file, &ReadOptions::new().column("phash").hex(true).table(true))?;
/// let table = Engine::new()?.build(input, &BuildOptions::new())?.table.unwrap();
/// assert_eq!(table.names(), ["file", "phash"]);
/// assert_eq!(table.columns()?[0], ["cat.jpg", "dog.jpg"]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub struct Table(AssertUnwindSafe<Arc<dyn Sheet>>);

impl Table {
    pub(super) fn new(sheet: Arc<dyn Sheet>) -> Self {
        Self(AssertUnwindSafe(sheet))
    }

    pub(super) fn sheet(&self) -> &dyn Sheet {
        &**self.0
    }

    /// The names of the columns. Without a header they are `vector`, or `column1` and so on.
    pub fn names(&self) -> Vec<String> {
        self.0.names()
    }

    /// The columns that hold the vectors, from 0.
    pub fn vector_columns(&self) -> Vec<usize> {
        self.0.vector_columns()
    }

    /// The values of each column, as text.
    pub fn columns(&self) -> Result<Vec<Vec<String>>> {
        let mut columns = vec![Vec::new(); self.names().len()];
        for (piece, rows) in self.0.pieces().into_iter().enumerate() {
            columns.iter_mut().try_for_each(|column| memory::reserve(column, rows))?;
            self.0.visit(piece, &mut |row| {
                (0..)
                    .zip(&mut columns)
                    .for_each(|(at, column)| column.push(row.get(at).to_owned()));
            })?;
        }
        Ok(columns)
    }
}

impl Clone for Table {
    fn clone(&self) -> Self {
        Self::new(Arc::clone(&self.0))
    }
}

/// Tables are equal if they are clones.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Table {}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Table").field("names", &self.names()).finish_non_exhaustive()
    }
}
