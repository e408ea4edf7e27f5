//! The `split` algorithm.
//!
//! Two cells at distance 1 agree wholly on one half of the positions. So a group is cut into
//! classes by its early half and each class searched in the late half, then the other way round.
//!
//! A search reports just the edges whose position is in its range, and ranges on one level never
//! overlap. Each edge is therefore found once, even when a hash collision mixes two classes.
//!
//! Groups stay in ascending order and late positions come first, so each cell meets its higher
//! neighbours in ascending order, which is what [`Found`] needs.

mod found;
mod near;

use std::ops::Range;

use rayon::prelude::*;

use super::arena::Arena;
use super::buckets::{Buckets, CHUNK, bucket_count};
use super::classes::{Classes, Keyed};
use super::rows::{Rows, Span};
use super::{Simd, numbers, ones, scattered};
use crate::graph::Edge;
use crate::progress::Progress;
use crate::{Result, Vectors};
use found::Found;
use near::{BATCH, Batch, SMALL};

/// A group above this size is searched by all threads.
const PARALLEL: usize = 1 << 14;
/// The cells that are looked at to see which positions vary in a group.
const SAMPLE: usize = 24;
/// Past this depth the sample has misled too often, and ranges are halved by their length.
const MAX_GUIDED_DEPTH: u32 = 40;

pub fn edges(cells: &Vectors, simd: Simd) -> Result<Vec<Edge>> {
    let progress = Progress::new("finding edges", 2 * cells.len() as u64);
    let search = Search { rows: Rows::of(cells), simd, progress };
    let arena = Arena::new(2 * cells.len());
    let mut found = Found::new(cells.len(), &arena);
    if cells.len() > 1 {
        let (all, scope) = (numbers(cells.len())?, search.scope(0..cells.length(), 0));
        search.groups(&all, &[0, all.len() as u32], &scope, &mut found)?;
    }
    found.into_sorted()
}

struct Search<'a> {
    rows: Rows<'a>,
    simd: Simd,
    progress: Progress,
}

/// The positions in which edges are sought.
struct Scope {
    positions: Range<usize>,
    span: Span,
    depth: u32,
}

impl Search<'_> {
    fn scope(&self, positions: Range<usize>, depth: u32) -> Scope {
        Scope { span: self.rows.span(&positions), positions, depth }
    }

    /// Searches groups that lie side by side in `cells`. Small ones go in batches.
    fn groups(
        &self,
        cells: &[u32],
        bounds: &[u32],
        scope: &Scope,
        found: &mut Found,
    ) -> Result<()> {
        let mut waiting = 0;
        for last in 1..bounds.len() {
            let [start, end] = [bounds[last - 1] as usize, bounds[last] as usize];
            if end - start > SMALL {
                self.compare(cells, &bounds[waiting..last], scope, found)?;
                self.halve(&cells[start..end], scope, found)?;
                waiting = last;
            } else if end - bounds[waiting] as usize >= BATCH || last + 1 == bounds.len() {
                self.compare(cells, &bounds[waiting..=last], scope, found)?;
                waiting = last;
            }
        }
        Ok(())
    }

    fn compare(
        &self,
        cells: &[u32],
        bounds: &[u32],
        scope: &Scope,
        found: &mut Found,
    ) -> Result<()> {
        if bounds.len() > 1 {
            let batch = Batch { rows: &self.rows, span: scope.span, cells, bounds };
            batch.compare(self.simd, &mut found.scratch, &mut found.edges);
        }
        found.seal_if_full()
    }

    /// All pairs, for a large group that has only one position left.
    fn compare_plainly(&self, group: &[u32], scope: &Scope, found: &mut Found) -> Result<()> {
        for (index, &u) in group.iter().enumerate() {
            for &v in &group[index + 1..] {
                let (a, b) = (self.rows.get(u), self.rows.get(v));
                if self.rows.whole().differ_once(a, b, self.rows.symbols())
                    && !scope.span.equal(a, b)
                {
                    found.edges.push([u, v]);
                }
            }
        }
        found.seal_if_full()
    }

    fn halve(&self, group: &[u32], scope: &Scope, found: &mut Found) -> Result<()> {
        if scope.positions.len() == 1 {
            return self.compare_plainly(group, scope, found);
        }
        let middle = self.middle(group, scope);
        let early = self.scope(scope.positions.start..middle, scope.depth + 1);
        let late = self.scope(middle..scope.positions.end, scope.depth + 1);
        if group.len() > PARALLEL {
            return self.large_group(group, &early, &late, found);
        }
        self.runs(group, early.span, &late, found)?;
        let mut keyed = Vec::new();
        self.hash(group, late.span, &mut keyed);
        self.classes(&keyed, &mut Classes::default(), &early, found)
    }

    fn large_group(
        &self,
        group: &[u32],
        early: &Scope,
        late: &Scope,
        found: &mut Found,
    ) -> Result<()> {
        let advance =
            |cells: usize| self.progress.advance(if late.depth == 1 { cells as u64 } else { 0 });
        found.in_parallel(self.whole_runs(group, early).into_par_iter(), |part, (), found| {
            advance(part.len())?;
            self.runs(part, early.span, late, found)
        })?;
        let (count, arena) = (bucket_count(group.len()), Arena::new(group.len()));
        let buckets = Buckets::new(group.len(), count, &arena, |range, keyed, buckets| {
            self.hash(&group[range], late.span, keyed);
            buckets.extend(keyed.iter().map(|item| item.bucket(count)));
            advance(0)
        })?;
        found.in_parallel((0..count).into_par_iter(), |bucket, (keyed, classes), found| {
            buckets.gather(bucket, keyed);
            advance(keyed.len())?;
            self.classes(keyed, classes, early, found)
        })
    }

    /// Cuts a group into parts for the threads, never inside a run.
    fn whole_runs<'g>(&self, mut group: &'g [u32], early: &Scope) -> Vec<&'g [u32]> {
        let prefix = self.rows.span(&(0..early.positions.end));
        let mut parts = Vec::new();
        while let Some((part, rest)) = group.split_at_checked(CHUNK / 8) {
            let last = self.rows.get(part[part.len() - 1]);
            let continues = |&cell: &u32| prefix.equal(last, self.rows.get(cell));
            // Most runs are short, and each step of a search over all the rest would miss the cache.
            let mut reach = 1;
            while rest.get(reach - 1).is_some_and(continues) {
                reach *= 2;
            }
            let overhang = rest[..rest.len().min(reach - 1)].partition_point(continues);
            parts.extend(group.split_off(..part.len() + overhang));
        }
        parts.extend(Some(group).filter(|rest| !rest.is_empty()));
        parts
    }

    /// Cells are sorted, so those that agree on the early half stand side by side already.
    fn runs(&self, group: &[u32], early: Span, late: &Scope, found: &mut Found) -> Result<()> {
        let (mut cells, mut bounds) = (vec![0; group.len() + 1], vec![0; group.len() / 2 + 2]);
        let (count, runs) = self.rows.unrolled_for(
            self.simd,
            early,
            #[inline(always)]
            |early| {
                // Everything is written, and the counts say what stays: no branch to mispredict.
                let (cells, bounds) = (cells.as_mut_slice(), bounds.as_mut_slice());
                let (mut count, mut runs, mut continues, mut last) = (0, 0, false, group[0]);
                early.for_each_fetched(
                    &group[1..],
                    0..group.len() - 1,
                    #[inline(always)]
                    |cell| {
                        let is_same = early.equal(last, cell);
                        (cells[count], bounds[runs]) = (last, count as u32);
                        runs += usize::from(is_same & !continues);
                        count += usize::from(is_same | continues);
                        (continues, last) = (is_same, cell);
                    },
                );
                cells[count] = last;
                (count + usize::from(continues), runs)
            },
        );
        bounds[runs] = count as u32;
        self.groups(&cells[..count], &bounds[..=runs], late, found)
    }

    fn hash(&self, cells: &[u32], span: Span, keyed: &mut Vec<Keyed>) {
        keyed.resize(cells.len(), Keyed { hash: 0, cell: 0 });
        self.rows.unrolled_for(
            self.simd,
            span,
            #[inline(always)]
            |span| {
                let mut items = keyed.iter_mut();
                span.for_each_fetched(
                    cells,
                    0..cells.len(),
                    #[inline(always)]
                    |cell| {
                        let item = items.next().expect("there is an item for each");
                        *item = Keyed { hash: span.hash(cell) as u32, cell };
                    },
                );
            },
        );
    }

    fn classes(
        &self,
        keyed: &[Keyed],
        classes: &mut Classes,
        scope: &Scope,
        found: &mut Found,
    ) -> Result<()> {
        let (cells, bounds) = classes.of(keyed);
        self.groups(cells, bounds, scope, found)
    }

    /// The position that halves those which vary in a sample of the group. Constant and nearly
    /// constant columns thus count for nothing. Any position inside the range would be correct.
    fn middle(&self, group: &[u32], scope: &Scope) -> usize {
        let words = scope.span.words();
        let mut varying = vec![0u64; words.len()];
        let first = &self.rows.get(group[0])[words.clone()];
        for index in scattered(group.len(), SAMPLE) {
            let row = &self.rows.get(group[index])[words.clone()];
            for (any, (a, b)) in varying.iter_mut().zip(first.iter().zip(row)) {
                *any |= u64::from_ne_bytes(*a) ^ u64::from_ne_bytes(*b);
            }
        }
        for (any, word) in varying.iter_mut().zip(words.clone()) {
            *any = self.rows.symbols().nonzero(*any & scope.span.mask(word)).to_be().reverse_bits();
        }
        let count: u32 = varying.iter().map(|any| any.count_ones()).sum();
        let mut bits = varying
            .iter()
            .zip(words)
            .flat_map(|(&any, word)| ones(any).map(move |bit| 64 * word + bit));
        match bits.nth(count as usize / 2) {
            Some(bit) if count > 1 && scope.depth < MAX_GUIDED_DEPTH => {
                bit / self.rows.symbol_bits()
            }
            _ => scope.positions.start.midpoint(scope.positions.end),
        }
    }
}
