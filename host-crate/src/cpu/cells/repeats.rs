//! Drops repeated rows with a hash table that all threads share.
//!
//! Most rows are only looked up, in steps that overlap their cache misses and have no branch to
//! mispredict. Those that are not found are then inserted one by one.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::aliases::Aliases;
use crate::cpu::rows::{BURST, REST_AHEAD, Rows, View, prefetch_far};
use crate::cpu::{Simd, ones, scattered};
use crate::progress::Progress;
use crate::{Result, memory};

/// Rows whose fates share a `u64`.
const BLOCK: usize = 64;
const BLOCKS_PER_TASK: usize = 256;
/// The bursts that are on their way through the look-up fit in this.
const RING: usize = (2 * LAG + 1).next_power_of_two();
/// The bursts between two steps.
const LAG: usize = 6;
/// Fewer rows than this are sorted sooner than they are sampled.
const FEW_ROWS: usize = 512;
/// Rows built to collide must not make the table quadratic; past this they are left to the sort.
const MAX_PROBES: usize = 64;

/// Whether a sample suggests that more than about a fifth of the rows are repeats.
pub fn are_common(rows: &Rows<'_>) -> bool {
    if rows.len() < FEW_ROWS {
        return false;
    }
    // By the birthday bound, this many picks hold 32 equal pairs if every row has one twin.
    let mut picks: Vec<usize> = scattered(rows.len(), 8 * rows.len().isqrt()).collect();
    picks.sort_unstable();
    picks.dedup();
    let hash = |&row: &usize| rows.whole().hash(rows.get(row as u32));
    let mut hashes: Vec<u64> = picks.par_iter().with_min_len(1024).map(hash).collect();
    hashes.sort_unstable();
    hashes.windows(2).filter(|pair| pair[0] == pair[1]).count() >= 12
}

/// The rows that are left, in ascending order. The first of each set of equal rows is among them.
pub fn without_repeats(rows: &Rows<'_>, aliases: &Aliases, simd: Simd) -> Result<Vec<u32>> {
    let mut slots = memory::zeroed::<AtomicU32>(rows.len() + rows.len() / 4 + MAX_PROBES + 1)?;
    memory::touch(&mut slots);
    let row_mask = u32::MAX >> (rows.len().max(1) as u32).leading_zeros();
    let progress = Progress::new("removing duplicates", rows.len() as u64);
    let mut kept = memory::zeroed::<u64>(rows.len().div_ceil(BLOCK))?;
    let insert = |(task, masks): (usize, &mut [u64])| {
        let first = task * BLOCKS_PER_TASK * BLOCK;
        let range = first..rows.len().min(first + masks.len() * BLOCK);
        progress.advance(range.len() as u64)?;
        Ok(rows.unrolled_for(
            simd,
            rows.whole(),
            #[inline(always)]
            |rows| Table { rows, aliases, slots: &slots, row_mask }.insert_all(range, masks),
        ))
    };
    let tasks = kept.chunks_mut(BLOCKS_PER_TASK).enumerate();
    let overtaken: Vec<Vec<u32>> = match tasks.len() {
        0 | 1 => tasks.map(insert).collect::<Result<_>>()?,
        // The bridge hands tasks out in order, so that earlier rows mostly reach the table first.
        _ => tasks.par_bridge().map(insert).collect::<Result<_>>()?,
    };
    drop(slots);
    for row in overtaken.into_iter().flatten() {
        kept[row as usize / BLOCK] &= !(1 << (row as usize % BLOCK));
    }
    set_bits(&kept)
}

fn set_bits(masks: &[u64]) -> Result<Vec<u32>> {
    let count = |masks: &[u64]| masks.iter().map(|mask| mask.count_ones() as usize).sum();
    let sizes: Vec<usize> = masks.chunks(BLOCKS_PER_TASK).map(count).collect();
    let mut numbers = memory::zeroed(sizes.iter().sum())?;
    let tasks =
        memory::cut(&mut numbers, sizes).into_par_iter().zip(masks.par_chunks(BLOCKS_PER_TASK));
    tasks.enumerate().for_each(|(task, (part, masks))| {
        let mut slots = part.iter_mut();
        for (block, &mask) in (task * BLOCKS_PER_TASK..).zip(masks) {
            for (bit, slot) in ones(mask).zip(&mut slots) {
                *slot = (block * BLOCK + bit) as u32;
            }
        }
    });
    Ok(numbers)
}

/// A slot holds a row's number plus one, below as many bits of its hash as there is room for. Once
/// taken, it only ever changes to an earlier copy of the same row.
#[derive(Clone, Copy)]
struct Table<'a> {
    rows: View<'a>,
    aliases: &'a Aliases,
    /// The last few are no row's first choice, so that a probe need not wrap around.
    slots: &'a [AtomicU32],
    row_mask: u32,
}

impl Table<'_> {
    /// Sets the bits of the rows that stay. Returns later rows that another thread had put into
    /// the table first, and that are repeats after all.
    ///
    /// A burst of rows takes three steps, some bursts apart, so that their slots and their rivals
    /// have arrived by the time that they are read.
    #[inline(always)]
    fn insert_all(self, range: Range<usize>, masks: &mut [u64]) -> Vec<u32> {
        let mut overtaken = Vec::new();
        let (mut hashes, mut rivals) = ([[0; BURST]; RING], [[0; BURST]; RING]);
        let bursts = range.len().div_ceil(BURST);
        let rows_of = |burst: usize| {
            let start = range.start + burst * BURST;
            start as u32..range.end.min(start + BURST) as u32
        };
        for step in 0..bursts + 2 * LAG {
            let behind = |steps: usize| step.checked_sub(steps).filter(|&burst| burst < bursts);
            if let Some(burst) = behind(0) {
                let (rows, hashes) = (rows_of(burst), &mut hashes[burst % RING]);
                self.rows.prefetch_run(rows.start + (2 * LAG * BURST) as u32);
                for (row, hash) in rows.zip(hashes.iter_mut()) {
                    self.rows.prefetch_rest(row + 2 * REST_AHEAD as u32);
                    *hash = self.rows.hash(row);
                }
                for &hash in hashes.iter() {
                    prefetch_far(self.slots.as_ptr().wrapping_add(self.first_slot(hash)));
                }
            }
            if let Some(burst) = behind(LAG) {
                let (hashes, rivals) = (&hashes[burst % RING], &mut rivals[burst % RING]);
                for ((row, &hash), rival) in rows_of(burst).zip(hashes).zip(rivals.iter_mut()) {
                    *rival = self.rival(row, hash);
                }
                rivals.iter().for_each(|&rival| self.rows.prefetch(rival));
            }
            if let Some(burst) = behind(2 * LAG) {
                let (rows, mut missing, mut kept) = (rows_of(burst), 0, 0);
                for (bit, (row, &rival)) in rows.clone().zip(&rivals[burst % RING]).enumerate() {
                    let later = (burst * BURST + bit + REST_AHEAD) % (RING * BURST);
                    self.rows.prefetch_rest(rivals.as_flattened()[later]);
                    let is_repeat = (rival < row) & self.rows.equal(row, rival);
                    missing |= u64::from(!is_repeat) << bit;
                    self.aliases.set_with(row, || select_unpredictable(is_repeat, rival, row));
                }
                for bit in ones(missing) {
                    let (row, hash) = (rows.start + bit as u32, hashes[burst % RING][bit % BURST]);
                    kept |= u64::from(self.insert(row, hash, &mut overtaken)) << bit;
                }
                masks[burst * BURST / BLOCK] |= kept << (burst * BURST % BLOCK);
            }
        }
        overtaken
    }

    #[inline(always)]
    fn first_slot(self, hash: u64) -> usize {
        ((u128::from(hash) * (self.slots.len() - MAX_PROBES) as u128) >> 64) as usize
    }

    /// The first row on the probe's way that has the same tag, or else `row` itself.
    #[inline(always)]
    fn rival(self, row: u32, hash: u64) -> u32 {
        let (first, tag) = (self.first_slot(hash), hash as u32 & !self.row_mask);
        for slot in &self.slots[first..first + MAX_PROBES] {
            let entry = slot.load(Relaxed);
            // Zero if the slot is empty or the tags agree: one branch, and nearly always taken.
            if entry.min((entry ^ tag) & !self.row_mask) == 0 {
                return (entry & self.row_mask).wrapping_sub(1).min(row);
            }
        }
        row
    }

    /// Whether the row stays.
    #[inline(always)]
    fn insert(self, row: u32, hash: u64, overtaken: &mut Vec<u32>) -> bool {
        let (first, tag) = (self.first_slot(hash), hash as u32 & !self.row_mask);
        let (own, row_of) = (tag | (row + 1), |entry: u32| (entry & self.row_mask) - 1);
        for slot in &self.slots[first..first + MAX_PROBES] {
            let entry = match slot.load(Relaxed) {
                0 => slot.compare_exchange(0, own, Relaxed, Relaxed).unwrap_or_else(|taken| taken),
                taken => taken,
            };
            if entry == 0 {
                return true;
            }
            if entry & !self.row_mask == tag && self.rows.equal(row, row_of(entry)) {
                let rival = row_of(if entry < own { entry } else { slot.fetch_min(own, Relaxed) });
                self.aliases.set(rival.max(row), rival.min(row));
                overtaken.extend((rival > row).then_some(rival));
                return rival > row;
            }
        }
        true
    }
}
