//! Shortest paths and connected components on the device.

use cellgraph_kernels::device::Global;
use cellgraph_kernels::primitives::pack;
use cellgraph_kernels::search::adjacency::{CountNeighbours, OpenEdges, PlaceNeighbours};
use cellgraph_kernels::search::breadth_first::{ExpandLevels, Level, Search, TracePath};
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
/// The launches that are queued when the first wide level is met. Each later wait is for four
/// times as many: a launch too many costs much less than a wait.
const FIRST_QUEUE: usize = 32;
const LONGEST_QUEUE: usize = 8192;
/// The threads for a wide level, whose size the host does not know: one for so many of all cells.
const CELLS_PER_THREAD: u32 = 16;
const MOST_THREADS: u32 = 1 << 18;

/// Needs 4 bytes for each cell on the device; the edges pass through what room is left, unless
/// they are `resident` there.
pub fn components(gpu: &Gpu, graph: &Graph, resident: Option<&Buffer<u64>>) -> Result<Components> {
    let cells = checked_count(graph.cells.len())?;
    let labels = gpu.enumerate(cells)?;
    let parents = labels.view_mut();
    EdgeBatches::new(gpu, &graph.edges, resident, 0)?
        .for_each(|edges, count| gpu.launch(count, JoinEdges { edges, count, parents }))?;
    gpu.launch(cells, LabelByRoot { parents, count: cells })?;
    Ok(Components { labels: labels.download()? })
}

/// See [`crate::backend::Backend::shortest_path`]. Needs 16 bytes for each cell on the device, and
/// 8 for each edge between open cells.
pub fn shortest_path(
    gpu: &Gpu,
    graph: &Graph,
    resident: Option<&Buffer<u64>>,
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
    gpu.reserve(memory_for_a_path(graph))?;
    let adjacency = Adjacency::new(gpu, graph, resident, open)?;
    let routes = gpu.filled::<u64>(graph.cells.len(), 0xff)?;
    routes.write(to as usize, &[pack::pair(to, 0)])?;
    let queue = gpu.allocate(graph.cells.len())?;
    queue.write(0, &[to])?;
    let search = Search {
        starts: adjacency.starts.view(),
        neighbours: adjacency.neighbours.view(),
        routes: routes.view_mut(),
        queue: queue.view_mut(),
        start: from,
    };
    let Some(steps) = steps_to_start(gpu, search, graph.cells.len() as u32)? else {
        return Ok(None);
    };
    gpu.launch_blocks_for(1, 1, TracePath { search, cells: steps + 1 })?;
    let mut path = memory::zeroed(steps as usize + 1)?;
    queue.read(0, &mut path)?;
    Ok(Some(path))
}

/// What a search for a path takes at most, with the edges on the device.
pub(super) fn memory_for_a_path(graph: &Graph) -> usize {
    17 * graph.cells.len() + 2 * size_of_val(&graph.edges[..]) + 1024
}

/// Expands levels until the start is reached. One launch does if all are narrow.
fn steps_to_start(gpu: &Gpu, search: Search, cells: u32) -> Result<Option<u32>> {
    let (mut level, mut launches) = (Level::FIRST, 1);
    while !level.is_last() {
        let levels = gpu.zeroed::<u128>(launches + 1)?;
        levels.write(0, &[level.pack()])?;
        for index in 0..launches as u64 {
            let next = levels.view_mut().offset(index + 1);
            let expand = ExpandLevels { search, level: levels.view().offset(index), next };
            if level.depth == 0 {
                gpu.launch_blocks_for(1, NARROW_THREADS, expand)?;
            } else {
                gpu.launch((cells / CELLS_PER_THREAD).clamp(1, MOST_THREADS), expand)?;
            }
        }
        level = Level::unpack(levels.get(launches)?);
        let wanted = (4 * launches).clamp(FIRST_QUEUE, LONGEST_QUEUE);
        launches = wanted.min(level.most_launches(cells) as usize);
    }
    Ok((level.steps != 0).then_some(level.steps))
}

/// The open neighbours of each open cell.
struct Adjacency {
    starts: Buffer<u32>,
    neighbours: Buffer<u32>,
}

impl Adjacency {
    fn new(
        gpu: &Gpu,
        graph: &Graph,
        resident: Option<&Buffer<u64>>,
        open: Option<&[bool]>,
    ) -> Result<Self> {
        checked_count(2 * graph.edges.len())?;
        let flags = open.map(|open| gpu.upload::<u8>(bytemuck::cast_slice(open))).transpose()?;
        let open = flags.as_ref().map_or(Global::NULL, Buffer::view);
        // Counted one place on, each cursor comes to rest at the start of the next cell's list.
        let starts = gpu.zeroed::<u32>(graph.cells.len() + 2)?;
        let cursors = starts.view_mut().offset(1);
        let batches = EdgeBatches::new(gpu, &graph.edges, resident, size_of_val(&graph.edges[..]))?;
        batches.for_each(|edges, count| {
            let edges = OpenEdges { edges, count, open };
            gpu.launch(count, CountNeighbours { edges, counts: cursors })
        })?;
        gpu.scan(&starts)?;
        // With closed cells the lists are shorter, which is worth a wait only if memory is short.
        let is_short = flags.is_some() && gpu.room()? < memory_for_a_path(graph);
        let arcs =
            if is_short { starts.get(starts.len() - 1)? as usize } else { 2 * graph.edges.len() };
        let lists = gpu.allocate(arcs)?;
        batches.for_each(|edges, count| {
            let edges = OpenEdges { edges, count, open };
            gpu.launch(count, PlaceNeighbours { edges, cursors, neighbours: lists.view_mut() })
        })?;
        Ok(Self { starts, neighbours: lists })
    }
}

/// The edges on the device: all of them where they fit, and else one batch at a time.
enum EdgeBatches<'a> {
    Resident(&'a Buffer<u64>),
    /// The cells of each edge, one after the other.
    Whole(Buffer<u32>),
    Streamed(&'a [Edge], Buffer<u32>),
}

impl<'a> EdgeBatches<'a> {
    /// Takes at most half of the room that is left beside `reserved` bytes.
    fn new(
        gpu: &Gpu,
        edges: &'a [Edge],
        resident: Option<&'a Buffer<u64>>,
        reserved: usize,
    ) -> Result<Self> {
        if let Some(resident) = resident {
            return Ok(Self::Resident(resident));
        }
        let fitting = gpu.room()?.saturating_sub(reserved) / 2 / size_of::<Edge>();
        let size = fitting.clamp(SMALLEST_BATCH, LARGEST_BATCH);
        Ok(match size < edges.len() {
            true => Self::Streamed(edges, gpu.allocate(2 * size)?),
            false => Self::Whole(gpu.upload(edges.as_flattened())?),
        })
    }

    fn for_each(&self, mut launch: impl FnMut(Global<u64>, u32) -> Result<()>) -> Result<()> {
        match self {
            Self::Resident(edges) => launch(edges.view(), edges.len() as u32),
            Self::Whole(ends) => launch(ends.view().cast(), (ends.len() / 2) as u32),
            Self::Streamed(edges, ends) => edges.chunks(ends.len() / 2).try_for_each(|batch| {
                ends.write(0, batch.as_flattened())?;
                launch(ends.view().cast(), batch.len() as u32)
            }),
        }
    }
}
