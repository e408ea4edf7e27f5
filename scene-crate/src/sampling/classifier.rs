//! The signs of many states against all constraints: a matrix product that keeps one bit of each
//! result.
//!
//! A value is the constant, plus each further term by one fused multiply-add, in the order of the
//! features. Vector lanes hold different constraints, so the width changes no result.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{__m256d, __m512d};
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::features::{self, Column, States};
use super::lanes::Lanes;
use crate::algebra::Table;
use crate::{Result, memory};
#[cfg(target_arch = "x86_64")]
use cellgraph_base::simd::Level;
use cellgraph_base::simd::Simd;

/// Samples whose features are worked out together.
pub const TILE: usize = 64;
/// Constraints that are classified together.
pub const GROUP: usize = 32;
/// Samples whose sums are kept in registers together.
const SAMPLES_AT_ONCE: usize = 4;
/// Multiply-adds in a task: enough to pay for handing it to a thread.
const TASK_WORK: usize = 1 << 20;

/// One coefficient of each constraint in a group. Constraint `i` is at index `i ^ 7`, so that the
/// little-endian bytes of a comparison mask are bytes of the packed vector.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Coefficients(pub [f64; GROUP]);

/// A table, laid out for SIMD.
pub struct Classifier<'a> {
    pub table: &'a Table,
    pub simd: Simd,
    /// For each group, for each feature. The last group is filled up with constraints that never
    /// hold, which give the zero padding.
    pub coefficients: Vec<Coefficients>,
}

impl<'a> Classifier<'a> {
    /// `bias` is added to the value of every constraint.
    pub fn new(table: &'a Table, bias: f64, simd: Simd) -> Result<Self> {
        let width = table.width();
        let groups = table.rows().len().div_ceil(GROUP);
        let mut coefficients: Vec<Coefficients> = memory::zeroed(groups * width)?;
        let mut rows = table.rows();
        for group in coefficients.chunks_exact_mut(width) {
            group[0].0 = [-1.0; GROUP];
            for (lane, row) in (0..GROUP).map(|member| member ^ 7).zip(&mut rows) {
                group.iter_mut().zip(row).for_each(|(feature, &value)| feature.0[lane] = value);
                group[0].0[lane] += bias;
            }
        }
        Ok(Self { table, simd, coefficients })
    }

    /// The coefficients of each group.
    pub fn groups(&self) -> std::slice::ChunksExact<'_, Coefficients> {
        self.coefficients.chunks_exact(self.table.width())
    }

    fn stride(&self) -> usize {
        self.table.rows().len().div_ceil(8)
    }

    /// Writes the vectors of as many states as `rows` has room for, on all threads.
    pub(super) fn classify(&self, states: States, rows: &mut [u8]) {
        let tiles = (TASK_WORK / (TILE * GROUP * self.coefficients.len())).max(1);
        let tasks = rows.par_chunks_mut(tiles * TILE * self.stride()).enumerate();
        tasks.for_each(|(task, rows)| {
            let first = task * tiles * TILE;
            self.simd.run(
                #[inline(always)]
                // SAFETY: `self.simd` proves that the CPU has the instructions of its level.
                || unsafe {
                    match self.simd.level() {
                        #[cfg(target_arch = "x86_64")]
                        Level::Avx512 => self.classify_with::<__m512d, 4>(states, first, rows),
                        #[cfg(target_arch = "x86_64")]
                        Level::Avx2 => self.classify_with::<__m256d, 2>(states, first, rows),
                        _ => self.classify_with::<[f64; 4], 2>(states, first, rows),
                    }
                },
            );
        });
    }

    /// # Safety
    /// The CPU must have the instructions of `L`.
    #[inline(always)]
    unsafe fn classify_with<L: Lanes, const VECTORS: usize>(
        &self,
        states: States,
        first: usize,
        rows: &mut [u8],
    ) {
        let (stride, rounding) = (self.stride(), self.table.rounding());
        let mut columns = vec![[0.0; TILE]; self.table.width() - 1];
        for (tile, rows) in rows.chunks_mut(TILE * stride).enumerate() {
            features::fill(self.table, states, first + tile * TILE, &mut columns);
            for (offset, group) in (0..stride).step_by(GROUP / 8).zip(self.groups()) {
                let bytes = (stride - offset).min(GROUP / 8);
                let mut signs = [[0; GROUP / 8]; TILE];
                for lane in (0..bytes * 8).step_by(VECTORS * L::COUNT) {
                    // SAFETY: the caller's promise.
                    unsafe { multiply::<L, VECTORS>(group, lane, &columns, rounding, &mut signs) };
                }
                let targets =
                    rows.chunks_exact_mut(stride).map(|row| &mut row[offset..]).zip(&signs);
                // A copy of constant size is one instruction, where any other is a call.
                match bytes {
                    1 => targets.for_each(|(row, signs)| row[0] = signs[0]),
                    2 => targets.for_each(|(row, signs)| row[..2].copy_from_slice(&signs[..2])),
                    3 => targets.for_each(|(row, signs)| row[..3].copy_from_slice(&signs[..3])),
                    _ => targets.for_each(|(row, signs)| row[..4].copy_from_slice(signs)),
                }
            }
        }
    }
}

/// Classifies a tile against the `VECTORS` vectors of a group's constraints from `lane` on.
///
/// # Safety
/// The CPU must have the instructions of `L`.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "constant indices keep the sums in registers")]
unsafe fn multiply<L: Lanes, const VECTORS: usize>(
    group: &[Coefficients],
    lane: usize,
    columns: &[Column],
    rounding: f64,
    signs: &mut [[u8; GROUP / 8]; TILE],
) {
    assert!(lane <= GROUP - VECTORS * L::COUNT);
    // SAFETY: the caller's promise.
    unsafe {
        let constants = load::<L, VECTORS>(&group[0], lane);
        for first in (0..TILE).step_by(SAMPLES_AT_ONCE) {
            let mut sums = [constants; SAMPLES_AT_ONCE];
            for (coefficients, column) in group[1..].iter().zip(columns) {
                let coefficients = load::<L, VECTORS>(coefficients, lane);
                for sample in 0..SAMPLES_AT_ONCE {
                    for vector in 0..VECTORS {
                        let sum = &mut sums[sample][vector];
                        *sum = coefficients[vector].multiply_add(column[first + sample], *sum);
                    }
                }
            }
            for sample in 0..SAMPLES_AT_ONCE {
                let mut bytes = [0; VECTORS];
                for vector in 0..VECTORS {
                    let bit = vector * L::COUNT;
                    let bits = match sums[sample][vector] {
                        sum if sum.is_doubtful(rounding) => fused_signs(
                            group,
                            lane + bit..lane + bit + L::COUNT,
                            columns,
                            first + sample,
                        ),
                        sum => sum.non_negative(),
                    };
                    bytes[bit / 8] |= (bits << (bit % 8)) as u8;
                }
                let count = VECTORS * L::COUNT / 8;
                signs[first + sample][lane / 8..][..count].copy_from_slice(&bytes[..count]);
            }
        }
    }
}

/// The definition of the signs, for some lanes and one sample.
#[cold]
fn fused_signs(
    group: &[Coefficients],
    lanes: Range<usize>,
    columns: &[Column],
    sample: usize,
) -> u32 {
    lanes.rev().fold(0, |bits, lane| {
        let terms = group[1..].iter().zip(columns);
        let value = terms
            .fold(group[0].0[lane], |sum, (row, column)| row.0[lane].mul_add(column[sample], sum));
        bits << 1 | u32::from(value >= 0.0)
    })
}

/// # Safety
/// The CPU must have the instructions of `L`.
#[inline(always)]
unsafe fn load<L: Lanes, const VECTORS: usize>(from: &Coefficients, lane: usize) -> [L; VECTORS] {
    // SAFETY: the caller's promise.
    unsafe {
        let mut vectors = [L::load(&from.0[lane..]); VECTORS];
        for (index, vector) in vectors.iter_mut().enumerate() {
            *vector = L::load(&from.0[lane + index * L::COUNT..]);
        }
        vectors
    }
}
