//! The pairs that differ in at most one bit of a block: the rows are sorted by that block, and each
//! bucket is compared with itself and with those one bit away.

use std::ops::Range;

use rayon::prelude::*;

use super::found::Found;
use super::scan::{Scan, sketch_words};
use super::{CANDIDATES_PER_CHECK, Place, Search, TILE};
use crate::cpu::buckets::counting_sort;
use crate::cpu::rows::prefetch;
use crate::{Result, memory};

/// The keys of one task.
const KEYS: usize = 64;
const LOOKAHEAD: usize = 16;

/// The rows in the order of their buckets. A key has two: that of its cells, and that of its queries.
struct Sorted {
    starts: Vec<u32>,
    rows: Vec<u32>,
    sketches: Vec<u64>,
    words: usize,
}

impl Sorted {
    fn bucket(&self, key: usize, side: usize) -> Range<usize> {
        self.starts[2 * key + side] as usize..self.starts[2 * key + side + 1] as usize
    }
}

impl Search<'_> {
    /// A pair belongs to the first of the blocks that it is near in.
    pub(super) fn probe(
        &self,
        place: Place<'_>,
        blocks: &[Vec<u64>],
        found: &mut Found,
    ) -> Result<()> {
        let has_queries = place.table.first_query.is_some();
        for (number, block) in blocks.iter().enumerate() {
            let bits: u32 = block.iter().map(|mask| mask.count_ones()).sum();
            let sorted = self.sort(place, block, bits)?;
            self.in_parallel(
                (1usize << bits).div_ceil(KEYS),
                found,
                |task, members: &mut Vec<u32>, found| {
                    self.progress.advance(KEYS as u64)?;
                    for key in task * KEYS..((task + 1) * KEYS).min(1 << bits) {
                        let own = sorted.bucket(key, usize::from(has_queries));
                        if own.is_empty() {
                            continue;
                        }
                        let beside = (0..bits)
                            .map(|bit| key ^ 1 << bit)
                            .filter(|&other| has_queries || other > key);
                        let others =
                            [key].into_iter().chain(beside).map(|key| sorted.bucket(key, 0));
                        members.clear();
                        for Range { start, end } in others.chain(has_queries.then(|| own.clone())) {
                            found.sketches.append(
                                members.len(),
                                &sorted.sketches[start * sorted.words..end * sorted.words],
                                sorted.words,
                            );
                            members.extend_from_slice(&sorted.rows[start..end]);
                        }
                        let (first, others) = if has_queries {
                            (members.len() - own.len(), members.len() - own.len())
                        } else {
                            (0, members.len())
                        };
                        for start in (first..first + own.len()).step_by(TILE[0]) {
                            let (probes, radius) = (
                                start..(start + TILE[0]).min(first + own.len()),
                                place.scope.radius(),
                            );
                            let scan = Scan {
                                sketches: &found.sketches,
                                members,
                                probes,
                                others: 0..others,
                                symbols: self.symbols,
                                radius,
                            };
                            scan.run(self.simd, &mut found.candidates);
                            if found.candidates.len() >= CANDIDATES_PER_CHECK {
                                self.check_new(place, &blocks[..number], found)?;
                            }
                        }
                    }
                    self.check_new(place, &blocks[..number], found)
                },
            )?;
        }
        Ok(())
    }

    /// Checks the candidates that are near in none of some earlier blocks.
    fn check_new(&self, place: Place<'_>, earlier: &[Vec<u64>], found: &mut Found) -> Result<()> {
        self.simd.run(
            #[inline(always)]
            || {
                found.candidates.retain(|pair| {
                    let [a, b] = pair.map(|row| place.table.row(row));
                    let within = |block: &[u64]| {
                        block
                            .iter()
                            .zip(a.iter().zip(b))
                            .map(|(mask, (a, b))| (mask & (a ^ b)).count_ones())
                            .sum::<u32>()
                    };
                    earlier.iter().all(|block| within(block) > 1)
                })
            },
        );
        self.check(place, found)
    }

    fn sort(
        &self,
        Place { table, scope, .. }: Place<'_>,
        block: &[u64],
        bits: u32,
    ) -> Result<Sorted> {
        let masks =
            Vec::from_iter(block.iter().copied().enumerate().filter(|(_, mask)| *mask != 0));
        let bucket = |row: u32| {
            let add = |key: u64, &(word, mask): &(usize, u64)| {
                key << mask.count_ones() | self.simd.extract(table.row(row)[word], mask)
            };
            2 * masks.iter().fold(0, add) as u32
                + u32::from(table.first_query.is_some_and(|first| row >= first))
        };
        let buckets: Vec<u32> = (0..table.len() as u32).into_par_iter().map(bucket).collect();
        let count = 2 << bits;
        let (mut starts, mut rows) = (memory::zeroed(count + 2)?, memory::zeroed(table.len())?);
        let items = buckets.iter().map(|&bucket| bucket as usize).zip(0u32..);
        counting_sort(items, count, &mut starts, &mut rows);
        let words = sketch_words(table.words, scope.radius(), 1);
        let mut sketches = memory::zeroed::<u64>(rows.len() * words)?;
        sketches.par_chunks_mut(words << 12).zip(rows.par_chunks(1 << 12)).for_each(
            |(sketches, rows)| {
                for (at, (sketch, &row)) in sketches.chunks_mut(words).zip(rows).enumerate() {
                    rows.get(at + LOOKAHEAD).inspect(|&&later| prefetch(table.row(later).as_ptr()));
                    table.row(row).chunks(words).for_each(|part| {
                        sketch.iter_mut().zip(part).for_each(|(sum, word)| *sum ^= word)
                    });
                }
            },
        );
        Ok(Sorted { starts, rows, sketches, words })
    }
}
