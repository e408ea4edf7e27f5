//! Sorts row numbers by their rows, one word at a time: only rows that tie go on to the next word.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::LOOKAHEAD;
use super::aliases::Aliases;
use crate::cpu::arena::Arena;
use crate::cpu::buckets::{Buckets, bucket_count, counting_sort};
use crate::cpu::rows::Rows;
use crate::cpu::{finely, scattered};
use crate::graph::ABSENT;
use crate::progress::Progress;
use crate::{Result, memory};

/// More rows than this are partitioned by all threads; fewer are sorted by one.
const PARALLEL: usize = 1 << 15;
const SAMPLES_PER_BUCKET: usize = 4;
/// From this many items on, a counting pass on the leading bits pays for itself.
const RADIX_FROM: usize = 96;
/// This few rows are compared whole, instead of word by word.
const FEW: usize = 4;

#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, packed(4))]
struct Item {
    key: u64,
    row: u32,
}

/// Sorts `order`. Of equal rows the lowest stays and the others become [`ABSENT`]; says whether
/// any did.
pub fn sort(rows: &Rows<'_>, order: &mut [u32], aliases: &Aliases) -> Result<bool> {
    let progress = Progress::new("sorting", order.len() as u64);
    let sorter = Sorter { rows, aliases, progress, dropped_any: AtomicBool::new(false) };
    let mut arena = Arena::new(order.len());
    // A list instead of recursion: sparse rows can tie for thousands of words.
    let mut unsorted = vec![(order, 0)];
    while let Some((order, word)) = unsorted.pop() {
        if order.len() > PARALLEL {
            unsorted.extend(sorter.partition(order, word, &arena)?);
            arena.clear();
        } else {
            let mut scratch = Scratch::default();
            sorter.load(order, word, &mut scratch.items);
            sorter.finish(order, word, &mut scratch)?;
        }
    }
    Ok(sorter.dropped_any.into_inner())
}

struct Sorter<'a> {
    rows: &'a Rows<'a>,
    aliases: &'a Aliases,
    progress: Progress,
    dropped_any: AtomicBool,
}

#[derive(Default)]
struct Scratch {
    items: Vec<Item>,
    spare: Vec<Item>,
    starts: Vec<u32>,
    /// Items that agree before a word, and hold its keys.
    ties: Vec<(Range<usize>, usize)>,
    /// Items that agree before a word, and are being prefetched.
    next_ties: Vec<(Range<usize>, usize)>,
}

impl Sorter<'_> {
    fn load(&self, order: &[u32], word: usize, items: &mut Vec<Item>) {
        items.extend(order.iter().enumerate().map(|(index, &row)| {
            if let Some(&later) = order.get(index + LOOKAHEAD) {
                self.rows.prefetch_word(later, word);
            }
            Item { key: self.rows.key(row, word), row }
        }));
    }

    /// One round of sample sort on rows that agree before `word`. Returns the large ties.
    fn partition<'o>(
        &self,
        order: &'o mut [u32],
        word: usize,
        arena: &Arena<Item>,
    ) -> Result<Vec<(&'o mut [u32], usize)>> {
        let word = self.first_varying_word(order, word);
        let splitters = self.splitters(order, word);
        let buckets =
            Buckets::new(order.len(), 2 * splitters.len(), arena, |range, items, buckets| {
                self.load(&order[range], word, items);
                classify(items, &splitters, buckets);
            })?;
        let parts = finely(memory::cut(order, buckets.sizes()).into_par_iter().enumerate());
        let ties = parts.map_init(Scratch::default, |scratch, (bucket, part)| {
            if bucket % 2 == 1 && part.len() > PARALLEL && word + 1 < self.rows.words() {
                let pieces = buckets.pieces(bucket);
                for (rows, piece) in
                    memory::cut(part, pieces.clone().map(<[_]>::len)).into_iter().zip(pieces)
                {
                    copy_numbers(piece, rows);
                }
                return Some(Ok((part, word + 1)));
            }
            if part.is_empty() {
                return None;
            }
            buckets.gather(bucket, &mut scratch.items);
            self.finish(part, word, scratch).err().map(Err)
        });
        ties.flatten_iter().collect()
    }

    /// Skips a prefix that all the rows share, in one pass however long it is.
    fn first_varying_word(&self, order: &[u32], from: usize) -> usize {
        let shorten = |until, &row: &u32| self.rows.common_words(order[0], row, from, until);
        let sample = scattered(order.len(), 256).map(|index| &order[index]);
        let until = sample.fold(self.rows.words() - 1, shorten);
        if until == from {
            return from;
        }
        order.par_iter().fold(|| until, shorten).min().unwrap_or(from)
    }

    /// A power of two of ascending keys, the last the highest possible.
    fn splitters(&self, order: &[u32], word: usize) -> Vec<u64> {
        let picks = scattered(order.len(), bucket_count(order.len()) * SAMPLES_PER_BUCKET);
        let mut keys: Vec<u64> = picks.map(|index| self.rows.key(order[index], word)).collect();
        keys.sort_unstable();
        keys = keys.into_iter().step_by(SAMPLES_PER_BUCKET).skip(1).collect();
        keys.dedup();
        keys.resize((keys.len() + 1).next_power_of_two(), u64::MAX);
        keys
    }

    /// Sorts `scratch.items`, which hold the keys of `word`, to the end and writes them to `order`.
    /// All ties advance together, so that their cache misses overlap.
    fn finish(&self, order: &mut [u32], word: usize, scratch: &mut Scratch) -> Result<()> {
        let Scratch { items, spare, starts, ties, next_ties } = scratch;
        ties.push((0..items.len(), word));
        while !ties.is_empty() {
            for (tie, word) in ties.drain(..) {
                sort_by_key(&mut items[tie.clone()], spare, starts);
                let mut start = tie.start;
                for run in items[tie].chunk_by(|a, b| { a.key } == { b.key }) {
                    if run.len() > 1 {
                        next_ties.push((start..start + run.len(), word + 1));
                        self.prefetch(run, word + 1);
                    }
                    start += run.len();
                }
            }
            for (tie, word) in next_ties.drain(..) {
                let run = &mut items[tie.clone()];
                if run.len() <= FEW && word < self.rows.words() {
                    self.sort_few(run, word);
                } else if let Some(word) = self.load_varying(run, word) {
                    ties.push((tie, word));
                } else {
                    self.drop_all_but_first(run);
                }
            }
        }
        copy_numbers(items, order);
        self.progress.advance(order.len() as u64)
    }

    /// Loads the keys of the first word, from `from` on, in which the rows are not all equal.
    #[inline(always)]
    fn load_varying(&self, tie: &mut [Item], from: usize) -> Option<usize> {
        (from..self.rows.words()).find(|&word| {
            let (first, mut differences) = (self.rows.key(tie[0].row, word), 0);
            for item in tie.iter_mut() {
                item.key = self.rows.key(item.row, word);
                differences |= item.key ^ first;
            }
            differences != 0
        })
    }

    #[inline(always)]
    fn prefetch(&self, tie: &[Item], word: usize) {
        if tie.len() > FEW {
            tie.iter().for_each(|item| self.rows.prefetch_word(item.row, word));
        } else if word < self.rows.words() {
            tie.iter().for_each(|item| self.rows.prefetch_from(item.row, word));
        }
    }

    fn sort_few(&self, items: &mut [Item], word: usize) {
        let mut any_equal = false;
        // A sort has to compare rows that end up side by side, so it sees any that are equal.
        items.sort_unstable_by(|a, b| {
            let order = self.rows.compare(a.row, b.row, word);
            any_equal |= order.is_eq();
            order
        });
        if any_equal {
            let equal = |a: &Item, b: &Item| self.rows.compare(a.row, b.row, word).is_eq();
            items.chunk_by_mut(equal).for_each(|run| self.drop_all_but_first(run));
        }
    }

    fn drop_all_but_first(&self, equal: &mut [Item]) {
        let first = equal.iter().map(|item| item.row).min().unwrap_or(ABSENT);
        for item in equal.iter_mut().filter(|item| item.row != first) {
            self.aliases.set(item.row, first);
            item.row = ABSENT;
        }
        if !self.dropped_any.load(Relaxed) {
            self.dropped_any.store(true, Relaxed);
        }
    }
}

fn copy_numbers(items: &[Item], order: &mut [u32]) {
    order.iter_mut().zip(items).for_each(|(slot, item)| *slot = item.row);
}

/// Appends each item's bucket. Odd buckets hold the keys that equal a splitter, so that a frequent
/// key ends up alone. Several binary searches run abreast, since each waits for its own loads.
fn classify(items: &[Item], splitters: &[u64], buckets: &mut Vec<u16>) {
    const ABREAST: usize = 8;
    let splitter = |index: usize| splitters[index & (splitters.len() - 1)];
    for items in items.chunks(ABREAST) {
        let keys: [u64; ABREAST] =
            std::array::from_fn(|nth| items.get(nth).map_or(0, |item| item.key));
        let mut below = [0; ABREAST];
        for step in (0..splitters.len().ilog2()).rev().map(|power| 1 << power) {
            for (below, key) in below.iter_mut().zip(keys) {
                *below =
                    select_unpredictable(splitter(*below + step - 1) < key, *below + step, *below);
            }
        }
        let bucket =
            |nth: usize| (2 * below[nth] + usize::from(splitter(below[nth]) == keys[nth])) as u16;
        buckets.extend((0..items.len()).map(bucket));
    }
}

#[inline(always)]
fn sort_by_key(items: &mut [Item], spare: &mut Vec<Item>, starts: &mut Vec<u32>) {
    if items.len() < RADIX_FROM {
        return items.sort_unstable_by_key(|item| item.key);
    }
    let keys = items.iter().map(|item| item.key);
    let (low, high) = keys.fold((u64::MAX, 0), |(low, high), key| (key.min(low), key.max(high)));
    if low == high {
        return;
    }
    let shift = (high - low).ilog2().saturating_sub(items.len().ilog2().min(15));
    let digit = |key: u64| ((key - low) >> shift) as usize;
    spare.clear();
    spare.extend_from_slice(items);
    counting_sort(
        spare.iter().map(|&item| (digit(item.key), item)),
        digit(high) + 1,
        starts,
        items,
    );
    // Crowded digits are sorted on their own; what is left is nearly in order.
    for bounds in starts.windows(2).filter(|bounds| bounds[1] - bounds[0] > 8) {
        items[bounds[0] as usize..bounds[1] as usize].sort_unstable_by_key(|item| item.key);
    }
    for next in 1..items.len() {
        let (item, mut slot) = (items[next], next);
        while slot > 0 && items[slot - 1].key > item.key {
            items[slot] = items[slot - 1];
            slot -= 1;
        }
        items[slot] = item;
    }
}
