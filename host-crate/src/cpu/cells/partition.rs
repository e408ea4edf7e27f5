//! Deals rows into parts that fit the cache, by sample sort on one word at a time. Every row of a
//! part comes before those of the next, and within a part the rows keep their order.
//!
//! Short rows are dealt themselves, since a part would otherwise miss the cache for each. Of long
//! rows only the numbers are, and so too in a bucket that is still too large and is dealt again.

use std::ops::Range;

use rayon::prelude::*;

use super::aliases::Aliases;
use super::keys::INDEX_BITS;
use super::splitters::Splitters;
use crate::cpu::buckets::CHUNK;
use crate::cpu::rows::{CACHE_LINE, Rows, copy_row, prefetch_far};
use crate::cpu::{Simd, scattered};
use crate::progress::Progress;
use crate::{Result, memory};

const MOST_ROWS: usize = 1 << INDEX_BITS;
const MOST_BYTES: usize = 2 << 20;
const TASKS_PER_THREAD: usize = 4;
/// How many rows ahead of its use the place of a row is prefetched.
const PLACES_AHEAD: usize = 32;

/// Whether [`Partitioner::partition`] moves these rows, or only their numbers.
pub fn are_moved(rows: &Rows<'_>) -> bool {
    rows.stride() <= CACHE_LINE
}

pub struct Partitioner<'a> {
    pub rows: &'a Rows<'a>,
    pub aliases: &'a Aliases,
    /// Whether the parts need their rows' numbers.
    pub keeps_numbers: bool,
    pub simd: Simd,
    pub progress: &'a Progress,
}

/// Rows that agree before a word.
struct Bucket {
    range: Range<usize>,
    word: usize,
}

/// One task's room in a bucket. What the bucket does not need is empty.
#[derive(Default)]
struct Room<'a> {
    bytes: &'a mut [u8],
    numbers: &'a mut [u32],
}

impl Room<'_> {
    #[inline(always)]
    fn add_number(&mut self, row: u32) {
        if let Some(number) = self.numbers.split_off_first_mut() {
            *number = row;
        }
    }
}

impl Partitioner<'_> {
    /// Deals the rows `order` into `bytes`, and rearranges `order` to match. Returns where each part
    /// lies. Where very many rows are equal, all but the first are left out.
    pub fn partition(&self, order: &mut Vec<u32>, bytes: &mut [u8]) -> Result<Vec<Range<usize>>> {
        let (stride, all) = (self.rows.stride(), 0..order.len());
        if all.len() <= self.most_rows() {
            self.fill(order, bytes);
            return Ok(vec![all]);
        }
        memory::touch(bytes);
        // A list instead of recursion: sparse rows can tie for thousands of words.
        let (mut waiting, mut parts) = (vec![Bucket { range: all.clone(), word: 0 }], Vec::new());
        while let Some(Bucket { range, word }) = waiting.pop() {
            let (start, bytes) = (range.start, &mut bytes[range.start * stride..]);
            if range.len() <= self.most_rows() {
                parts.push(range);
            } else if word == self.rows.words() {
                order[start + 1..range.end]
                    .iter()
                    .for_each(|&row| self.aliases.set(row, order[start]));
                self.fill(&order[start..=start], bytes);
                parts.push(start..start + 1);
            } else {
                let numbers = match range == all {
                    true => std::mem::replace(order, memory::zeroed(all.len())?),
                    false => order[range.clone()].to_vec(),
                };
                let buckets = self.partition_once(&numbers, word, &mut order[range], bytes)?;
                waiting.extend(buckets.into_iter().rev().map(|Bucket { range, word }| Bucket {
                    range: start + range.start..start + range.end,
                    word,
                }));
            }
        }
        Ok(parts)
    }

    fn fill(&self, numbers: &[u32], bytes: &mut [u8]) {
        if are_moved(self.rows) {
            self.rows.gather(numbers, bytes);
        }
    }

    fn most_rows(&self) -> usize {
        MOST_ROWS.min(MOST_BYTES.div_ceil(self.rows.stride()))
    }

    /// One round on rows that agree before `word`.
    fn partition_once(
        &self,
        numbers: &[u32],
        word: usize,
        mut order: &mut [u32],
        mut bytes: &mut [u8],
    ) -> Result<Vec<Bucket>> {
        let word = first_varying_word(self.rows, numbers, word);
        let splitters = Splitters::new(self.rows, numbers, word);
        let share = numbers.len().div_ceil(TASKS_PER_THREAD * rayon::current_num_threads());
        let share = share.max(self.most_rows());
        let mut chosen = memory::zeroed(numbers.len())?;
        let count = |(numbers, chosen): (&[u32], &mut [u16])| {
            let mut counts = vec![0; splitters.buckets];
            for (numbers, chosen) in numbers.chunks(CHUNK).zip(chosen.chunks_mut(CHUNK)) {
                self.progress.advance(0)?;
                splitters.classify(self.rows, numbers, word, chosen);
                chosen.iter().for_each(|&bucket| counts[usize::from(bucket)] += 1);
            }
            Ok(counts)
        };
        let tasks = numbers.par_chunks(share).zip(chosen.par_chunks_mut(share));
        let counts: Vec<Vec<usize>> = tasks.with_max_len(1).map(count).collect::<Result<_>>()?;

        let mut rooms: Vec<Vec<Room>> = counts.iter().map(|_| Vec::new()).collect();
        let (mut buckets, mut end) = (Vec::new(), 0);
        for bucket in 0..splitters.buckets {
            let size: usize = counts.iter().map(|counts| counts[bucket]).sum();
            let gets_rows = size <= self.most_rows() && are_moved(self.rows);
            for (rooms, counts) in rooms.iter_mut().zip(&counts) {
                let bytes = bytes.split_off_mut(..counts[bucket] * self.rows.stride());
                let numbers = order.split_off_mut(..counts[bucket]);
                rooms.push(Room {
                    bytes: bytes.filter(|_| gets_rows).unwrap_or_default(),
                    numbers: numbers
                        .filter(|_| !gets_rows || self.keeps_numbers)
                        .unwrap_or_default(),
                });
            }
            let word = word + usize::from(splitters.has_one_key(bucket));
            buckets.extend((size > 0).then_some(Bucket { range: end..end + size, word }));
            end += size;
        }
        let tasks = numbers.par_chunks(share).zip(chosen.par_chunks(share)).zip(rooms);
        tasks.with_max_len(1).try_for_each(|((numbers, chosen), mut rooms)| {
            numbers.chunks(CHUNK).zip(chosen.chunks(CHUNK)).try_for_each(|(numbers, chosen)| {
                self.scatter(numbers, chosen, &mut rooms);
                self.progress.advance(0)
            })
        })?;
        Ok(buckets)
    }

    fn scatter(&self, numbers: &[u32], chosen: &[u16], rooms: &mut [Room<'_>]) {
        if !are_moved(self.rows) {
            for (&row, &bucket) in numbers.iter().zip(chosen) {
                rooms[usize::from(bucket)].add_number(row);
            }
            return;
        }
        let (stride, mut nth) = (self.rows.stride(), 0);
        self.rows.unrolled_for(
            self.simd,
            self.rows.whole(),
            #[inline(always)]
            |rows| {
                rows.for_each_fetched(
                    numbers,
                    0..numbers.len(),
                    #[inline(always)]
                    |row| {
                        if let Some(&later) = chosen.get(nth + PLACES_AHEAD) {
                            let place = rooms[usize::from(later)].bytes.as_ptr();
                            prefetch_far(place.wrapping_add(stride - 1));
                        }
                        let room = &mut rooms[usize::from(chosen[nth])];
                        if let Some(target) = room.bytes.split_off_mut(..stride) {
                            copy_row(rows.packed(row), target);
                        }
                        room.add_number(row);
                        nth += 1;
                    },
                );
            },
        );
    }
}

/// Skips a prefix that all the rows share, in one pass however long it is.
fn first_varying_word(rows: &Rows<'_>, order: &[u32], from: usize) -> usize {
    let shorten = |until, &row: &u32| rows.common_words(order[0], row, from, until);
    let sample = scattered(order.len(), 256).map(|index| &order[index]);
    let until = sample.fold(rows.words() - 1, shorten);
    if until == from {
        return from;
    }
    order.par_iter().fold(|| until, shorten).min().unwrap_or(from)
}
