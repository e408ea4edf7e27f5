//! A stable parallel partition in one pass. Each thread sorts cache-sized chunks by bucket, and a
//! bucket is then its piece of every chunk.

use std::ops::Range;

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::arena::Arena;
use super::finely;
use super::rows::{CACHE_LINE, prefetch};
use crate::Result;

/// Items in a chunk: few enough to sort in the L2 cache, enough for pieces of several cache lines.
pub const CHUNK: usize = 1 << 15;
const ITEMS_PER_BUCKET: usize = 4096;
const MAX_BUCKETS: usize = 1024;

/// A number of buckets, a power of two, that leaves each small enough for the cache.
pub fn bucket_count(items: usize) -> usize {
    (items / ITEMS_PER_BUCKET).next_power_of_two().min(MAX_BUCKETS)
}

pub struct Chunk<'a, T> {
    items: &'a [T],
    /// Where each bucket's piece starts, and where the last ends.
    starts: Vec<u32>,
}

impl<'a, T: Zeroable> Chunk<'a, T> {
    /// From `(bucket, item)` pairs.
    pub fn new(
        items: impl ExactSizeIterator<Item = (usize, T)> + Clone,
        buckets: usize,
        arena: &'a Arena<T>,
    ) -> Result<Self> {
        let (sorted, mut starts) = (arena.take(items.len())?, Vec::new());
        counting_sort(items, buckets, &mut starts, sorted);
        Ok(Self { items: sorted, starts })
    }
}

/// Sorts `(bucket, item)` pairs stably into `sorted`, and leaves the buckets' bounds in `starts`.
#[inline(always)]
pub fn counting_sort<T>(
    items: impl Iterator<Item = (usize, T)> + Clone,
    buckets: usize,
    starts: &mut Vec<u32>,
    sorted: &mut [T],
) {
    // Counts go two slots on, so that placing the items leaves the starts behind.
    starts.clear();
    starts.resize(buckets + 2, 0);
    let slots = starts.as_mut_slice();
    items.clone().for_each(|(bucket, _)| slots[bucket + 2] += 1);
    let mut total = 0;
    for slot in slots.iter_mut() {
        total += *slot;
        *slot = total;
    }
    items.for_each(|(bucket, item)| {
        let next = &mut slots[bucket + 1];
        sorted[*next as usize] = item;
        *next += 1;
    });
    starts.pop();
}

pub struct Buckets<'a, T> {
    chunks: Vec<Chunk<'a, T>>,
    count: usize,
}

impl<'a, T: Copy + Zeroable + Send + Sync> Buckets<'a, T> {
    pub fn from_chunks(chunks: Vec<Chunk<'a, T>>, count: usize) -> Self {
        Self { chunks, count }
    }

    /// Partitions `len` items. `make` appends the items of a range and the bucket of each.
    pub fn new(
        len: usize,
        count: usize,
        arena: &'a Arena<T>,
        make: impl Fn(Range<usize>, &mut Vec<T>, &mut Vec<u16>) -> Result<()> + Sync,
    ) -> Result<Self> {
        let starts = finely((0..len).into_par_iter().step_by(CHUNK));
        let chunks = starts.map_init(<(Vec<T>, Vec<u16>)>::default, |(items, buckets), start| {
            items.clear();
            buckets.clear();
            make(start..len.min(start + CHUNK), items, buckets)?;
            let buckets = buckets.iter().map(|&bucket| usize::from(bucket));
            Chunk::new(buckets.zip(items.iter().copied()), count, arena)
        });
        Ok(Self { chunks: chunks.collect::<Result<_>>()?, count })
    }

    pub fn pieces(&self, bucket: usize) -> impl Iterator<Item = &[T]> + Clone {
        self.chunks.iter().map(move |chunk| {
            &chunk.items[chunk.starts[bucket] as usize..chunk.starts[bucket + 1] as usize]
        })
    }

    /// Replaces `items` by those of one bucket, in their first order.
    pub fn gather(&self, bucket: usize, items: &mut Vec<T>) {
        items.clear();
        for piece in self.pieces(bucket) {
            prefetch_after(piece);
            items.extend_from_slice(piece);
        }
    }

    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.count];
        for chunk in &self.chunks {
            for (size, bounds) in sizes.iter_mut().zip(chunk.starts.windows(2)) {
                *size += (bounds[1] - bounds[0]) as usize;
            }
        }
        sizes
    }
}

/// A thread mostly takes the next bucket next, and its pieces are too many for the hardware to follow.
#[inline(always)]
fn prefetch_after<T>(piece: &[T]) {
    let end = piece.as_ptr_range().end.cast::<u8>();
    let lines = size_of_val(piece).div_ceil(CACHE_LINE).min(8);
    (1..=lines).for_each(|line| prefetch(end.wrapping_add(line * CACHE_LINE)));
}
