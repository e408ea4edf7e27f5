//! Compares all pairs of a small group. Each cell is folded into one word, eight folds are tested
//! at once, and only pairs whose folds differ in one symbol have their rows compared.

use super::found::Found;
use crate::cpu::rows::{Rows, Span, Symbols};
use crate::cpu::{Level, Simd, ones};

const LANES: usize = 8;

/// Finds the edges within `group` whose position is in `span`.
#[inline(always)]
pub fn compare_all(rows: &Rows<'_>, group: &[u32], span: Span, simd: Simd, found: &mut Found) {
    match simd.level() {
        // SAFETY: `simd` proves that the CPU has these features.
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => unsafe { x86::compare_avx512(rows, group, span, found) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => unsafe { x86::compare_avx2(rows, group, span, found) },
        _ => compare(rows, group, span, found, |fold, others, symbols| {
            let near = |other: &u64| symbols.nonzero(fold ^ other).is_power_of_two();
            others.iter().rev().fold(0, |mask, other| mask << 1 | u8::from(near(other)))
        }),
    }
}

/// `near` gives a bit for each of the other folds that differs from the first in one symbol.
#[inline(always)]
fn compare(
    rows: &Rows<'_>,
    group: &[u32],
    span: Span,
    found: &mut Found,
    near: impl Fn(u64, &[u64; LANES], Symbols) -> u8,
) {
    let Found { edges, folds, .. } = found;
    if folds.len() < group.len() + LANES {
        folds.resize(group.len() + LANES, 0);
    }
    for (fold, &cell) in folds.iter_mut().zip(group) {
        *fold = span.fold(rows.get(cell));
    }
    let symbols = rows.symbols();
    for (index, &u) in group[..group.len() - 1].iter().enumerate() {
        let mut start = index + 1;
        while start < group.len() {
            let count = (group.len() - start).min(64);
            let mut mask = 0;
            let others = folds[start..start + count.next_multiple_of(LANES)].as_chunks().0;
            for (nth, others) in others.iter().enumerate() {
                mask |= u64::from(near(folds[index], others, symbols)) << (nth * LANES);
            }
            // The folds differ inside the span, so that is where a single difference must be.
            for v in ones(mask & (u64::MAX >> (64 - count))).map(|bit| group[start + bit]) {
                if rows.distance(u, v) == 1 {
                    edges.push([u, v]);
                }
            }
            start += count;
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Found, Rows, Span, compare};

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn compare_avx2(rows: &Rows<'_>, group: &[u32], span: Span, found: &mut Found) {
        compare(rows, group, span, found, |fold, others, symbols| {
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
    pub fn compare_avx512(rows: &Rows<'_>, group: &[u32], span: Span, found: &mut Found) {
        compare(rows, group, span, found, |fold, others, symbols| {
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
