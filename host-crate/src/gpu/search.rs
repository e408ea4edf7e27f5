//! Shortest paths and connected components on the device.

use cellgraph_kernels::device::Global;
use cellgraph_kernels::primitives::pack;
use cellgraph_kernels::search::adjacency::{CountNeighbours, OpenEdges, PlaceNeighbours};
use cellgraph_kernels::search::breadth_first::{
    Level, NARROW, NarrowLevels, Search, TracePath, WideLevel, status,
};
use cellgraph_kernels::search::components::{JoinEdges, LabelByRoot};

use super::{Buffer, Gpu, checked_count};
use crate::graph::{Edge, Graph};
use crate::search::Components;
use crate::{Result, memory};

/// Smaller batches of edges are not worth their launches.
const SMALLEST_BATCH: usize = 256;
const LARGEST_BATCH: usize = 1 << 27;
/// The block for narrow levels. Each of its warps pays a little for every level, idle or not.
const NARROW_THREADS: u32 = 128;

/// Needs 4 bytes for each cell on the device; the edges pass through what room is left.
pub fn components(gpu: &Gpu, graph: &Graph) -> Result<Components> {
    let cells = checked_count(graph.cells.len())?;
    let labels = gpu.enumerate(cells)?;
    let parents = labels.view_mut();
    EdgeBatches::new(gpu, &graph.edges, 0)?
        .for_each(|edges, count| gpu.launch(count, JoinEdges { edges, count, parents }))?;
    gpu.launch(cells, LabelByRoot { parents, count: cells })?;
    Ok(Components { labels: labels.download()? })
}

/// See [`crate::backend::Backend::shortest_path`]. Needs 16 bytes for each cell on the device, and
/// 8 for each edge between open cells.
pub fn shortest_path(
    gpu: &Gpu,
    graph: &Graph,
    open: Option<&[bool]>,
    from: u32,
    to: u32,
) -> Result<Option<Vec<u32>>> {
    if open.is_some_and(|open| !open[from as usize] || !open[to as usize]) {
        return Ok(None);
    }
    if from == to {
        return Ok(Some(vec![from]));
    }
    let adjacency = Adjacency::new(gpu, graph, open)?;
    let routes = gpu.filled::<u64>(graph.cells.len(), 0xff)?;
    routes.write(to as usize, &[pack::pair(to, 0)])?;
    let queue = gpu.allocate(graph.cells.len())?;
    queue.write(0, &[to])?;
    let status = gpu.upload::<u32>(&[1, 0, 0, 0])?;
    let search = Search {
        starts: adjacency.starts.view(),
        neighbours: adjacency.neighbours.view(),
        routes: routes.view_mut(),
        queue: queue.view_mut(),
        status: status.view_mut(),
        start: from,
    };
    let Some(steps) = steps_to_start(gpu, search, &status)? else { return Ok(None) };
    gpu.launch_blocks_for(1, 1, TracePath { search, cells: steps + 1 })?;
    let mut path = memory::zeroed(steps as usize + 1)?;
    queue.read(0, &mut path)?;
    Ok(Some(path))
}

/// Expands levels until the start is reached. The host hears back only where a level is wide.
fn steps_to_start(gpu: &Gpu, search: Search, status: &Buffer<u32>) -> Result<Option<u32>> {
    let mut level = Level { first: 0, end: 1, depth: 0 };
    while level.first < level.end {
        let is_wide = level.end - level.first > NARROW;
        if is_wide {
            gpu.launch(level.end - level.first, WideLevel { search, level })?;
        } else {
            gpu.launch_blocks_for(1, NARROW_THREADS, NarrowLevels { search, level })?;
        }
        let report = status.download()?;
        let [end, steps, first, depth] =
            [status::QUEUED, status::STEPS, status::NEXT_FIRST, status::NEXT_DEPTH]
                .map(|place| report[place as usize]);
        if steps != 0 {
            return Ok(Some(steps));
        }
        level = if is_wide {
            Level { first: level.end, end, depth: level.depth + 1 }
        } else {
            Level { first, end, depth }
        };
    }
    Ok(None)
}

/// The open neighbours of each open cell.
struct Adjacency {
    starts: Buffer<u32>,
    neighbours: Buffer<u32>,
}

impl Adjacency {
    fn new(gpu: &Gpu, graph: &Graph, open: Option<&[bool]>) -> Result<Self> {
        checked_count(2 * graph.edges.len())?;
        let flags = open.map(|open| gpu.upload::<u8>(bytemuck::cast_slice(open))).transpose()?;
        let open = flags.as_ref().map_or(Global::NULL, Buffer::view);
        // Counted one place on, each cursor comes to rest at the start of the next cell's list.
        let starts = gpu.zeroed::<u32>(graph.cells.len() + 2)?;
        let cursors = starts.view_mut().offset(1);
        let batches = EdgeBatches::new(gpu, &graph.edges, size_of_val(&graph.edges[..]))?;
        batches.for_each(|edges, count| {
            let edges = OpenEdges { edges, count, open };
            gpu.launch(count, CountNeighbours { edges, counts: cursors })
        })?;
        let lists = gpu.allocate(gpu.scan_total(&starts)? as usize)?;
        batches.for_each(|edges, count| {
            let edges = OpenEdges { edges, count, open };
            gpu.launch(count, PlaceNeighbours { edges, cursors, neighbours: lists.view_mut() })
        })?;
        Ok(Self { starts, neighbours: lists })
    }
}

/// The edges on the device: all of them where they fit, and else one batch at a time.
struct EdgeBatches<'a> {
    edges: &'a [Edge],
    /// The cells of each edge, one after the other.
    buffer: Buffer<u32>,
}

impl<'a> EdgeBatches<'a> {
    /// Takes at most half of the room that is left beside `reserved` bytes.
    fn new(gpu: &Gpu, edges: &'a [Edge], reserved: usize) -> Result<Self> {
        let fitting = gpu.room()?.saturating_sub(reserved) / 2 / size_of::<Edge>();
        let size = fitting.clamp(SMALLEST_BATCH, LARGEST_BATCH).min(edges.len());
        let batches = Self { edges, buffer: gpu.allocate(2 * size)? };
        if batches.is_whole() {
            batches.buffer.write(0, edges.as_flattened())?;
        }
        Ok(batches)
    }

    fn for_each(&self, mut launch: impl FnMut(Global<u64>, u32) -> Result<()>) -> Result<()> {
        self.edges.chunks((self.buffer.len() / 2).max(1)).try_for_each(|batch| {
            if !self.is_whole() {
                self.buffer.write(0, batch.as_flattened())?;
            }
            launch(self.buffer.view().cast(), batch.len() as u32)
        })
    }

    fn is_whole(&self) -> bool {
        self.buffer.len() == 2 * self.edges.len()
    }
}
