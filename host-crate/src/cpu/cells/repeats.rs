//! Drops repeated rows with a hash table that all threads share.
//!
//! The table takes no locks and no compare-and-swap. When two threads race for a slot, a repeat
//! may survive, and the sort removes it. A row is only ever dropped for an equal, earlier row.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::aliases::Aliases;
use crate::cpu::rows::{Rows, Span, prefetch};
use crate::cpu::{ones, scattered};
use crate::progress::Progress;
use crate::{Result, memory};

/// Rows whose cache misses overlap; one bit each in a `u64`.
const BLOCK: usize = 64;
const BLOCKS_PER_TASK: usize = 64;
const SLOTS_PER_PAGE: usize = 1024;
const SLOTS_PER_TASK: usize = 512 * SLOTS_PER_PAGE;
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
pub fn without_repeats(rows: &Rows<'_>, aliases: &Aliases) -> Result<Vec<u32>> {
    let table = Table::new(rows, aliases)?;
    let progress = Progress::new("removing duplicates", rows.len() as u64);
    let mut kept = memory::zeroed::<u64>(rows.len().div_ceil(BLOCK))?;
    let insert = |(task, masks): (usize, &mut [u64])| {
        rows.whole().unrolled(
            #[inline(always)]
            |whole| table.insert_blocks(whole, task * BLOCKS_PER_TASK, masks),
        );
        progress.advance((masks.len() * BLOCK) as u64)
    };
    let mut tasks = kept.chunks_mut(BLOCKS_PER_TASK).enumerate();
    match tasks.len() {
        0 | 1 => tasks.try_for_each(insert)?,
        // The bridge hands tasks out in order, so that earlier rows mostly reach the table first.
        _ => tasks.par_bridge().try_for_each(insert)?,
    }
    drop(table);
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

/// A slot holds a row's number plus one, below as many bits of its hash as there is room for.
struct Table<'a> {
    rows: &'a Rows<'a>,
    aliases: &'a Aliases,
    slots: Vec<AtomicU32>,
    row_mask: u32,
}

/// A row on its way into the table.
#[derive(Clone, Copy, Default)]
struct Probe {
    slot: usize,
    tag: u32,
    /// The row in `slot`, once that is known to have the same tag.
    rival: u32,
}

impl<'a> Table<'a> {
    fn new(rows: &'a Rows<'a>, aliases: &'a Aliases) -> Result<Self> {
        let row_mask = u32::MAX >> (rows.len().max(1) as u32).leading_zeros();
        let mut slots = memory::zeroed::<AtomicU32>(rows.len() + rows.len() / 4 + 1)?;
        // A page that is read before it is written faults twice, and the second stops all threads.
        slots.par_chunks_mut(SLOTS_PER_TASK).for_each(|slots| {
            slots.iter().step_by(SLOTS_PER_PAGE).for_each(|slot| slot.store(0, Relaxed));
        });
        Ok(Self { rows, aliases, slots, row_mask })
    }

    /// Three steps, each a block apart, so that slots and rivals have arrived when they are read.
    #[inline(always)]
    fn insert_blocks(&self, whole: Span, first_block: usize, masks: &mut [u64]) {
        let mut probes = [[Probe::default(); BLOCK]; 4];
        let rows_of = |index: usize| {
            let start = (first_block + index) * BLOCK;
            start as u32..self.rows.len().min(start + BLOCK) as u32
        };
        let mut contested = [0; 4];
        for step in 0..masks.len() + 2 {
            let behind = |lag| step.checked_sub(lag).filter(|&index| index < masks.len());
            let (hashing, placing, checking) = (behind(0), behind(1), behind(2));
            if let Some(index) = hashing {
                for (row, probe) in rows_of(index).zip(&mut probes[index % 4]) {
                    self.rows.prefetch(row.wrapping_add(BLOCK as u32));
                    *probe = self.start(whole, row);
                }
            }
            if let Some(index) = placing {
                let mut mask = 0;
                for (bit, (row, probe)) in rows_of(index).zip(&mut probes[index % 4]).enumerate() {
                    mask |= u64::from(self.meets_rival(row, probe)) << bit;
                }
                contested[index % 4] = mask;
            }
            if let Some(index) = checking {
                let rows = rows_of(index);
                masks[index] = u64::MAX >> (BLOCK - rows.len());
                for bit in ones(contested[index % 4]) {
                    let dropped =
                        self.is_repeat(whole, rows.start + bit as u32, probes[index % 4][bit]);
                    masks[index] ^= u64::from(dropped) << bit;
                }
            }
        }
    }

    #[inline(always)]
    fn start(&self, whole: Span, row: u32) -> Probe {
        let hash = whole.hash(self.rows.get(row));
        let slot = ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize;
        prefetch(self.slots.as_ptr().wrapping_add(slot));
        Probe { slot, tag: hash as u32 & !self.row_mask, rival: 0 }
    }

    /// Walks to a row with the same tag, or else takes the first empty slot.
    #[inline(always)]
    fn meets_rival(&self, row: u32, probe: &mut Probe) -> bool {
        for _ in 0..MAX_PROBES {
            let entry = self.slots[probe.slot].load(Relaxed);
            if entry == 0 {
                self.claim(row, probe);
                break;
            }
            if entry & !self.row_mask == probe.tag {
                probe.rival = (entry & self.row_mask) - 1;
                self.rows.prefetch(probe.rival);
                return true;
            }
            self.advance(probe);
        }
        false
    }

    #[inline(always)]
    fn is_repeat(&self, whole: Span, row: u32, mut probe: Probe) -> bool {
        for _ in 0..MAX_PROBES {
            if whole.equal(self.rows.get(row), self.rows.get(probe.rival)) {
                if probe.rival < row {
                    self.aliases.set(row, probe.rival);
                    return true;
                }
                self.claim(row, &probe);
                break;
            }
            self.advance(&mut probe);
            if !self.meets_rival(row, &mut probe) {
                break;
            }
        }
        false
    }

    #[inline(always)]
    fn claim(&self, row: u32, probe: &Probe) {
        self.slots[probe.slot].store(probe.tag | (row + 1), Relaxed);
    }

    #[inline(always)]
    fn advance(&self, probe: &mut Probe) {
        probe.slot = if probe.slot + 1 == self.slots.len() { 0 } else { probe.slot + 1 };
    }
}
