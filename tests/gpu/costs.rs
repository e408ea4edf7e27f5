//! What the stages cost by the emulator's counters. The same input always gives the same counts.
//!
//! With `--nocapture` these print the figures of docs/gpu.md.

use std::path::Path;

use cellgraph_base::vectors::{RowSource, Sampler};
use cellgraph_base::{Alphabet, Graph, Vectors};
use cellgraph_host::backend::meter::Cost;
use cellgraph_host::backend::{Algorithm, Device, Options, Source, Wanted};
use cellgraph_scene::sampling::Sampling;
use fastrand::Rng;

use crate::common::oracle::pack;
use crate::{common, random_lines};

/// The rows of the full `rotations` workload.
const FULL_SCALE: f64 = 4e6;

/// A point on the unit sphere.
fn direction<const N: usize>(rng: &mut Rng) -> [f64; N] {
    loop {
        let point = [(); N].map(|()| 2.0 * rng.f64() - 1.0);
        let norm = point.iter().map(|x| x * x).sum::<f64>().sqrt();
        if (0.1..1.0).contains(&norm) {
            return point.map(|x| x / norm);
        }
    }
}

/// Uniform rotations R against 256 conditions `normal . R point >= offset`.
fn rotations(scale: f64) -> Vectors {
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let rng = &mut Rng::with_seed(1);
    let conditions: Vec<_> =
        (0..256).map(|_| (direction(rng), direction(rng), 2.0 * rng.f64() - 1.0)).collect();
    let mut bytes = Vec::new();
    for _ in 0..(scale * FULL_SCALE) as usize {
        let [w, x, y, z] = direction(rng);
        let matrix = [
            [0.5 - y * y - z * z, x * y - w * z, x * z + w * y],
            [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x],
            [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y],
        ];
        let bits = conditions.iter().map(|&(normal, point, offset)| {
            u8::from(dot(normal, matrix.map(|row| 2.0 * dot(row, point))) >= offset)
        });
        Alphabet::Bits.pack(&Vec::from_iter(bits), &mut bytes);
    }
    Vectors::new(bytes, 256, Alphabet::Bits).unwrap()
}

struct Counted {
    graph: Graph,
    cells: Cost,
    edges: Cost,
    whole: Cost,
}

fn describe(stage: &str, cost: Cost, least_bytes: usize) -> String {
    let moved = cost.global_sectors * 32;
    format!(
        "  {stage}: {} launches, {} round trips, {} warp instructions, {:.0}% of lanes active, \
         {moved} bytes moved, least {least_bytes} ({:.1} times)\n",
        cost.launches,
        cost.round_trips,
        cost.warp_instructions,
        cost.active_lanes as f64 / cost.warp_instructions as f64 / 0.32,
        moved as f64 / least_bytes as f64,
    )
}

fn count(name: &str, vectors: &Vectors, algorithm: Algorithm) -> Counted {
    let engine =
        common::engine(Options { algorithm, device: Device::Emulator, ..Options::default() });
    let graph = engine.build(Source::Vectors(vectors), Wanted::EDGES).unwrap().graph;
    let stages = engine.meter().take();
    let stage = |name| stages.iter().find(|stage| stage.name == name).unwrap().cost.unwrap();
    let (cells, edges) = (stage("cells"), stage("edges"));

    // The least that a stage can move is its input once and its output once.
    let (cell_bytes, edge_bytes) = (graph.cells.bytes().len(), size_of_val(&graph.edges[..]));
    let sizes = (vectors.len(), graph.cells.len(), graph.edges.len());
    let mut report = format!("{name}, {algorithm}: (rows, cells, edges) = {sizes:?}\n");
    let floors = [vectors.bytes().len() + cell_bytes, cell_bytes + edge_bytes];
    report += &(describe("cells", cells, floors[0]) + &describe("edges", edges, floors[1]));
    print!("{report}");
    Counted { graph, cells, edges, whole: engine.cost().unwrap() }
}

/// Warp instructions and sectors, each as a multiple of the other cost's.
fn ratios(cost: Cost, other: Cost) -> [f64; 2] {
    let figures = |cost: Cost| [cost.warp_instructions as f64, cost.global_sectors as f64];
    [0, 1].map(|index| figures(cost)[index] / figures(other)[index])
}

#[test]
fn split_costs_at_most_a_tenth_of_tree() {
    let vectors = rotations(0.005);
    let [split, tree] = [Algorithm::Split, Algorithm::Tree]
        .map(|algorithm| count("rotations 0.005", &vectors, algorithm));
    assert_eq!((&split.graph, split.cells), (&tree.graph, tree.cells));
    let shares = ratios(split.edges, tree.edges);
    println!("split over tree, warp instructions and sectors: {shares:.4?}");
    assert!(shares.iter().all(|&share| share <= 0.1));
}

fn assert_within_budget(cost: Cost) {
    println!("{cost:?}");
    assert!(cost.launches <= 30 && cost.allocations <= 4 && cost.round_trips <= 10, "{cost:?}");
    assert!(cost.global_sectors <= 5_200_000 && cost.warp_instructions <= 24_000_000, "{cost:?}");
}

#[test]
fn ten_times_the_rows_stay_within_budget_and_cost_at_most_1_3_times_as_much_each() {
    let [(small, small_items), (large, large_items)] = [0.005, 0.05].map(|scale| {
        let vectors = rotations(scale);
        let counted = count(&format!("rotations {scale}"), &vectors, Algorithm::Split);
        if vectors.len() == 200_000 {
            assert_within_budget(counted.whole);
        }
        (counted.whole, (vectors.len() + counted.graph.edges.len()) as f64)
    });
    let growth = ratios(large, small).map(|ratio| ratio * small_items / large_items);
    println!("growth per row or edge, warp instructions and sectors: {growth:.2?}");
    assert!(growth.iter().all(|&growth| growth <= 1.3));
}

#[test]
fn a_star_costs_in_proportion_to_its_bits() {
    let [small, large] = [512, 2048].map(|length| {
        let leaf = |one| (0..length).map(|position| u8::from(position == one)).collect();
        let rows: Vec<Vec<u8>> = (0..=length).map(leaf).collect();
        count(&format!("star {length}"), &pack(&rows, length, 2), Algorithm::Split).whole
    });
    assert!(ratios(large, small).iter().all(|&ratio| ratio <= 16.0), "{:?}", ratios(large, small));
}

#[test]
fn constant_columns_add_no_launch() {
    let launches = [0, 1000].map(|padding| {
        let mut rng = Rng::with_seed(2);
        let mut row = || [vec![1; padding], (0..12).map(|_| rng.u8(..2)).collect()].concat();
        let rows: Vec<Vec<u8>> = (0..1500).map(|_| row()).collect();
        let vectors = pack(&rows, padding + 12, 2);
        count(&format!("{padding} constant columns"), &vectors, Algorithm::Split).whole.launches
    });
    assert!(launches[1] <= launches[0], "{launches:?}");
}

#[test]
fn the_other_stages_stay_near_their_documented_traffic() {
    let scene = random_lines(128);
    let sampling = Sampling::random(&scene, Sampler::Uniform, 20_000, 1).unwrap();
    let engine = common::engine(Options { device: Device::Emulator, ..Options::default() });
    let graph = engine.build(Source::Batches(&sampling), Wanted::EDGES).unwrap().graph;
    let labels = engine.components(&graph).unwrap().labels;
    let middle = labels[labels.len() / 2];
    let last = labels.iter().rposition(|&label| label == middle).unwrap() as u32;
    let path = engine.shortest_path(&graph, None, middle, last).unwrap().unwrap();
    engine.index(&graph.cells).unwrap().look_up(&graph.cells, engine.meter()).unwrap();

    let (cells, edges) = (graph.cells.bytes().len(), size_of_val(&graph.edges[..]));
    let least_and_ceiling = [
        ("sample", sampling.count() * graph.cells.stride(), 3),
        ("components", edges + size_of_val(&labels[..]), 15),
        ("search", edges + size_of_val(&path[..]), 30),
        ("index", cells, 25),
        ("lookup", cells + size_of_val(&labels[..]), 30),
    ];
    let stages = engine.meter().take();
    let sizes = (graph.cells.len(), graph.edges.len(), path.len());
    let mut report = format!("128 lines: (cells, edges, cells on the path) = {sizes:?}\n");
    for (name, least, ceiling) in least_and_ceiling {
        let cost = stages.iter().find(|stage| stage.name == name).unwrap().cost.unwrap();
        report += &describe(name, cost, least);
        assert!(cost.global_sectors as usize * 32 <= ceiling * least, "{report}");
        assert!(cost.round_trips <= if name == "search" { 2 } else { 1 }, "{name}: {cost:?}");
        if matches!(name, "components" | "search") {
            assert!((cost.transferred_bytes as usize) < edges / 2, "the edges were sent again");
        }
    }
    print!("{report}");
}

#[test]
fn repeated_rows_take_no_atomics() {
    let scene =
        cellgraph_formats::scene::read(Path::new(&common::example("three-lines.toml"))).unwrap();
    for sampler in [Sampler::Uniform, Sampler::Lines] {
        let sampling = Sampling::random(&scene, sampler, 100_000, 1).unwrap();
        let engine = common::engine(Options { device: Device::Emulator, ..Options::default() });
        let graph = engine.build(Source::Batches(&sampling), Wanted::ALL).unwrap().graph;
        let cost = engine.cost().unwrap();
        assert!(graph.cells.len() == 7 && cost.global_atomics < 2000, "{cost:?}");
    }
}

#[test]
fn tree_has_a_launch_for_each_level_and_waits_once_to_build_and_once_to_search() {
    let mut rng = Rng::with_seed(3);
    let vectors =
        Vectors::new((0..30_000).map(|_| rng.u8(..)).collect(), 24, Alphabet::Bits).unwrap();
    let options = Options {
        algorithm: Algorithm::Tree,
        radix_bits: 4,
        device: Device::Emulator,
        ..Options::default()
    };
    let engine = common::engine(options);
    engine.build(Source::Vectors(&vectors), Wanted::EDGES).unwrap();
    let kernels = engine.cost_by_kernel();
    assert!(kernels["BuildLevel"].launches == 6 && kernels["FindNeighbours"].launches > 1);
    let parts = engine.meter().take().into_iter().filter(|stage| stage.is_part());
    assert_eq!(Vec::from_iter(parts.map(|stage| stage.cost.unwrap().round_trips)), [1, 1]);
}
