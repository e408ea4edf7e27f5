//! Each query's cells within a radius, and the nearest of them.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cellgraph_base::graph::distance;
use cellgraph_base::vectors::Queries;
use rayon::prelude::*;

use super::keys;
use super::list::{self, warn_of_all_pairs};
use crate::backend::{PairSearch, Sink};
use crate::graph::{ABSENT, Edge};
use crate::{Engine, Result, Vectors, memory};

/// Which of several equally near cells a query gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ties {
    /// The lowest.
    Lowest,
    /// That of the highest count, and of those the lowest.
    Count,
    /// None of them.
    None,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Matches {
    /// Each query's nearest cell, or [`ABSENT`].
    pub nearest: Vec<u32>,
    /// For each query, the distance of its nearest cells and their number. Empty where all
    /// matches are exact.
    pub nearness: Vec<[u32; 2]>,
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
    ties: Ties,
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
        let judge = Judge::new(cells, queries, radius, ties)?;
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
    ties: Ties,
    /// Empty unless they break ties.
    counts: &'a [u64],
    /// For each query the least distance so far with its cell, and with the number of such cells.
    best: Vec<[AtomicU64; 2]>,
    pair_count: AtomicU64,
}

fn pack(distance: u32, value: u32) -> u64 {
    u64::from(distance) << 32 | u64::from(value)
}

fn unpack(both: u64) -> [u32; 2] {
    [(both >> 32) as u32, both as u32]
}

impl<'a> Judge<'a> {
    fn new(cells: &'a Vectors, queries: &'a Queries, radius: u32, ties: Ties) -> Result<Self> {
        let mut best = memory::zeroed::<[AtomicU64; 2]>(queries.vectors.len())?;
        best.fill_with(|| [ABSENT, 0].map(|value| pack(u32::MAX, value).into()));
        Ok(Self {
            cells: cells.bytes(),
            asked: queries.vectors.bytes(),
            queries,
            cell_count: cells.len() as u32,
            radius,
            ties,
            counts: cells.counts().filter(|_| ties == Ties::Count).unwrap_or_default(),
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
            let rank = |[distance, cell]: [u32; 2]| {
                (distance, Reverse(self.counts.get(cell as usize)), cell)
            };
            let [cell, number] = &self.best[pair[0] as usize];
            // An error only says that there was nothing to change.
            let _ = cell.fetch_update(Relaxed, Relaxed, |best| {
                (rank([distance, pair[1]]) < rank(unpack(best))).then(|| pack(distance, pair[1]))
            });
            let _ = number.fetch_update(Relaxed, Relaxed, |best| match unpack(best) {
                [least, _] if distance == least => Some(best + 1),
                [least, _] => (distance < least).then(|| pack(distance, 1)),
            });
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
        let best =
            || self.best.iter().map(|both| both.each_ref().map(|it| unpack(it.load(Relaxed))));
        let choice = |[[_, cell], [_, number]]: [[u32; 2]; 2]| {
            if number > 1 && self.ties == Ties::None { ABSENT } else { cell }
        };
        Ok(Matches {
            nearest: best().map(choice).collect(),
            nearness: best().map(|[_, nearness]| nearness).collect(),
            pair_count: self.pair_count.load(Relaxed),
            pairs: triples,
        })
    }
}
