//! The paper's Algorithms 1 and 2.

use cellgraph_kernels::heuristic::{CompareAllPairs, PivotDistances};
use cellgraph_kernels::rows::Symbols;

use super::{EdgeBuffer, by_slabs};
use crate::Result;
use crate::gpu::{Buffer, DeviceRows, Gpu};

/// The distance from each pivot to each cell, by pivot and then by cell.
pub fn pivot_distances(
    gpu: &Gpu,
    cells: &DeviceRows,
    symbols: Symbols,
    pivots: &[u32],
) -> Result<Buffer<u32>> {
    let count = cells.count();
    let table = gpu.allocate(pivots.len() * count as usize)?;
    for (&pivot, index) in pivots.iter().zip(0..) {
        let distances = table.view_mut().offset(index * u64::from(count));
        let kernel = PivotDistances { cells: cells.view(), symbols, pivot, distances };
        gpu.launch_blocks_for(count, cells.width() * 4, kernel)?;
    }
    Ok(table)
}

/// Compares the pairs that `pivots` pivots do not rule out: with none, all pairs.
pub fn compare_all_pairs(
    gpu: &Gpu,
    cells: &DeviceRows,
    symbols: Symbols,
    pivots: usize,
    edges: &mut EdgeBuffer,
) -> Result<()> {
    // The first cells in sorted order are much alike, so the pivots are spread evenly instead.
    let total = cells.count() as usize;
    let pivots = pivots.min(total);
    let chosen: Vec<u32> = (0..pivots).map(|index| (index * total / pivots) as u32).collect();
    let distances = pivot_distances(gpu, cells, symbols, &chosen)?;
    let search = |first, count, edges| {
        let kernel = CompareAllPairs {
            cells: cells.view(),
            symbols,
            distances: distances.view(),
            pivots: pivots as u32,
            team_bits: cells.team_bits(),
            first,
            count,
            edges,
        };
        // Each warp should have several turns, or its set-up outweighs its work.
        gpu.launch_blocks_for(count, (cells.count() - first) / 16, kernel)
    };
    by_slabs(cells.count(), |first, count| {
        let work = u64::from(cells.count() - first) * (u64::from(cells.width()) + pivots as u64);
        gpu.slabs(count, work).try_for_each(|slab| {
            edges.collect(|edges| search(first + slab.start, slab.len() as u32, edges)).map(drop)
        })
    })
}
