//! Small pieces that several of the algorithms use.

use rayon::iter::MaxLen;
use rayon::prelude::*;

use crate::graph::Edge;
use crate::progress::Progress;
use crate::{Result, memory};

/// The indices of the set bits, ascending.
#[inline(always)]
pub fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

/// Cuts the work finer than rayon would. Its pieces suit equal items on equal cores; ours are
/// uneven, and one thread would be left with a quarter of the work.
pub fn finely<I: IndexedParallelIterator>(tasks: I) -> MaxLen<I> {
    const PIECES_PER_THREAD: usize = 24;
    let longest = tasks.len().div_ceil(PIECES_PER_THREAD * rayon::current_num_threads());
    tasks.with_max_len(longest)
}

/// `0..count`.
pub fn numbers(count: usize) -> Result<Vec<u32>> {
    let mut numbers = memory::zeroed(count)?;
    numbers
        .par_iter_mut()
        .with_min_len(1 << 15)
        .enumerate()
        .for_each(|(index, number)| *number = index as u32);
    Ok(numbers)
}

/// `count` indices below `len` that follow no pattern, yet are the same on every run.
pub fn scattered(len: usize, count: usize) -> impl Iterator<Item = usize> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    (0..count).map(move |_| rng.usize(..len))
}

/// All edges, in order, given a way to append one cell's edges to its higher neighbours.
pub fn edges_by_cell<Scratch: Default>(
    cells: usize,
    cells_per_task: usize,
    append: impl Fn(u32, &mut Scratch, &mut Vec<Edge>) + Sync,
) -> Result<Vec<Edge>> {
    let progress = Progress::new("finding edges", cells as u64);
    let starts = (0..cells).into_par_iter().step_by(cells_per_task).with_max_len(1);
    let parts = starts.map(|start| {
        let (mut scratch, mut edges) = (Scratch::default(), Vec::new());
        let task = start as u32..cells.min(start + cells_per_task) as u32;
        progress.advance(task.len() as u64)?;
        task.for_each(|cell| append(cell, &mut scratch, &mut edges));
        Ok(edges)
    });
    let parts: Vec<Vec<Edge>> = parts.collect::<Result<_>>()?;
    let mut edges = memory::zeroed(parts.iter().map(Vec::len).sum())?;
    let targets = memory::cut(&mut edges, parts.iter().map(Vec::len));
    targets.into_par_iter().zip(&parts).for_each(|(target, part)| target.copy_from_slice(part));
    Ok(edges)
}
