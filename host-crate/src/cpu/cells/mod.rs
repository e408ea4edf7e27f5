//! From rows to cells: sorted, with the duplicates removed.
//!
//! A hash table first drops the repeats, since that is cheaper than sorting them. The other rows are
//! dealt into parts that fit the cache, and each part is sorted where it lies.

mod aliases;
mod keys;
mod partition;
mod repeats;
mod sort;
mod splitters;
mod stream;

pub use stream::Stream;

use std::ops::Range;

use rayon::prelude::*;

use super::rows::{CACHE_LINE, Rows};
use super::{Simd, finely, numbers};
use crate::backend::{Built, Wanted};
use crate::progress::Progress;
use crate::{Graph, Result, Vectors, memory};
use aliases::Aliases;
use partition::Partitioner;
use sort::Sorter;

/// Everything of a build but the edges.
pub fn distinct(vectors: &Vectors, wanted: Wanted, simd: Simd) -> Result<Built> {
    let rows = Rows::of(vectors);
    let aliases = Aliases::new(rows.len(), wanted.labels)?;
    let mut order = match repeats::are_common(&rows) {
        true => repeats::without_repeats(&rows, &aliases, simd)?,
        false => numbers(rows.len())?,
    };
    let progress = Progress::new("sorting", order.len() as u64);
    let (stride, keeps_numbers) = (rows.stride(), wanted.labels || wanted.first_rows);
    let mut storage = memory::zeroed::<u8>(order.len() * stride + CACHE_LINE)?;
    // Rows that start on a cache line lie on fewer of them.
    let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE;
    let bytes = &mut storage[start..];
    let partitioner =
        Partitioner { rows: &rows, aliases: &aliases, keeps_numbers, simd, progress: &progress };
    let mut parts = partitioner.partition(&mut order, bytes)?;

    let pieces = (cut(bytes, stride, &parts), cut(&mut order, 1, &parts), &mut parts);
    finely(pieces.into_par_iter()).try_for_each_init(
        || Sorter::new(&rows, keeps_numbers, simd),
        |sorter, (bytes, numbers, part)| {
            part.end = part.start + sorter.sort(bytes, numbers, &aliases)?;
            progress.advance(part.len() as u64)
        },
    )?;
    let end = start + close_gaps(bytes, stride, &parts);
    let count = if keeps_numbers { close_gaps(&mut order, 1, &parts) } else { 0 };
    order.truncate(count);
    Ok(Built {
        graph: Graph { cells: vectors.with_rows_within(storage, start..end)?, edges: Vec::new() },
        vectors: rows.len(),
        labels: aliases.into_labels(&order)?,
        first_rows: if wanted.first_rows { order } else { Vec::new() },
    })
}

/// The parts count rows of `width` values, and may have gaps between them.
fn cut<'a, T>(mut values: &'a mut [T], width: usize, parts: &[Range<usize>]) -> Vec<&'a mut [T]> {
    let mut done = 0;
    let piece = |part: &Range<usize>| {
        let piece = values.split_off_mut(..(part.end - done) * width).expect("parts are ascending");
        &mut piece[(part.start - std::mem::replace(&mut done, part.end)) * width..]
    };
    parts.iter().map(piece).collect()
}

/// Moves the parts together, and returns the number of values in them.
fn close_gaps<T: Copy>(values: &mut [T], width: usize, parts: &[Range<usize>]) -> usize {
    let mut end = 0;
    for part in parts {
        if part.start != end {
            values.copy_within(part.start * width..part.end * width, end * width);
        }
        end += part.len();
    }
    end * width
}
