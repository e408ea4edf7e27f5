//! `split` for cells that do not fit on the device, by split's own rule.
//!
//! The ends of an edge in one half of the positions agree everywhere else. So dealing the cells
//! into parts by a hash of everywhere else never separates them, and each part is searched alone.

use cellgraph_kernels::primitives::hash;
use cellgraph_kernels::rows::{CHUNK_BITS, Symbols};
use cellgraph_kernels::split::Span;
use rayon::prelude::*;

use super::{EdgeBuffer, SCRATCH_PER_CELL, split};
use crate::gpu::rows::to_chunks;
use crate::gpu::{DeviceRows, Gpu, too_little_memory};
use crate::graph::Edge;
use crate::progress::Progress;
use crate::{Error, Result, Vectors, memory};

/// The sorted edges of sorted `cells`.
pub fn split_in_parts(gpu: &Gpu, cells: &Vectors) -> Result<Vec<Edge>> {
    let bits = DeviceRows::bits_of(cells);
    let mut search = Search {
        gpu,
        packed: cells.bytes(),
        bits,
        symbols: Symbols::new(cells.symbol_bits() as u32),
        part_size: gpu.room()? / (DeviceRows::row_bytes(bits) + SCRATCH_PER_CELL),
        edges: Vec::new(),
        progress: Progress::counter("finding edges, parts done"),
    };
    let all: Vec<u32> = (0..cells.len() as u32).collect();
    search.divide(&all, Span { low: 0, high: bits }, 0)?;
    // Each part's edges are in order, and a stable sort merges such runs.
    search.edges.par_sort();
    // The parts of a clique overlap.
    search.edges.dedup();
    Ok(search.edges)
}

struct Search<'a> {
    gpu: &'a Gpu,
    packed: &'a [u8],
    bits: u32,
    symbols: Symbols,
    /// The most cells that are worth trying on the device.
    part_size: usize,
    edges: Vec<Edge>,
    progress: Progress,
}

impl Search<'_> {
    /// Finds the edges among `cells` whose position is in `span`, in smaller parts than `cells`.
    fn divide(&mut self, cells: &[u32], span: Span, depth: u64) -> Result<()> {
        if self.part_size < 2 {
            return Err(too_little_memory(self.gpu.room()?, self.bits));
        }
        let halves = self.halves(cells, span);
        for &half in &halves {
            let mut parts = self.deal(cells, half, depth);
            if halves.len() == 1 && parts.iter().any(|part| part.len() == cells.len()) {
                parts = overlapping_parts(cells);
            }
            for part in parts {
                if part.len() > 1 && !self.try_on_device(&part, half)? {
                    self.divide(&part, half, depth + 1)?;
                }
            }
        }
        Ok(())
    }

    /// The positions of `span` that vary, as two spans, or fewer if fewer vary.
    fn halves(&self, cells: &[u32], span: Span) -> Vec<Span> {
        let mut varying = vec![0; self.bits.div_ceil(CHUNK_BITS) as usize];
        for &cell in cells {
            let pairs = to_chunks(self.row(cell)).zip(to_chunks(self.row(cells[0])));
            varying.iter_mut().zip(pairs).for_each(|(bits, (a, b))| *bits |= a ^ b);
        }
        let varies = |&bit: &u32| {
            let symbols = self.symbols.nonzero_in_chunk(varying[(bit / CHUNK_BITS) as usize]);
            (symbols << (bit % CHUNK_BITS)).leading_zeros() == 0
        };
        let starts: Vec<u32> = (span.low..span.high).filter(varies).collect();
        let halves = starts.chunks(starts.len().div_ceil(2).max(1));
        halves
            .map(|half| Span { low: half[0], high: half[half.len() - 1] + self.symbols.bits })
            .collect()
    }

    /// Parts in which cells that agree outside `span` stay together, and in order.
    fn deal(&self, cells: &[u32], span: Span, seed: u64) -> Vec<Vec<u32>> {
        // Aim below the limit, since parts come out uneven.
        let count = (cells.len() + cells.len() / 4).div_ceil(self.part_size.max(1)).max(2);
        let part_of = |&cell: &u32| {
            let outside =
                to_chunks(self.row(cell)).zip(0..).map(|(bits, chunk)| bits & !span.mask(chunk));
            hash::bucket(outside.fold(hash::mix(seed, 1), hash::mix), count as u32)
        };
        let dealt: Vec<u32> = cells.par_iter().map(part_of).collect();
        let mut parts = vec![Vec::new(); count];
        cells.iter().zip(dealt).for_each(|(&cell, part)| parts[part as usize].push(cell));
        parts
    }

    /// Searches one part, or returns `false` if it does not fit.
    fn try_on_device(&mut self, cells: &[u32], span: Span) -> Result<bool> {
        if cells.len() > self.part_size {
            return Ok(false);
        }
        match self.edges_of(cells, span) {
            Ok(edges) => {
                memory::ensure_room(size_of_val(&self.edges[..]) + size_of_val(&edges[..]))?;
                self.edges.extend(edges.iter().map(|edge| edge.map(|end| cells[end as usize])));
                self.progress.advance(1)?;
                Ok(true)
            }
            Err(Error::Memory(_)) => {
                self.part_size = cells.len() * 2 / 3;
                Ok(false)
            }
            Err(error) => Err(error),
        }
    }

    fn edges_of(&self, cells: &[u32], span: Span) -> Result<Vec<Edge>> {
        let stride = self.row(0).len();
        let mut packed = memory::zeroed(cells.len() * stride)?;
        packed
            .chunks_mut(stride)
            .zip(cells)
            .for_each(|(row, &cell)| row.copy_from_slice(self.row(cell)));
        let rows = DeviceRows::upload(self.gpu, &packed, self.bits)?;
        let mut edges = EdgeBuffer::new(self.gpu, rows.count())?;
        split(self.gpu, &rows, self.symbols, span, &mut edges)?;
        drop(rows);
        edges.into_sorted(cells.len() as u32)
    }

    fn row(&self, cell: u32) -> &[u8] {
        let stride = self.bits.div_ceil(8) as usize;
        &self.packed[cell as usize * stride..][..stride]
    }
}

/// For a clique, which no hash separates: three parts such that any two cells share one.
fn overlapping_parts(cells: &[u32]) -> Vec<Vec<u32>> {
    let without = |third| (0..cells.len()).filter(move |index| index % 3 != third);
    (0..3).map(|third| without(third).map(|index| cells[index]).collect()).collect()
}
