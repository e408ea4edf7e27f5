//! The `naive` and `heuristic` algorithms: all pairs, less those that the pivots rule out.

use rayon::prelude::*;

use super::rows::Symbols;
use super::table::Table;
use super::{Simd, edges_by_cell, ones};
use crate::backend::{PairSearch, Sink};
use crate::graph::Edge;
use crate::progress::Progress;
use crate::{Result, memory};

/// The rows whose pivot test is done in one sweep of vector instructions.
const BLOCK: usize = 64;
const CELLS_PER_TASK: usize = 16;

pub struct AllPairs<'a> {
    search: PairSearch<'a>,
    table: Table<'a>,
    symbols: Symbols,
    /// For each pivot, its distance to each row. Distances that are within the radius of each
    /// other are so modulo 256 too, and as bytes a whole block fits one register. A block of
    /// padding follows.
    distances: Vec<Vec<u8>>,
    simd: Simd,
}

impl<'a> AllPairs<'a> {
    /// With no pivots this is the naive algorithm.
    pub fn new(search: &PairSearch<'a>, pivots: usize, simd: Simd) -> Result<Self> {
        let (table, symbols) = (Table::whole(search)?, Symbols::new(search.cells.symbol_bits()));
        let count = search.cells.len();
        let mut all = Self { search: *search, table, symbols, distances: Vec::new(), simd };
        let pivots = if search.radius < 128 { pivots.min(count) } else { 0 };
        // Neighbours in sorted order are alike and would rule out the same pairs, so pivots are spread.
        for nth in 0..pivots {
            all.distances.push(all.distances_from((nth * count / pivots) as u32)?);
        }
        Ok(all)
    }

    /// All pairs, in order.
    pub fn edges(&self) -> Result<Vec<Edge>> {
        edges_by_cell(self.search.cells.len(), CELLS_PER_TASK, |u, (), edges| self.append(u, edges))
    }

    pub fn stream(&self, sink: Sink<'_>) -> Result<()> {
        let count = self.search.cells.len();
        let progress = Progress::new("finding pairs", count as u64);
        (0..count).into_par_iter().step_by(CELLS_PER_TASK).with_max_len(1).try_for_each(|start| {
            let (task, mut pairs) = (start..count.min(start + CELLS_PER_TASK), Vec::new());
            progress.advance(task.len() as u64)?;
            task.for_each(|u| self.append(u as u32, &mut pairs));
            sink(&pairs)
        })
    }

    fn append(&self, u: u32, pairs: &mut Vec<Edge>) {
        let (first, end) = (self.table.first_query.unwrap_or(u + 1), self.table.len());
        let PairSearch { kinds, radius, .. } = self.search;
        self.simd.run(
            #[inline(always)]
            || {
                for start in (first as usize..end).step_by(BLOCK) {
                    let present = u64::MAX >> (BLOCK - BLOCK.min(end - start));
                    for v in
                        ones(present & self.candidates(u as usize, start)).map(|bit| start + bit)
                    {
                        if self.distance(u, v as u32, radius) <= radius
                            && kinds.is_none_or(|kinds| kinds[u as usize] == kinds[v])
                        {
                            pairs.push([u, v as u32]);
                        }
                    }
                }
            },
        );
    }

    /// The Hamming distance, or less once that is above `limit`.
    #[inline(always)]
    fn distance(&self, a: u32, b: u32, limit: u32) -> u32 {
        let mut distance = 0;
        for (a, b) in self.table.row(a).iter().zip(self.table.row(b)) {
            distance += self.symbols.nonzero(a ^ b).count_ones();
            if distance > limit {
                break;
            }
        }
        distance
    }

    /// The paper's Algorithm 1.
    fn distances_from(&self, pivot: u32) -> Result<Vec<u8>> {
        let mut distances = memory::zeroed(self.table.len() + BLOCK)?;
        distances[..self.table.len()].par_iter_mut().enumerate().for_each(|(row, distance)| {
            *distance = self.simd.run(
                #[inline(always)]
                || self.distance(pivot, row as u32, u32::MAX) as u8,
            );
        });
        Ok(distances)
    }

    /// A bit for each row of the block that is as far as `u` from every pivot, give or take the radius.
    #[inline(always)]
    fn candidates(&self, u: usize, start: usize) -> u64 {
        let (mut passes, radius) = ([1u8; BLOCK], self.search.radius as u8);
        for distances in &self.distances {
            let lowest = distances[u].wrapping_sub(radius);
            for (pass, distance) in passes.iter_mut().zip(&distances[start..start + BLOCK]) {
                *pass &= u8::from(distance.wrapping_sub(lowest) <= 2 * radius);
            }
        }
        // The multiplication gathers the low bits of eight bytes into the top byte.
        let gather =
            |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        passes.as_chunks().0.iter().rev().fold(0, |mask, bytes| mask << 8 | gather(bytes))
    }
}
