//! Lists of pairs, which may be far too large: their size is foreseen from a sample.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::backend::{Algorithm, PairSearch, Sink};
use crate::cpu::sorted_pairs;
use crate::graph::Edge;
use crate::{Engine, Error, Result, Vectors, memory, progress};

/// The pairs that the sample holds when the whole list just fits.
const SAMPLED_PAIRS: f64 = 4000.0;
/// From this many pairs on, comparing them all takes long enough to warn of.
const MANY_PAIRS: u64 = 20_000_000_000;

/// What a list is for.
pub struct Purpose {
    stage: &'static str,
    items: &'static str,
    /// At the peak, while it is sorted or written.
    bytes_per_pair: u64,
    way_out: &'static str,
}

pub const EDGES: Purpose = Purpose {
    stage: "edges",
    items: "edges",
    bytes_per_pair: 17,
    way_out: "--components, --nodes and clusters by components need no list of edges",
};
pub const MATCHES: Purpose = Purpose {
    stage: "lookup",
    items: "pairs",
    bytes_per_pair: 20,
    way_out: "without --pairs, no list is kept",
};

/// What `run` gives its sink, sorted. It runs `search`, and its pairs start below `firsts`.
pub fn collect(
    engine: &Engine,
    search: &PairSearch<'_>,
    purpose: &Purpose,
    firsts: usize,
    run: impl FnOnce(Sink<'_>) -> Result<()>,
) -> Result<Vec<Edge>> {
    let available = memory::available();
    let limit = available / purpose.bytes_per_pair;
    let refuse = |how_many: &str, pairs: u64| {
        let Purpose { items, way_out, .. } = purpose;
        Error::Memory(format!(
            "out of memory: radius {} gives {how_many} {pairs:.1e} {items}, which need {}, and {} \
             are available; take a smaller radius ({way_out})",
            search.radius,
            memory::describe(pairs.saturating_mul(purpose.bytes_per_pair)),
            memory::describe(available),
        ))
    };
    if search.pair_count() > limit {
        let share = (SAMPLED_PAIRS / limit as f64).sqrt().min(0.25);
        let foreseen = forecast(engine, search, purpose, share)?;
        // A forecast that is close may be wrong, so there the count decides.
        if foreseen > limit + limit / 4 {
            return Err(refuse("about", foreseen));
        }
    }
    let (count, mut searched) = (AtomicU64::new(0), Instant::now());
    let pairs = sorted_pairs(firsts, |sink| {
        run(&|pairs| match count.fetch_add(pairs.len() as u64, Relaxed) > limit {
            true => Err(refuse("more than", limit)),
            false => sink(pairs),
        })?;
        searched = Instant::now();
        Ok(())
    });
    engine.meter().add_seconds(purpose.stage, searched.elapsed().as_secs_f64());
    pairs
}

/// Runs the search on a random `share` of the rows, and scales up what it finds.
fn forecast(
    engine: &Engine,
    search: &PairSearch<'_>,
    purpose: &Purpose,
    share: f64,
) -> Result<u64> {
    let (mut rng, mut kinds) = (fastrand::Rng::with_seed(0), Vec::new());
    let mut sample = |rows: &Vectors, first: usize| {
        // A side with few rows is taken whole.
        let share =
            if search.queries.is_some() { share.max(256.0 / rows.len() as f64) } else { share };
        // The gaps between the chosen rows are drawn, so that the others cost nothing.
        let mut gap = || ((1.0 - rng.f64()).ln() / (-share.min(1.0)).ln_1p()) as usize;
        let (mut bytes, mut remaining) = (Vec::new(), rows.rows().enumerate());
        while let Some((index, row)) = remaining.nth(gap()) {
            bytes.extend_from_slice(row);
            kinds.extend(search.kinds.map(|kinds| kinds[first + index]));
        }
        rows.with_rows(bytes)
    };
    let cells = sample(search.cells, 0)?;
    let queries = search.queries.map(|queries| sample(queries, search.cells.len())).transpose()?;
    let kinds = search.kinds.map(|_| kinds.as_slice());
    let small = PairSearch { cells: &cells, queries: queries.as_ref(), kinds, ..*search };
    let found = AtomicU64::new(0);
    engine.pairs(&small, purpose.stage, &|pairs| {
        found.fetch_add(pairs.len() as u64, Relaxed);
        Ok(())
    })?;
    let density = found.into_inner() as f64 / small.pair_count().max(1) as f64;
    Ok((density * search.pair_count() as f64) as u64)
}

pub fn warn_of_all_pairs(engine: &Engine, search: &PairSearch<'_>) {
    let (algorithm, pairs) = (engine.options().algorithm, search.pair_count());
    if matches!(algorithm, Algorithm::Naive | Algorithm::Heuristic) && pairs >= MANY_PAIRS {
        progress::warn(format!(
            "{algorithm} goes through all pairs, up to {pairs:.1e}, which may take very long; \
             --algorithm split gives the same answer sooner"
        ));
    }
}
