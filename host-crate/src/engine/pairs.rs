//! The engine's part in a search at any radius.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Engine, Size};
use crate::backend::{Algorithm, PairSearch, Sink};
use crate::{Error, Result};

impl Engine {
    /// See [`crate::backend::Backend::pairs`]. A GPU may fail after the sink has had some pairs, so
    /// this belongs in [`Engine::restartable`], with all that the sink fills.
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
        let has_sink_failed = AtomicBool::new(false);
        let sink: Sink = &|pairs| sink(pairs).inspect_err(|_| has_sink_failed.store(true, Relaxed));
        let outcome = self.install(|| backend.pairs(&search, sink, stage, &self.meter));
        if let (Err(error), false) = (&outcome, has_sink_failed.load(Relaxed)) {
            self.backends.blame(backend.device(), error);
        }
        outcome
    }
}
