//! The edges found so far. The buffer grows when a kernel finds more than it holds.

use cellgraph_kernels::device::GlobalMut;
use cellgraph_kernels::edge_list::EdgeList;
use cellgraph_kernels::edge_order::{CountEdges, GroupEdges, RankEdges};

use crate::gpu::{Buffer, Gpu, checked_count};
use crate::graph::Edge;
use crate::progress::Progress;
use crate::{Result, memory};

/// Long searches are cut into this many launches, to show progress and to keep each one short.
const SLABS: u32 = 64;
/// Fewer cells than this would not fill a GPU.
const LEAST_SLAB: u32 = 8192;

/// Numbers of a search's own, which come back with the count of edges.
pub type Tallies = [u32; 4];

pub struct EdgeBuffer {
    gpu: Gpu,
    edges: Buffer<u64>,
    /// The edges found, and then the [`Tallies`].
    counters: Buffer<u64>,
    count: u32,
}

impl EdgeBuffer {
    pub fn new(gpu: &Gpu, capacity: u32) -> Result<Self> {
        let (edges, counters) = (gpu.allocate(capacity as usize)?, gpu.zeroed(3)?);
        Ok(Self { gpu: gpu.clone(), edges, counters, count: 0 })
    }

    pub(super) fn tallies(&self) -> GlobalMut<u32> {
        self.counters.view_mut().offset(1).cast()
    }

    /// Adds the edges that `search` finds, with one wait. If they do not fit, it runs once more in
    /// a buffer where they do.
    pub fn collect(&mut self, search: impl Fn(EdgeList) -> Result<()>) -> Result<Tallies> {
        search(self.view())?;
        let mut counters = [0u64; 3];
        self.counters.read(0, &mut counters)?;
        let [found, tallies @ ..] = counters;
        let found = checked_count(found as usize)?;
        if found as usize > self.edges.len() {
            // Some to spare, or every later search would run twice.
            let capacity = checked_count(found as usize + self.count as usize).unwrap_or(found);
            self.edges = self.edges.resized(self.count as usize, capacity as usize)?;
            self.counters.write(0, &[self.count.into()])?;
            search(self.view())?;
        }
        self.count = found;
        Ok(bytemuck::cast(tallies))
    }

    /// Sorts the edges, which are among `cells` cells.
    pub fn sort(self, cells: u32) -> Result<Buffer<u64>> {
        let Self { gpu, edges: mut list, count, .. } = self;
        list.truncate(count as usize);
        if count > 1 {
            // Counted one place on, each cursor comes to rest at the start of the next cell's group.
            let starts = gpu.zeroed(cells as usize + 2)?;
            let (edges, cursors) = (list.view(), starts.view_mut().offset(1));
            let grouped = gpu.allocate(count as usize)?;
            gpu.launch(count, CountEdges { edges, count, counts: cursors })?;
            gpu.scan(&starts)?;
            gpu.launch(count, GroupEdges { edges, count, cursors, grouped: grouped.view_mut() })?;
            let (grouped, starts) = (grouped.view(), starts.view());
            gpu.launch(count, RankEdges { grouped, count, starts, sorted: list.view_mut() })?;
        }
        Ok(list)
    }

    /// Sorts the edges, and brings them to the host.
    pub fn into_sorted(self, cells: u32) -> Result<Vec<Edge>> {
        download(&self.sort(cells)?)
    }

    fn view(&self) -> EdgeList {
        let capacity = self.edges.len() as u32;
        EdgeList { edges: self.edges.view_mut(), found: self.counters.view_mut(), capacity }
    }
}

pub fn download(edges: &Buffer<u64>) -> Result<Vec<Edge>> {
    let mut on_host = memory::zeroed(edges.len())?;
    edges.read(0, &mut on_host)?;
    Ok(on_host)
}

/// Calls `search` with the first of some of the `cells`, and their number, until all are done.
pub fn by_slabs(cells: u32, mut search: impl FnMut(u32, u32) -> Result<()>) -> Result<()> {
    let progress = Progress::new("finding edges", cells.into());
    let slab = cells.div_ceil(SLABS).max(LEAST_SLAB);
    for first in (0..cells).step_by(slab as usize) {
        let count = slab.min(cells - first);
        search(first, count)?;
        progress.advance(count.into())?;
    }
    Ok(())
}
