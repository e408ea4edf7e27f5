//! The path is the shortest, and of those the one by the lowest cells.

use cellgraph_base::Graph;
use cellgraph_host::backend::{Device, Options, Source, Wanted};
use cellgraph_host::gpu::{Gpu, device, search};
use cellgraph_kernels::search::breadth_first::{LEVELS_PER_LAUNCH, NARROW};
use fastrand::Rng;

use super::graphs::{self, gpu, launch_shapes, plain_path};
use crate::common;

/// Returns whether there is a path.
#[track_caller]
fn check(gpu: &Gpu, graph: &Graph, open: Option<&[bool]>, from: u32, to: u32) -> bool {
    let path = search::shortest_path(gpu, graph, None, open, from, to).unwrap();
    assert_eq!(path, plain_path(graph, open, from, to), "from {from} to {to}");
    path.is_some()
}

#[test]
fn random_graphs_with_closed_cells() {
    let (mut rng, mut outcomes) = (Rng::with_seed(1), [0; 2]);
    for gpu in launch_shapes() {
        for cells in [1, 2, 31, 32, 33, 255, 256, 257, 1500] {
            for edges in [0, cells, 3 * cells] {
                let graph = graphs::random(&mut rng, cells, edges);
                let open: Vec<bool> = (0..cells).map(|_| rng.u8(..6) > 0).collect();
                for open in [None, Some(&open[..])] {
                    let found = check(&gpu, &graph, open, rng.u32(..cells), rng.u32(..cells));
                    outcomes[usize::from(found)] += 1;
                }
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

#[test]
fn ties_go_to_the_lowest_cell_in_narrow_and_wide_levels() {
    let mut rng = Rng::with_seed(2);
    for gpu in launch_shapes() {
        assert!(check(&gpu, &graphs::hypercube(13), None, 0x1fff, 0));
        let grid = graphs::shuffled(&mut rng, &graphs::grid(40, 40));
        assert!(check(&gpu, &grid, None, 0, 1599));
    }
}

#[test]
fn levels_around_the_widest_that_is_narrow() {
    let gpu = gpu(Options::default());
    for width in [NARROW - 1, NARROW, NARROW + 1, 5000] {
        let hubs = graphs::two_hubs(width + 2);
        assert!(check(&gpu, &hubs, None, 0, width + 1));
        // A wide level that leads nowhere.
        let apart =
            graphs::graph(width + 3, hubs.edges.iter().copied().filter(|edge| edge[0] == 0));
        assert!(!check(&gpu, &apart, None, width + 2, 0));
    }
}

#[test]
fn a_path_longer_than_one_launch() {
    let cells = LEVELS_PER_LAUNCH + 3;
    let gpu = gpu(Options { block_size: Some(32), ..Options::default() });
    assert!(check(&gpu, &graphs::grid(1, cells), None, cells - 1, 0));
}

#[test]
fn edges_that_changed_since_their_build_are_not_taken_from_the_device() {
    let engine = common::engine(Options { device: device::under_test(), ..Options::default() });
    let cells = graphs::graph(4, []).cells;
    let mut graph = engine.build(Source::Vectors(&cells), Wanted::EDGES).unwrap().graph;
    assert_eq!(engine.shortest_path(&graph, None, 0, 3).unwrap().unwrap(), [0, 1, 3]);
    graph.edges[1] = [0, 3];
    assert_eq!(engine.shortest_path(&graph, None, 0, 3).unwrap().unwrap(), [0, 3]);
}

#[test]
fn the_engine_answers_as_on_the_cpu() {
    let mut rng = Rng::with_seed(3);
    let graph = graphs::shuffled(&mut rng, &graphs::grid(30, 30));
    let open: Vec<bool> = (0..900).map(|cell| cell < 2 || rng.u8(..8) > 0).collect();
    let [cpu, device] = [Device::Cpu, device::under_test()].map(|device| {
        let engine = common::engine(Options { device, ..Options::default() });
        let path = engine.shortest_path(&graph, Some(&open), 0, 1).unwrap().unwrap();
        (path, engine.components(&graph).unwrap())
    });
    assert_eq!(cpu, device);
}
