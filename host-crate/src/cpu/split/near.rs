//! Compares all pairs of small groups. Each cell is folded into one word, eight folds are tested
//! at once, and only pairs whose folds differ in one symbol have their rows compared.
//!
//! Most groups have a few cells, and a loop over one would end in a mispredicted branch. So many
//! groups go through each step together.

use crate::cpu::rows::{REST_AHEAD, Rows, Span, Symbols};
use crate::cpu::{Level, Simd};
use crate::graph::Edge;

/// A group up to this size is compared pair by pair.
pub const SMALL: usize = 128;
/// Groups are gathered until they have this many cells, whose rows stay in the cache from step to step.
pub const BATCH: usize = 384;
const LANES: usize = 8;

/// For each byte, the indices of its set bits.
static SET_BITS: [[u32; LANES]; 256] = {
    let (mut table, mut entry) = ([[0; LANES]; 256], 0usize);
    while entry < 256 * LANES {
        let (byte, bit) = (entry / LANES, entry % LANES);
        if byte >> bit & 1 == 1 {
            table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u32;
        }
        entry += 1;
    }
    table
};

/// Buffers that one thread reuses from batch to batch.
#[derive(Default)]
pub struct Scratch {
    folds: Vec<u64>,
    /// For each cell, the number of cells after it in its group.
    later: Vec<u8>,
    /// The two indices of each pair whose folds are near, in 16 bits each.
    pairs: Vec<u32>,
}

/// Some groups of `cells`, in which edges are sought whose position is in `span`.
pub struct Batch<'a> {
    pub rows: &'a Rows<'a>,
    pub span: Span,
    pub cells: &'a [u32],
    pub bounds: &'a [u32],
}

impl Batch<'_> {
    pub fn compare(&self, simd: Simd, scratch: &mut Scratch, edges: &mut Vec<Edge>) {
        simd.run_with(
            #[inline(always)]
            |simd| match self.rows.symbols() {
                Symbols::BITS => self.compare_with(simd, Symbols::BITS, scratch, edges),
                letters => self.compare_with(simd, letters, scratch, edges),
            },
        );
    }

    #[inline(always)]
    fn compare_with(
        &self,
        simd: Simd,
        symbols: Symbols,
        scratch: &mut Scratch,
        edges: &mut Vec<Edge>,
    ) {
        let (first, end) = (self.bounds[0] as usize, self.bounds[self.bounds.len() - 1] as usize);
        let cells = &self.cells[first..end];
        let folds = at_least(&mut scratch.folds, cells.len() + LANES);
        self.rows.unrolled(
            self.span,
            #[inline(always)]
            |span| {
                let mut folds = folds.iter_mut();
                span.for_each_fetched(
                    self.cells,
                    first..end,
                    #[inline(always)]
                    |cell| *folds.next().expect("there is a fold for each") = span.fold(cell),
                );
            },
        );

        let later = at_least(&mut scratch.later, cells.len() + SMALL);
        let mut most_pairs = 0;
        for bounds in self.bounds.windows(2) {
            let (start, size) = (bounds[0] as usize - first, (bounds[1] - bounds[0]) as usize);
            let countdown = &COUNTDOWN[SMALL - size..];
            // Too much is written, for the next group to overwrite: a fixed size needs no call.
            later[start..start + 32].copy_from_slice(&countdown[..32]);
            if size > 32 {
                later[start..start + size].copy_from_slice(&countdown[..size]);
            }
            most_pairs += size * size / 2;
        }

        let (pairs, mut count) = (at_least(&mut scratch.pairs, most_pairs + LANES), 0);
        for (index, (&fold, &later)) in folds.iter().zip(&later[..cells.len()]).enumerate() {
            let (mut start, mut left) = (index + 1, usize::from(later));
            loop {
                let others = folds[start..start + LANES].try_into().expect("as many as lanes");
                let mask =
                    near(simd, fold, others, symbols) & ((1u32 << left.min(LANES)) - 1) as u8;
                let base = (index << 16 | start) as u32;
                let found = SET_BITS[usize::from(mask)].map(|offset| base + offset);
                pairs[count..count + LANES].copy_from_slice(&found);
                count += mask.count_ones() as usize;
                if left <= LANES {
                    break;
                }
                (start, left) = (start + LANES, left - LANES);
            }
        }

        // The folds differ inside the span, so that is where a single difference must be.
        edges.reserve(count);
        self.rows.unrolled(
            self.rows.whole(),
            #[inline(always)]
            |whole| {
                let edge = |pair: u32| [pair >> 16, pair & 0xFFFF].map(|nth| cells[nth as usize]);
                for (nth, &pair) in pairs[..count].iter().enumerate() {
                    if whole.is_long() && nth + REST_AHEAD / 2 < count {
                        for cell in edge(pairs[nth + REST_AHEAD / 2]) {
                            whole.prefetch(cell);
                            whole.prefetch_rest(cell);
                        }
                    }
                    let [u, v] = edge(pair);
                    if whole.differ_once(u, v, symbols) {
                        edges.push([u, v]);
                    }
                }
            },
        );
    }
}

/// `SMALL - 1` down to 0, and padding.
static COUNTDOWN: [u8; 2 * SMALL] = {
    let (mut table, mut index) = ([0; 2 * SMALL], 0);
    while index < SMALL {
        table[index] = (SMALL - 1 - index) as u8;
        index += 1;
    }
    table
};

fn at_least<T: Clone + Default>(room: &mut Vec<T>, len: usize) -> &mut [T] {
    room.resize(room.len().max(len), T::default());
    room
}

/// A bit for each of the other folds that differs from the first in one symbol.
#[inline(always)]
fn near(simd: Simd, fold: u64, others: &[u64; LANES], symbols: Symbols) -> u8 {
    match simd.level() {
        // SAFETY: `simd` proves that the CPU has these features.
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => unsafe { x86::near_avx512(fold, others, symbols) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => unsafe { x86::near_avx2(fold, others, symbols) },
        _ => {
            let near = |other: &u64| symbols.nonzero(fold ^ other).is_power_of_two();
            others.iter().rev().fold(0, |mask, other| mask << 1 | u8::from(near(other)))
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{LANES, Symbols};

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn near_avx2(fold: u64, others: &[u64; LANES], symbols: Symbols) -> u8 {
        let high = _mm256_set1_epi64x(symbols.high as i64);
        let low = _mm256_set1_epi64x(!symbols.high as i64);
        let is_zero = |lanes| _mm256_cmpeq_epi64(lanes, _mm256_setzero_si256());
        let near = |others: __m256i| {
            let difference = _mm256_xor_si256(others, _mm256_set1_epi64x(fold as i64));
            let carried = _mm256_add_epi64(_mm256_and_si256(difference, low), low);
            let nonzero = _mm256_and_si256(_mm256_or_si256(carried, difference), high);
            let rest = _mm256_and_si256(nonzero, _mm256_add_epi64(nonzero, _mm256_set1_epi64x(-1)));
            let single = _mm256_andnot_si256(is_zero(nonzero), is_zero(rest));
            _mm256_movemask_pd(_mm256_castsi256_pd(single)) as u8
        };
        let [first, second]: [__m256i; 2] = bytemuck::cast(*others);
        near(first) | near(second) << 4
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512vl,avx512vpopcntdq")]
    pub fn near_avx512(fold: u64, others: &[u64; LANES], symbols: Symbols) -> u8 {
        let high = _mm512_set1_epi64(symbols.high as i64);
        let low = _mm512_set1_epi64(!symbols.high as i64);
        let difference = _mm512_xor_si512(bytemuck::cast(*others), _mm512_set1_epi64(fold as i64));
        let carried = _mm512_add_epi64(_mm512_and_si512(difference, low), low);
        let nonzero = _mm512_and_si512(_mm512_or_si512(carried, difference), high);
        _mm512_cmpeq_epi64_mask(_mm512_popcnt_epi64(nonzero), _mm512_set1_epi64(1))
    }
}
