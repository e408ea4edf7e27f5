//! The engine's part in a search at any radius.

use super::{Engine, Size};
use crate::backend::{Algorithm, PairSearch, Sink};
use crate::{Error, Result};

impl Engine {
    /// See [`crate::backend::Backend::pairs`].
    pub fn pairs(
        &self,
        search: &PairSearch<'_>,
        stage: &'static str,
        sink: Sink<'_>,
    ) -> Result<()> {
        if self.options.algorithm == Algorithm::Tree {
            return Err(Error::input(
                "`tree` finds only the edges of radius 1; use --algorithm split for this",
            ));
        }
        if search.pair_count() == 0 {
            return Ok(());
        }
        // No two rows are further apart than they are long.
        let search =
            PairSearch { radius: search.radius.min(search.cells.length() as u32), ..*search };
        let backend = self.backends.choose(Size::of_pairs(&search, self.options.algorithm));
        self.install(|| backend.pairs(&search, sink, stage, &self.meter))
    }
}
