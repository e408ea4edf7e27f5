//! Compares all pairs of small groups. Each cell is folded into one word, eight folds are tested
//! at once, and only pairs whose folds differ in one symbol have their rows compared.
//!
//! Most groups have a few cells, and a loop over one would end in a mispredicted branch. So many
//! groups go through each step together.

use crate::cpu::rows::{Rows, Span, Symbols};
use crate::cpu::{Level, Simd};
use crate::graph::Edge;

const LANES: usize = 8;
/// The cells that are compared together. Their rows stay in the cache from step to step.
const BATCH: usize = 512;
const LOOKAHEAD: usize = 24;

/// For each byte, the indices of its set bits.
static SET_BITS: [[u16; LANES]; 256] = {
    let (mut table, mut entry) = ([[0; LANES]; 256], 0usize);
    while entry < 256 * LANES {
        let (byte, bit) = (entry / LANES, entry % LANES);
        if byte >> bit & 1 == 1 {
            table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u16;
        }
        entry += 1;
    }
    table
};

/// Groups that wait to be compared, and room to do it in.
#[derive(Default)]
pub struct Batch {
    cells: Vec<u32>,
    /// For each cell, where its group ends.
    ends: Vec<u16>,
    folds: Vec<u64>,
    /// The two indices of each pair whose folds are near.
    firsts: Vec<u16>,
    seconds: Vec<u16>,
    pairs: usize,
}

impl Batch {
    /// A group has at most 256 cells.
    #[inline(always)]
    pub fn push(&mut self, group: &[u32]) {
        self.cells.extend_from_slice(group);
        self.ends.resize(self.cells.len(), self.cells.len() as u16);
        self.pairs += group.len() * group.len() / 2;
    }

    pub fn is_full(&self) -> bool {
        self.cells.len() >= BATCH
    }

    /// Appends the edges within each group whose position is in `span`, and empties the batch.
    pub fn compare(&mut self, rows: &Rows<'_>, span: Span, simd: Simd, edges: &mut Vec<Edge>) {
        match simd.level() {
            // SAFETY: `simd` proves that the CPU has these features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::compare_avx512(self, rows, span, edges) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::compare_avx2(self, rows, span, edges) },
            _ => self.compare_with(rows, span, edges, |fold, others, symbols| {
                let near = |other: &u64| symbols.nonzero(fold ^ other).is_power_of_two();
                others.iter().rev().fold(0, |mask, other| mask << 1 | u8::from(near(other)))
            }),
        }
        self.cells.clear();
        self.ends.clear();
        self.pairs = 0;
    }

    /// `near` gives a bit for each of the other folds that differs from the first in one symbol.
    #[inline(always)]
    fn compare_with(
        &mut self,
        rows: &Rows<'_>,
        span: Span,
        edges: &mut Vec<Edge>,
        near: impl Fn(u64, &[u64; LANES], Symbols) -> u8,
    ) {
        let cells = self.cells.as_slice();
        let folds = at_least(&mut self.folds, cells.len() + LANES);
        cells.iter().take(LOOKAHEAD).for_each(|&cell| rows.prefetch(cell));
        span.unrolled(
            #[inline(always)]
            |span| {
                for (index, (fold, &cell)) in folds.iter_mut().zip(cells).enumerate() {
                    cells.get(index + LOOKAHEAD).inspect(|&&later| rows.prefetch(later));
                    *fold = span.fold(rows.get(cell));
                }
            },
        );

        let firsts = at_least(&mut self.firsts, self.pairs + LANES);
        let seconds = at_least(&mut self.seconds, self.pairs + LANES);
        let (symbols, mut count) = (rows.symbols(), 0);
        for (index, &end) in self.ends.iter().enumerate() {
            let (mut start, end) = (index + 1, usize::from(end));
            loop {
                let others = folds[start..].first_chunk().expect("the folds are padded");
                let in_group = (1u32 << (end - start).min(LANES)) - 1;
                let mask = near(folds[index], others, symbols) & in_group as u8;
                let offsets = SET_BITS[usize::from(mask)];
                firsts[count..count + LANES].fill(index as u16);
                seconds[count..count + LANES].copy_from_slice(&offsets.map(|it| it + start as u16));
                count += mask.count_ones() as usize;
                start += LANES;
                if start >= end {
                    break;
                }
            }
        }

        // The folds differ inside the span, so that is where a single difference must be.
        rows.whole().unrolled(
            #[inline(always)]
            |whole| {
                for (&first, &second) in firsts[..count].iter().zip(&seconds[..count]) {
                    let [u, v] = [first, second].map(|index| cells[usize::from(index)]);
                    if whole.distance(rows.get(u), rows.get(v), symbols) == 1 {
                        edges.push([u, v]);
                    }
                }
            },
        );
    }
}

fn at_least<T: Clone + Default>(room: &mut Vec<T>, len: usize) -> &mut [T] {
    room.resize(room.len().max(len), T::default());
    room
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Batch, Edge, Rows, Span};

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn compare_avx2(batch: &mut Batch, rows: &Rows<'_>, span: Span, edges: &mut Vec<Edge>) {
        batch.compare_with(rows, span, edges, |fold, others, symbols| {
            let high = _mm256_set1_epi64x(symbols.high as i64);
            let low = _mm256_set1_epi64x(!symbols.high as i64);
            let is_zero = |lanes| _mm256_cmpeq_epi64(lanes, _mm256_setzero_si256());
            let near = |others: __m256i| {
                let difference = _mm256_xor_si256(others, _mm256_set1_epi64x(fold as i64));
                let carried = _mm256_add_epi64(_mm256_and_si256(difference, low), low);
                let nonzero = _mm256_and_si256(_mm256_or_si256(carried, difference), high);
                let rest =
                    _mm256_and_si256(nonzero, _mm256_add_epi64(nonzero, _mm256_set1_epi64x(-1)));
                let single = _mm256_andnot_si256(is_zero(nonzero), is_zero(rest));
                _mm256_movemask_pd(_mm256_castsi256_pd(single)) as u8
            };
            let [first, second]: [__m256i; 2] = bytemuck::cast(*others);
            near(first) | near(second) << 4
        });
    }

    #[target_feature(enable = "avx512f,avx512vl,avx512vpopcntdq,bmi1,bmi2,popcnt")]
    pub fn compare_avx512(batch: &mut Batch, rows: &Rows<'_>, span: Span, edges: &mut Vec<Edge>) {
        batch.compare_with(rows, span, edges, |fold, others, symbols| {
            let high = _mm512_set1_epi64(symbols.high as i64);
            let low = _mm512_set1_epi64(!symbols.high as i64);
            let difference =
                _mm512_xor_si512(bytemuck::cast(*others), _mm512_set1_epi64(fold as i64));
            let carried = _mm512_add_epi64(_mm512_and_si512(difference, low), low);
            let nonzero = _mm512_and_si512(_mm512_or_si512(carried, difference), high);
            _mm512_cmpeq_epi64_mask(_mm512_popcnt_epi64(nonzero), _mm512_set1_epi64(1))
        });
    }
}
