//! `split` at any radius: carries out the plans of [`crate::blocks`].
//!
//! A class that is too large to compare pair by pair is copied into a table of its own, where it
//! fits the cache better, and gets its own plan.

mod found;
mod keys;
mod probe;
mod scan;

use std::ops::Range;

use rayon::prelude::*;

use super::arena::Arena;
use super::buckets::{Buckets, CHUNK, bucket_count};
use super::classes::{Classes, Keyed};
use super::rows::Symbols;
use super::table::Table;
use super::{Simd, finely, numbers};
use crate::Result;
use crate::backend::{PairSearch, Sink};
use crate::blocks::{Costs, Plan, Scope, Step};
use crate::progress::Progress;
use found::Found;
use keys::{Filter, Key};
use scan::{Scan, Sketches, sketch_words};

/// Nanoseconds to compare one word of two sketches, and to deal one row into its class.
const WORD_COST: f32 = 0.4;
const ROW_COST: f32 = 9.0;
/// A table above this size is grouped by all threads.
const PARALLEL: usize = 1 << 15;
/// This few pairs are checked without sketches.
const FEW_PAIRS: usize = 6;
/// The sides of the rectangles of pairs that are scanned at a time. The long one fits the L1 cache.
const TILE: [usize; 2] = [64, 1024];
const CANDIDATES_PER_CHECK: usize = 2048;
/// With more tables than this inside one another, the samples have misled too often.
const MAX_DEPTH: u32 = 100;

pub fn pairs(request: &PairSearch<'_>, simd: Simd, sink: Sink<'_>) -> Result<()> {
    let (symbol_bits, progress) = (request.cells.symbol_bits(), Progress::counter("finding pairs"));
    let search = Search { symbol_bits, symbols: Symbols::new(symbol_bits), simd, sink, progress };
    let (table, mut found) = (Table::whole(request)?, Found::default());
    let scope = Scope::whole(table.words, request.radius);
    match request.kinds {
        Some(kinds) => {
            let place = Place { table: &table, scope: &scope, depth: 0 };
            search.group(place, Key::Kinds(kinds), &mut found)?;
        }
        None => search.table(&table, scope, 0, &mut found)?,
    }
    sink(&found.pairs)
}

struct Search<'a> {
    symbol_bits: usize,
    symbols: Symbols,
    simd: Simd,
    sink: Sink<'a>,
    progress: Progress,
}

/// Where pairs are sought.
#[derive(Clone, Copy)]
struct Place<'a> {
    table: &'a Table<'a>,
    scope: &'a Scope,
    depth: u32,
}

impl Place<'_> {
    /// The number of cells among some ascending rows, if the search has queries.
    #[inline(always)]
    fn cells_among(self, members: &[u32]) -> Option<usize> {
        self.table.first_query.map(|first| members.partition_point(|&member| member < first))
    }
}

#[inline(always)]
fn pair_count(rows: usize, cells: Option<usize>) -> usize {
    cells.map_or(rows * (rows - 1) / 2, |cells| cells * (rows - cells))
}

impl Search<'_> {
    #[inline(always)]
    fn costs(&self, place: Place<'_>, rows: usize, pairs: usize) -> Costs {
        let words = sketch_words(place.table.words, place.scope.radius(), self.symbol_bits);
        let row_cost = ROW_COST + 0.5 * place.table.words as f32;
        Costs {
            comparing: WORD_COST * words as f32 * pairs as f32,
            grouping: row_cost * rows as f32,
            rows,
        }
    }

    fn table(&self, table: &Table<'_>, scope: Scope, depth: u32, found: &mut Found) -> Result<()> {
        let pairs = pair_count(table.len(), table.first_query.map(|first| first as usize));
        let costs = self.costs(Place { table, scope: &scope, depth }, table.len(), pairs);
        for step in Plan::new(scope, table.profile(self.symbol_bits), costs) {
            match &step {
                Step::Group { key, scope } => {
                    self.group(Place { table, scope, depth }, Key::Positions(key), found)?;
                }
                Step::Probe { blocks, scope } => {
                    self.probe(Place { table, scope, depth }, blocks, found)?
                }
                Step::Compare(scope) => {
                    let place = Place { table, scope, depth };
                    self.compare(place, &numbers(table.len())?, found)?;
                    self.check(place, found)?;
                }
            }
        }
        Ok(())
    }

    /// Searches each class of rows that have one hash. Rows that collide fail the scope's check.
    fn group(&self, place: Place<'_>, key: Key<'_>, found: &mut Found) -> Result<()> {
        let len = place.table.len();
        let filter = Filter::of_smaller_side(place.table, key)?;
        let append = |range: Range<usize>, keyed: &mut Vec<Keyed>| {
            key.hash(place.table, range, keyed);
            filter.iter().for_each(|filter| filter.retain(keyed));
        };
        if len <= PARALLEL {
            let mut keyed = Vec::with_capacity(len);
            append(0..len, &mut keyed);
            return self.classes(place, &keyed, &mut Classes::default(), found);
        }
        let (count, arena) = (bucket_count(len), Arena::new(len));
        let buckets = Buckets::new(len, count, &arena, |range, keyed, buckets| {
            append(range, keyed);
            buckets.extend(keyed.iter().map(|item| item.bucket(count)));
            self.progress.advance(0)
        })?;
        self.in_parallel(count, found, |bucket, (keyed, classes), found| {
            buckets.gather(bucket, keyed);
            self.classes(place, keyed, classes, found)
        })
    }

    fn classes(
        &self,
        place: Place<'_>,
        keyed: &[Keyed],
        classes: &mut Classes,
        found: &mut Found,
    ) -> Result<()> {
        if keyed.len() >= TILE[1] {
            self.progress.advance(keyed.len() as u64)?;
        }
        let (members, bounds) = classes.of(keyed);
        for bounds in bounds.windows(2) {
            let class = &members[bounds[0] as usize..bounds[1] as usize];
            let cells = place.cells_among(class);
            let pairs = pair_count(class.len(), cells);
            if pairs <= FEW_PAIRS {
                for (nth, &a) in class[..cells.unwrap_or(class.len())].iter().enumerate() {
                    found
                        .candidates
                        .extend(class[cells.unwrap_or(nth + 1)..].iter().map(|&b| [a, b]));
                }
            } else if self.costs(place, class.len(), pairs).are_worth_a_plan()
                && place.depth < MAX_DEPTH
            {
                self.check(place, found)?;
                let (table, scope) =
                    place.table.select(class, place.scope, self.symbols, self.simd)?;
                self.table(&table, scope, place.depth + 1, found)?;
            } else {
                self.compare(place, class, found)?;
            }
        }
        self.check(place, found)
    }

    /// Makes candidates of all pairs of `members` that may be near. Some are left unchecked.
    fn compare(&self, place: Place<'_>, members: &[u32], found: &mut Found) -> Result<()> {
        let (len, radius) = (members.len(), place.scope.radius());
        let [probes, others] = match place.cells_among(members) {
            None => [0..len - 1, 0..len],
            Some(cells) if 2 * cells < len => [0..cells, cells..len],
            Some(cells) => [cells..len, 0..cells],
        };
        let mut sketches = std::mem::take(&mut found.sketches);
        sketches.fill(
            place.table,
            members,
            sketch_words(place.table.words, radius, self.symbol_bits),
        );
        let stripe = |nth: usize, sketches: &Sketches, found: &mut Found| {
            let first = probes.start + nth * TILE[0];
            let probes = first..probes.end.min(first + TILE[0]);
            let from = if others.contains(&first) { first } else { others.start };
            for start in (from..others.end).step_by(TILE[1]) {
                let (probes, others) = (probes.clone(), start..others.end.min(start + TILE[1]));
                let scan =
                    Scan { sketches, members, probes, others, symbols: self.symbols, radius };
                scan.run(self.simd, &mut found.candidates);
                if found.candidates.len() >= CANDIDATES_PER_CHECK {
                    self.check(place, found)?;
                }
            }
            Ok(())
        };
        let stripes = probes.len().div_ceil(TILE[0]);
        if others.len() <= 2 * TILE[1] {
            (0..stripes).try_for_each(|nth| stripe(nth, &sketches, found))?;
        } else {
            self.in_parallel(stripes, found, |nth, (), found| {
                self.progress.advance(TILE[0] as u64)?;
                stripe(nth, &sketches, found)?;
                self.check(place, found)
            })?;
        }
        found.sketches = sketches;
        Ok(())
    }

    /// Checks the candidates, and hands on the pairs if they are many.
    fn check(&self, place: Place<'_>, found: &mut Found) -> Result<()> {
        if !found.candidates.is_empty() {
            self.simd.run(
                #[inline(always)]
                || found.check(place.table, place.scope, self.symbols),
            );
        }
        self.hand_on_if_many(found)
    }

    fn hand_on_if_many(&self, found: &mut Found) -> Result<()> {
        if found.pairs.len() >= CHUNK {
            self.progress.advance(0)?;
            (self.sink)(&found.pairs)?;
            found.pairs.clear();
        }
        Ok(())
    }

    /// Runs all tasks at once. What they leave over goes to `found`, so that batches stay large.
    fn in_parallel<Scratch: Default + Send>(
        &self,
        tasks: usize,
        found: &mut Found,
        task: impl Fn(usize, &mut Scratch, &mut Found) -> Result<()> + Sync,
    ) -> Result<()> {
        let parts = finely((0..tasks).into_par_iter()).try_fold(
            <(Scratch, Found)>::default,
            |(mut scratch, mut found), nth| {
                task(nth, &mut scratch, &mut found).map(|()| (scratch, found))
            },
        );
        let parts: Vec<_> = parts.map(|part| Ok(part?.1.pairs)).collect::<Result<_>>()?;
        parts.into_iter().try_for_each(|pairs| {
            found.pairs.extend(pairs);
            self.hand_on_if_many(found)
        })
    }
}
