//! From rows to cells: sorted, with the duplicates removed.
//!
//! Rows stay where they are until the end. A hash table first drops the repeats, since that is
//! cheaper than sorting them; then the row numbers are sorted, and the cells copied out once.

mod aliases;
mod repeats;
mod sort;
mod stream;

pub use stream::Stream;

use rayon::prelude::*;

use super::buckets::CHUNK;
use super::finely;
use super::rows::{Rows, copy_row};
use crate::backend::{Built, Wanted};
use crate::graph::ABSENT;
use crate::{Graph, Result, Vectors, memory};
use aliases::Aliases;

/// How many rows ahead of its use a row is prefetched.
const LOOKAHEAD: usize = 24;
/// The least that a thread copies at a time.
const COPY_BYTES: usize = 1 << 19;

/// Everything of a build but the edges.
pub fn distinct(vectors: &Vectors, wanted: Wanted) -> Result<Built> {
    let rows = Rows::of(vectors);
    let aliases = Aliases::new(rows.len(), wanted.labels)?;
    let mut order = match repeats::are_common(&rows) {
        true => repeats::without_repeats(&rows, &aliases)?,
        false => super::numbers(rows.len())?,
    };
    if sort::sort(&rows, &mut order, &aliases)? {
        order = keep_present(&order)?;
    }
    let mut bytes = memory::zeroed(order.len() * rows.stride())?;
    copy_rows(&rows, &order, &mut bytes);
    Ok(Built {
        graph: Graph { cells: vectors.with_rows(bytes)?, edges: Vec::new() },
        vectors: rows.len(),
        labels: aliases.into_labels(&order)?,
        first_rows: if wanted.first_rows { order } else { Vec::new() },
    })
}

fn keep_present(order: &[u32]) -> Result<Vec<u32>> {
    fn present(chunk: &[u32]) -> impl Iterator<Item = &u32> {
        chunk.iter().filter(|&&row| row != ABSENT)
    }
    let sizes: Vec<usize> = order.par_chunks(CHUNK).map(|chunk| present(chunk).count()).collect();
    let mut kept = memory::zeroed(sizes.iter().sum())?;
    memory::cut(&mut kept, sizes).into_par_iter().zip(order.par_chunks(CHUNK)).for_each(
        |(part, chunk)| {
            part.iter_mut().zip(present(chunk)).for_each(|(slot, &row)| *slot = row);
        },
    );
    Ok(kept)
}

fn copy_rows(rows: &Rows<'_>, order: &[u32], bytes: &mut [u8]) {
    let stride = rows.stride();
    let count = COPY_BYTES.div_ceil(stride);
    finely(bytes.par_chunks_mut(count * stride).zip(order.par_chunks(count))).for_each(
        |(bytes, order)| {
            for (index, target) in bytes.chunks_exact_mut(stride).enumerate() {
                if let Some(&later) = order.get(index + LOOKAHEAD) {
                    rows.prefetch(later);
                }
                copy_row(rows.packed(order[index]), target);
            }
        },
    );
}
