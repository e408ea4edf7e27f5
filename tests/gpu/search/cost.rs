//! What a search costs, by the emulator's counts.

use cellgraph_base::Graph;
use cellgraph_host::backend::meter::Cost;
use cellgraph_host::backend::{Device, Options};
use cellgraph_host::gpu::{Gpu, device, search};
use fastrand::Rng;

use super::graphs;
use crate::common;

fn emulator() -> Gpu {
    Gpu::new(device::open(Device::Emulator, common::PTX).unwrap().unwrap(), &Options::default())
}

/// The cost of the levels alone, and of the whole search.
fn search_cost(graph: &Graph, from: u32, to: u32) -> (Cost, Cost) {
    let gpu = emulator();
    search::shortest_path(&gpu, graph, None, None, from, to).unwrap().unwrap();
    let mut levels = Cost::default();
    for (kernel, cost) in gpu.device().cost_by_kernel().unwrap() {
        if kernel.contains("Level") {
            levels += cost;
        }
    }
    (levels, gpu.device().cost().unwrap())
}

#[test]
fn levels_cost_the_same_however_large_the_rest_of_the_graph() {
    let [small, large] =
        [100, 10_000].map(|height| search_cost(&graphs::grid(4, height), 399, 0).0);
    assert!(small.warp_instructions > 0);
    assert!(large.warp_instructions <= small.warp_instructions * 21 / 20, "{small:?} {large:?}");
    assert!(large.global_sectors <= small.global_sectors * 21 / 20, "{small:?} {large:?}");
}

#[test]
fn a_deep_narrow_graph_takes_one_launch_for_all_its_levels() {
    let (levels, whole) = search_cost(&graphs::grid(4, 2000), 7999, 0);
    assert_eq!(levels.launches, 1);
    assert!(whole.launches <= 5, "{whole:?}");
    assert!(levels.warp_instructions < 2000 * 300, "{levels:?}");
}

#[test]
fn wide_levels_take_a_handful_of_round_trips() {
    // A hub, and then 100 levels of 1,100 cells.
    let (width, levels) = (1100, 100);
    let spokes = (1..=width).map(|cell| [0, cell]);
    let rungs = (1..=width * (levels - 1)).map(|cell| [cell, cell + width]);
    let graph = graphs::graph(1 + width * levels, spokes.chain(rungs));
    let (levels, whole) = search_cost(&graph, width * levels, 0);
    assert!(levels.launches >= 100 && whole.round_trips <= 4, "{whole:?}");
}

#[test]
fn warps_stay_full_on_hubs_and_on_wide_levels() {
    for (graph, from) in [(graphs::two_hubs(20_000), 19_999), (graphs::hypercube(14), 0x3fff)] {
        let (levels, _) = search_cost(&graph, from, 0);
        assert!(levels.active_lanes > 24 * levels.warp_instructions, "{levels:?}");
    }
}

#[test]
fn components_cost_in_proportion_to_the_graph_whatever_its_depth() {
    let instructions_each = |graph: Graph| {
        let gpu = emulator();
        assert_eq!(search::components(&gpu, &graph, None).unwrap().count(), 1);
        let cost = gpu.device().cost().unwrap();
        assert_eq!(cost.launches, 3);
        cost.warp_instructions as f64 / (graph.cells.len() + graph.edges.len()) as f64
    };
    let shapes: [fn(u32) -> Graph; 4] = [
        |cells| graphs::grid(1, cells),
        |cells| graphs::shuffled(&mut Rng::with_seed(6), &graphs::grid(1, cells)),
        |cells| graphs::grid(cells.isqrt(), cells.isqrt()),
        graphs::two_hubs,
    ];
    for shape in shapes {
        let [small, large] = [10_000, 100_000].map(|cells| instructions_each(shape(cells)));
        // Climbing a tree adds a logarithm at most. A pass for each level would add a factor.
        assert!(
            large < 2.0 * small && large < 12.0,
            "{small} for each cell and edge, then {large}"
        );
    }
}
