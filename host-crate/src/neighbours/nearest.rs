//! Each query's cells within a radius, and the nearest of them.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cellgraph_base::graph::distance;
use cellgraph_base::vectors::Queries;
use rayon::prelude::*;

use super::{keys, list, warn_of_all_pairs};
use crate::backend::{PairSearch, Sink};
use crate::graph::{ABSENT, Edge};
use crate::{Engine, Result, Vectors, memory};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Matches {
    /// Each query's nearest cell, the lowest on a tie, or [`ABSENT`].
    pub nearest: Vec<u32>,
    /// The number of queries with more than one nearest cell.
    pub ties: usize,
    pub pair_count: u64,
    /// Each `[query, cell, distance]`, sorted, if they were wanted.
    pub pairs: Vec<[u32; 3]>,
}

/// `cells` are sorted and distinct.
pub fn nearest(
    engine: &Engine,
    cells: &Vectors,
    queries: &Queries,
    radius: u32,
    wants_pairs: bool,
) -> Result<Matches> {
    let (asked, meter) = (&queries.vectors, engine.meter());
    if cells.is_empty() || asked.is_empty() {
        return Ok(Matches { nearest: vec![ABSENT; asked.len()], ..Matches::default() });
    }
    Vectors::check_limits(cells.len() + asked.len(), cells.length())?;
    engine.restartable(|| {
        let kinds = meter.time("lookup", || keys::kinds(cells, Some(queries)))?;
        let search = PairSearch { cells, queries: Some(asked), kinds: kinds.as_deref(), radius };
        warn_of_all_pairs(engine, &search);
        let judge = Judge::new(cells, queries, radius)?;
        let run =
            |sink: Sink<'_>| engine.pairs(&search, "lookup", &|pairs| sink(&judge.weigh(pairs)));
        let pairs = match wants_pairs {
            true => list::collect(engine, &search, &list::MATCHES, asked.len(), run)?,
            false => run(&|_| Ok(())).map(|()| Vec::new())?,
        };
        meter.time("lookup", || judge.finish(&pairs))
    })
}

/// Keeps the best cell of each query, as pairs come from any thread.
struct Judge<'a> {
    cells: &'a [u8],
    asked: &'a [u8],
    queries: &'a Queries,
    cell_count: u32,
    radius: u32,
    /// The distance, the cell, and in the lowest bit whether another cell is as near.
    best: Vec<AtomicU64>,
    pair_count: AtomicU64,
}

const NONE: u64 = (u32::MAX as u64) << 33 | (ABSENT as u64) << 1;

impl<'a> Judge<'a> {
    fn new(cells: &'a Vectors, queries: &'a Queries, radius: u32) -> Result<Self> {
        let mut best = memory::zeroed::<AtomicU64>(queries.vectors.len())?;
        best.iter_mut().for_each(|best| *best.get_mut() = NONE);
        Ok(Self {
            cells: cells.bytes(),
            asked: queries.vectors.bytes(),
            queries,
            cell_count: cells.len() as u32,
            radius,
            best,
            pair_count: AtomicU64::new(0),
        })
    }

    /// The search saw only the rows. A symbol that the cells lack differs even where the one that
    /// stands in for it does not.
    fn distance(&self, [query, cell]: Edge) -> Option<u32> {
        let Queries { vectors, foreign, unknown } = self.queries;
        let row = |bytes: &'a [u8], index: u32| {
            &bytes[index as usize * vectors.stride()..][..vectors.stride()]
        };
        let (asked, cell) = (row(self.asked, query), row(self.cells, cell));
        let seen = distance(asked, cell, vectors.symbol_bits());
        if foreign.get(query as usize) != Some(&true) {
            return Some(seen);
        }
        let own = &unknown[unknown.partition_point(|entry| entry[0] < query)..];
        let own = &own[..own.iter().take_while(|entry| entry[0] == query).count()];
        let code = |row, entry: &[u32; 2]| vectors.alphabet().code(row, entry[1] as usize);
        let unseen = own.iter().filter(|entry| code(asked, entry) == code(cell, entry)).count();
        Some(seen + unseen as u32).filter(|&distance| distance <= self.radius && !own.is_empty())
    }

    /// The `[query, cell]` of those pairs of a search that are really within the radius.
    fn weigh(&self, pairs: &[Edge]) -> Vec<Edge> {
        let mut kept = Vec::with_capacity(pairs.len());
        for pair in pairs.iter().map(|&[cell, row]| [row - self.cell_count, cell]) {
            let Some(distance) = self.distance(pair) else { continue };
            let own = u64::from(distance) << 33 | u64::from(pair[1]) << 1;
            let better = |best: u64| {
                let next = own.min(best) | u64::from(own >> 33 == best >> 33);
                (next != best).then_some(next)
            };
            // An error only says that there was nothing to change.
            let _ = self.best[pair[0] as usize].fetch_update(Relaxed, Relaxed, better);
            kept.push(pair);
        }
        self.pair_count.fetch_add(kept.len() as u64, Relaxed);
        kept
    }

    fn finish(self, pairs: &[Edge]) -> Result<Matches> {
        let mut triples = memory::zeroed(pairs.len())?;
        triples.par_iter_mut().zip(pairs).with_min_len(1 << 12).for_each(|(triple, &pair)| {
            *triple = [pair[0], pair[1], self.distance(pair).unwrap_or_default()];
        });
        let best = || self.best.iter().map(|best| best.load(Relaxed));
        Ok(Matches {
            nearest: best().map(|best| (best >> 1) as u32).collect(),
            ties: best().filter(|best| best & 1 == 1).count(),
            pair_count: self.pair_count.load(Relaxed),
            pairs: triples,
        })
    }
}
