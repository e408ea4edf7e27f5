//! Collects pairs that come in any order from any thread, and sorts them.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::arena::Arena;
use super::buckets::{Buckets, CHUNK, Chunk, bucket_count, counting_sort};
use super::finely;
use crate::backend::Sink;
use crate::graph::Edge;
use crate::progress::Progress;
use crate::{Result, memory};

/// Few cells can have very many pairs, so they too get this many buckets.
const LEAST_BUCKETS: usize = 256;

/// All the pairs that `search` gives its sink, sorted. Their first numbers are below `firsts`.
pub fn sorted_pairs(
    firsts: usize,
    search: impl FnOnce(Sink<'_>) -> Result<()>,
) -> Result<Vec<Edge>> {
    let width = firsts.div_ceil(bucket_count(firsts).max(LEAST_BUCKETS)).next_power_of_two();
    let (shift, count) = (width.ilog2(), firsts / width + 1);
    let (arena, chunks) = (Arena::new(CHUNK), Mutex::new(Vec::new()));
    search(&|pairs| {
        for pairs in pairs.chunks(2 * CHUNK) {
            let pairs = pairs.iter().map(|&pair| (pair[0] as usize >> shift, pair));
            let chunk = Chunk::new(pairs, count, &arena)?;
            chunks.lock().unwrap_or_else(PoisonError::into_inner).push(chunk);
        }
        Ok(())
    })?;
    let buckets =
        Buckets::from_chunks(chunks.into_inner().unwrap_or_else(PoisonError::into_inner), count);
    let sizes = buckets.sizes();
    let mut sorted = memory::zeroed(sizes.iter().sum())?;
    let progress = Progress::new("sorting pairs", sorted.len() as u64);
    let parts = finely(memory::cut(&mut sorted, sizes).into_par_iter()).enumerate();
    let parts = parts.filter(|(_, part)| !part.is_empty());
    parts.try_for_each_init(Vec::new, |starts, (bucket, part): (usize, &mut [Edge])| {
        let pairs = buckets.pieces(bucket).flatten();
        counting_sort(
            pairs.map(|&pair| (pair[0] as usize & (width - 1), pair)),
            width,
            starts,
            part,
        );
        for run in starts.windows(2).filter(|run| run[1] - run[0] > 1) {
            part[run[0] as usize..run[1] as usize].sort_unstable_by_key(|pair| pair[1]);
        }
        progress.advance(part.len() as u64)
    })?;
    Ok(sorted)
}
