//! Graphs and look-ups at any radius, of rows with groups, counts and unequal lengths.
//!
//! A backend knows none of those three. Here they become plain rows, or a kind for each row.

mod build;
mod keys;
mod list;
mod nearest;

pub use build::build;
pub(crate) use keys::{keyed, query_groups};
pub use nearest::{Matches, Ties, nearest};

use crate::backend::{PairSearch, Source, Wanted};
use crate::graph::Edge;
use crate::search::Tally;
use crate::{Engine, Result, Vectors};
use list::warn_of_all_pairs;

/// The sorted edges that join `cells` within `radius`. A list too large for memory is refused.
pub fn edges(engine: &Engine, cells: &Vectors, radius: u32) -> Result<Vec<Edge>> {
    if radius == 1 {
        return Ok(build(engine, Source::Vectors(cells), Wanted::EDGES)?.graph.edges);
    }
    engine.restartable(|| {
        let kinds = engine.meter().time("edges", || keys::kinds(cells, None))?;
        let search = PairSearch { cells, queries: None, kinds: kinds.as_deref(), radius };
        warn_of_all_pairs(engine, &search);
        list::collect(engine, &search, &list::EDGES, cells.len(), |sink| {
            engine.pairs(&search, "edges", sink)
        })
    })
}

/// Passes the same edges through `tally`, and keeps none.
pub fn stream(engine: &Engine, cells: &Vectors, radius: u32, tally: &Tally) -> Result<()> {
    let kinds = engine.install(|| engine.meter().time("edges", || keys::kinds(cells, None)))?;
    let search = PairSearch { cells, queries: None, kinds: kinds.as_deref(), radius };
    warn_of_all_pairs(engine, &search);
    engine.restartable(|| {
        tally.clear();
        engine.pairs(&search, "edges", &|edges| {
            tally.add(edges);
            Ok(())
        })
    })
}
