//! Compares all pairs of some rows by their sketches, eight at a time.
//!
//! A sketch is a row's words XORed into a few. Two sketches differ in no more symbols than their
//! rows, so only pairs whose sketches are within the radius have their rows compared.

use std::ops::Range;

use crate::cpu::rows::Symbols;
use crate::cpu::table::Table;
use crate::cpu::{Level, Simd, ones};

const LANES: usize = 8;

type Lanes = [u64; LANES];

/// The words in a sketch that leaves few distant pairs within the radius.
pub fn sketch_words(words: usize, radius: u32, symbol_bits: usize) -> usize {
    (7 * radius as usize * symbol_bits).div_ceil(128).clamp(1, words)
}

/// The sketches of some rows. Each eight rows have their first words together, then their second.
#[derive(Default)]
pub struct Sketches {
    lanes: Vec<Lanes>,
    words: usize,
}

impl Sketches {
    /// Puts some that lie one after another after the first `count`.
    #[inline(always)]
    pub fn append(&mut self, count: usize, sketches: &[u64], words: usize) {
        let needed = (count + sketches.len() / words).div_ceil(LANES) * words;
        self.words = words;
        self.lanes.resize(self.lanes.len().max(needed), [0; LANES]);
        for (sketch, nth) in sketches.chunks_exact(words).zip(count..) {
            let lanes = self.lanes[nth / LANES * words..].iter_mut();
            lanes.zip(sketch).for_each(|(lanes, word)| lanes[nth % LANES] = *word);
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, table: &Table<'_>, members: &[u32], words: usize) {
        self.words = words;
        self.lanes.resize(self.lanes.len().max(members.len().div_ceil(LANES) * words), [0; LANES]);
        let slots = self.lanes.as_flattened_mut().iter_mut().zip(members);
        if table.words == 1 {
            let rows = table.rows();
            slots.for_each(|(slot, &member)| *slot = rows.get(member, 1)[0]);
        } else if words == 1 {
            slots
                .for_each(|(slot, &member)| *slot = table.row(member).iter().fold(0, |a, b| a ^ b));
        } else {
            for (nth, &member) in members.iter().enumerate() {
                for word in 0..words {
                    let folded = table.row(member)[word..].iter().step_by(words);
                    self.lanes[nth / LANES * words + word][nth % LANES] =
                        folded.fold(0, |a, b| a ^ b);
                }
            }
        }
    }
}

/// One rectangle of pairs, as indices into the sketches and the `members` that they are of. Where
/// the ranges overlap, only the pairs with `probe < other` count.
pub struct Scan<'a> {
    pub sketches: &'a Sketches,
    pub members: &'a [u32],
    pub probes: Range<usize>,
    pub others: Range<usize>,
    pub symbols: Symbols,
    pub radius: u32,
}

impl Scan<'_> {
    /// Appends the pairs of members that may be within the radius.
    #[inline(always)]
    pub fn run(&self, simd: Simd, candidates: &mut Vec<[u32; 2]>) {
        match simd.level() {
            // SAFETY: `simd` proves that the CPU has these features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::scan_avx512(self, candidates) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::scan_avx2(self, candidates) },
            _ => self.with(
                candidates,
                [0u32; LANES],
                |sums, probe, others, symbols| {
                    let count = |lane: usize| symbols.nonzero(probe ^ others[lane]).count_ones();
                    std::array::from_fn(|lane| sums[lane] + count(lane))
                },
                |sums| {
                    sums.iter().rev().fold(0, |mask, &sum| mask << 1 | u8::from(sum <= self.radius))
                },
            ),
        }
    }

    /// `add` counts the differences in one word for eight pairs; `near` gives a bit for each sum.
    /// The commonest cases get loops of their own, in which the constants fold away.
    #[inline(always)]
    fn with<Sums: Copy>(
        &self,
        candidates: &mut Vec<[u32; 2]>,
        zero: Sums,
        add: impl Fn(Sums, u64, &Lanes, Symbols) -> Sums + Copy,
        near: impl Fn(Sums) -> u8 + Copy,
    ) {
        match (self.sketches.words, self.symbols == Symbols::BITS) {
            (1, true) => self.sweep(candidates, 1, Symbols::BITS, zero, add, near),
            (1, false) => self.sweep(candidates, 1, self.symbols, zero, add, near),
            (2, true) => self.sweep(candidates, 2, Symbols::BITS, zero, add, near),
            (words, true) => self.sweep(candidates, words, Symbols::BITS, zero, add, near),
            (words, false) => self.sweep(candidates, words, self.symbols, zero, add, near),
        }
    }

    #[inline(always)]
    fn sweep<Sums: Copy>(
        &self,
        candidates: &mut Vec<[u32; 2]>,
        words: usize,
        symbols: Symbols,
        zero: Sums,
        add: impl Fn(Sums, u64, &Lanes, Symbols) -> Sums,
        near: impl Fn(Sums) -> u8,
    ) {
        let (lanes, end) = (self.sketches.lanes.as_slice(), self.others.end);
        let overlap = self.probes.start < end;
        for probe in self.probes.clone() {
            let own = &lanes[probe / LANES * words..][..words];
            let first = if overlap { self.others.start.max(probe + 1) } else { self.others.start };
            let (mut start, mut wanted) = (first / LANES * LANES, u64::MAX << (first % LANES));
            while start < end {
                let count = (end - start).min(64);
                let blocks = &lanes[start / LANES * words..][..count.div_ceil(LANES) * words];
                let mut mask = 0;
                for (nth, block) in blocks.chunks_exact(words).enumerate() {
                    let mut sums = zero;
                    for (own, others) in own.iter().zip(block) {
                        sums = add(sums, own[probe % LANES], others, symbols);
                    }
                    mask |= u64::from(near(sums)) << (nth * LANES);
                }
                for bit in ones(mask & wanted & (u64::MAX >> (64 - count))) {
                    candidates.push([self.members[probe], self.members[start + bit]]);
                }
                (start, wanted) = (start + count, u64::MAX);
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Scan, Symbols};

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn scan_avx2(scan: &Scan<'_>, candidates: &mut Vec<[u32; 2]>) {
        let (zero, nibble) = (_mm256_setzero_si256(), _mm256_set1_epi8(15));
        let ones_in_nibble = _mm256_broadcastsi128_si256(_mm_setr_epi8(
            0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
        ));
        let count = |probe: u64, others: __m256i, symbols: Symbols| {
            let mut bits = _mm256_xor_si256(others, _mm256_set1_epi64x(probe as i64));
            if symbols != Symbols::BITS {
                let low = _mm256_set1_epi64x(!symbols.high as i64);
                let carried = _mm256_add_epi64(_mm256_and_si256(bits, low), low);
                bits = _mm256_andnot_si256(low, _mm256_or_si256(carried, bits));
            }
            let look_up =
                |bits| _mm256_shuffle_epi8(ones_in_nibble, _mm256_and_si256(bits, nibble));
            _mm256_sad_epu8(
                _mm256_add_epi8(look_up(bits), look_up(_mm256_srli_epi16(bits, 4))),
                zero,
            )
        };
        let limit = _mm256_set1_epi64x(i64::from(scan.radius) + 1);
        let near =
            |sums| _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_sub_epi64(sums, limit))) as u8;
        scan.with(
            candidates,
            [zero; 2],
            |sums, probe, others, symbols| {
                let others: [__m256i; 2] = bytemuck::cast(*others);
                let add =
                    |half: usize| _mm256_add_epi64(sums[half], count(probe, others[half], symbols));
                [add(0), add(1)]
            },
            |sums| near(sums[0]) | near(sums[1]) << 4,
        );
    }

    #[target_feature(enable = "avx512f,avx512vl,avx512vpopcntdq,bmi1,bmi2,popcnt")]
    pub fn scan_avx512(scan: &Scan<'_>, candidates: &mut Vec<[u32; 2]>) {
        let radius = _mm512_set1_epi64(scan.radius.into());
        scan.with(
            candidates,
            _mm512_setzero_si512(),
            |sums, probe, others, symbols| {
                let low = _mm512_set1_epi64(!symbols.high as i64);
                let bits =
                    _mm512_xor_si512(bytemuck::cast(*others), _mm512_set1_epi64(probe as i64));
                let carried = _mm512_add_epi64(_mm512_and_si512(bits, low), low);
                let nonzero = _mm512_andnot_si512(low, _mm512_or_si512(carried, bits));
                _mm512_add_epi64(sums, _mm512_popcnt_epi64(nonzero))
            },
            |sums| _mm512_cmple_epu64_mask(sums, radius),
        );
    }
}
