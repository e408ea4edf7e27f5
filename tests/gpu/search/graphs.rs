//! Graphs of chosen shapes, and their answers straight from the definitions.

use cellgraph_base::Alphabet;
use cellgraph_base::Graph;
use cellgraph_base::Vectors;
use cellgraph_host::backend::Options;
use cellgraph_host::gpu::{Gpu, device};
use fastrand::Rng;

use crate::common;

pub fn gpu(options: Options) -> Gpu {
    Gpu::new(device::for_tests(common::PTX), &options)
}

/// The default launch, the smallest, an odd one and the largest.
pub fn launch_shapes() -> impl Iterator<Item = Gpu> {
    [(None, None), (Some(32), Some(1)), (Some(96), Some(3)), (Some(1024), None)]
        .into_iter()
        .map(|(block_size, grid_size)| gpu(Options { block_size, grid_size, ..Options::default() }))
}

/// A search never looks at the vectors, so they are just the cells' numbers.
pub fn graph(cells: u32, pairs: impl IntoIterator<Item = [u32; 2]>) -> Graph {
    let proper = pairs.into_iter().filter(|[a, b]| a != b);
    let mut edges: Vec<[u32; 2]> = proper.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.dedup();
    let rows = (0..cells).flat_map(u32::to_be_bytes).collect();
    Graph { cells: Vectors::new(rows, 32, Alphabet::Bits).unwrap(), edges }
}

pub fn random(rng: &mut Rng, cells: u32, edges: u32) -> Graph {
    graph(cells, (0..edges).map(|_| [rng.u32(..cells), rng.u32(..cells)]))
}

/// Cell `row * width + column`. A width of 1 gives a chain.
pub fn grid(width: u32, height: u32) -> Graph {
    let cells = width * height;
    let across = (0..cells).filter(|cell| cell % width > 0).map(|cell| [cell - 1, cell]);
    graph(cells, across.chain((width..cells).map(|cell| [cell - width, cell])))
}

pub fn hypercube(bits: u32) -> Graph {
    graph(
        1 << bits,
        (0..1 << bits).flat_map(|cell| (0..bits).map(move |bit| [cell, cell ^ 1 << bit])),
    )
}

/// The first and the last cell, each joined to all the others.
pub fn two_hubs(cells: u32) -> Graph {
    graph(cells, (1..cells - 1).flat_map(|cell| [[0, cell], [cell, cells - 1]]))
}

pub fn shuffled(rng: &mut Rng, original: &Graph) -> Graph {
    let mut numbers: Vec<u32> = (0..original.cells.len() as u32).collect();
    rng.shuffle(&mut numbers);
    let edges = original.edges.iter().map(|edge| edge.map(|cell| numbers[cell as usize]));
    graph(numbers.len() as u32, edges)
}

/// Lowers each value to that of a neighbour plus `step`, until nothing changes.
fn relax(arcs: &[[usize; 2]], values: &mut [u32], step: u32) {
    let lower = |values: &mut [u32], &[from, to]: &[usize; 2]| {
        let offer = values[from].saturating_add(step);
        let lowers = offer < values[to];
        values[to] = values[to].min(offer);
        lowers
    };
    while arcs.iter().chain(arcs.iter().rev()).filter(|arc| lower(values, arc)).count() > 0 {}
}

fn arcs(graph: &Graph, open: Option<&[bool]>) -> Vec<[usize; 2]> {
    let edges = graph.edges.iter().map(|edge| edge.map(|cell| cell as usize));
    let passable = edges.filter(|&[a, b]| open.is_none_or(|open| open[a] && open[b]));
    passable.flat_map(|[a, b]| [[a, b], [b, a]]).collect()
}

pub fn plain_labels(graph: &Graph) -> Vec<u32> {
    let mut labels: Vec<u32> = (0..graph.cells.len() as u32).collect();
    relax(&arcs(graph, None), &mut labels, 0);
    labels
}

pub fn plain_path(graph: &Graph, open: Option<&[bool]>, from: u32, to: u32) -> Option<Vec<u32>> {
    let (arcs, mut distances) = (arcs(graph, open), vec![u32::MAX; graph.cells.len()]);
    distances[to as usize] = 0;
    relax(&arcs, &mut distances, 1);
    let mut next = vec![u32::MAX; distances.len()];
    for &[cell, neighbour] in arcs.iter().filter(|&&[a, b]| distances[b] < distances[a]) {
        next[cell] = next[cell].min(neighbour as u32);
    }
    let step = |&cell: &u32| (cell != to).then(|| next[cell as usize]);
    let exists = distances[from as usize] < u32::MAX && open.is_none_or(|open| open[from as usize]);
    exists.then(|| std::iter::successors(Some(from), step).collect())
}
