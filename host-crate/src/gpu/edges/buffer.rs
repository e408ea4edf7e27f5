//! The edges found so far. The buffer grows when a kernel finds more than it holds.

use cellgraph_kernels::edge_list::EdgeList;
use cellgraph_kernels::primitives::pack;

use crate::gpu::{Buffer, Gpu, checked_count};
use crate::graph::Edge;
use crate::progress::Progress;
use crate::{Result, memory};

/// Long searches are cut into this many launches, to show progress and to repeat little.
const SLABS: u32 = 64;
/// Fewer cells than this would not fill a GPU.
const LEAST_SLAB: u32 = 8192;

pub struct EdgeBuffer {
    gpu: Gpu,
    edges: Buffer<u64>,
    found: Buffer<u64>,
    count: u32,
}

impl EdgeBuffer {
    pub fn new(gpu: &Gpu, capacity: u32) -> Result<Self> {
        let (edges, found) = (gpu.allocate(capacity as usize)?, gpu.zeroed(1)?);
        Ok(Self { gpu: gpu.clone(), edges, found, count: 0 })
    }

    /// Adds the edges that `search` finds. If they do not fit, it runs once more in a buffer
    /// where they do.
    pub fn collect(&mut self, search: impl Fn(EdgeList) -> Result<()>) -> Result<()> {
        search(self.view())?;
        let found = checked_count(self.found.get(0)? as usize)?;
        if found as usize > self.edges.len() {
            // Some to spare, or every later search would run twice.
            let capacity = checked_count(found as usize + self.count as usize).unwrap_or(found);
            self.edges = self.edges.resized(self.count as usize, capacity as usize)?;
            self.found.write(0, &[self.count.into()])?;
            search(self.view())?;
        }
        self.count = found;
        Ok(())
    }

    /// [`Self::collect`] for a search that takes the first of some cells, and their number.
    pub(in crate::gpu) fn collect_by_cell(
        &mut self,
        cells: u32,
        search: impl Fn(u32, u32, EdgeList) -> Result<()>,
    ) -> Result<()> {
        let progress = Progress::new("finding edges", cells.into());
        let slab = cells.div_ceil(SLABS).max(LEAST_SLAB);
        for first in (0..cells).step_by(slab as usize) {
            let count = slab.min(cells - first);
            self.collect(|edges| search(first, count, edges))?;
            progress.advance(count.into())?;
        }
        Ok(())
    }

    /// Sorts the edges, which are among `cells` cells, and brings them to the host.
    pub fn into_sorted(mut self, cells: u32) -> Result<Vec<Edge>> {
        let cell_bits = !u32::MAX.unbounded_shl(pack::bits_to_number(cells));
        // Stable sorts: by the higher cell, then by the lower.
        for varying in [pack::pair(0, cell_bits), pack::pair(cell_bits, 0)] {
            self.gpu.radix_sort(&mut self.edges, None, self.count, varying)?;
        }
        let mut edges = memory::zeroed(self.count as usize)?;
        self.edges.read(0, &mut edges)?;
        Ok(edges)
    }

    fn view(&self) -> EdgeList {
        let capacity = self.edges.len() as u32;
        EdgeList { edges: self.edges.view_mut(), found: self.found.view_mut(), capacity }
    }
}
