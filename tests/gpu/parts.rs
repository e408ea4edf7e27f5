//! Input that is larger than the device's memory.

use cellgraph_base::Alphabet;
use cellgraph_base::Error;
use cellgraph_base::Vectors;
use cellgraph_base::vectors::Sampler;
use cellgraph_host::backend::{Algorithm, Device, Options, Source, Wanted};
use cellgraph_scene::sampling::Sampling;
use fastrand::Rng;

use crate::common::oracle::{self, pack, related_rows};
use crate::{awkward_inputs, build, build_on_cpu, common, options, random_lines};

fn capped(bytes: u64) -> Options {
    Options { device_memory: Some(bytes), ..options() }
}

#[test]
fn two_and_a_half_megabytes_go_through_one_mebibyte() {
    let mut rng = Rng::with_seed(21);
    let mut rows = vec![[0u8; 64]];
    while size_of_val(&rows[..]) < 2_500_000 {
        let mut row = rows[rng.usize(..rows.len())];
        (0..[0, 1, 1, 99][rng.usize(..4)]).for_each(|_| row[rng.usize(..64)] ^= 1 << rng.u8(..8));
        rows.push(row);
    }
    let vectors = Vectors::new(rows.concat(), 512, Alphabet::Bits).unwrap();
    assert_eq!(build(&vectors, capped(1 << 20)), build_on_cpu(&vectors));
}

#[test]
fn awkward_inputs_go_through_in_parts() {
    let mut rng = Rng::with_seed(22);
    for (name, mut rows) in awkward_inputs(&mut rng) {
        rows.extend_from_within(..200);
        rng.shuffle(&mut rows);
        let length = rows[0].len();
        let built = build(&pack(&rows, length, 2), capped(24 << 10));
        assert_eq!(built, oracle::build(&rows, length, 2), "{name}");
    }
}

#[test]
fn words_go_through_in_parts() {
    let rows = related_rows(&mut Rng::with_seed(23), 900, 3, 20);
    assert_eq!(build(&pack(&rows, 3, 20), capped(16 << 10)), oracle::build(&rows, 3, 20));
}

#[test]
fn many_rows_with_few_cells_need_room_for_the_cells_only() {
    let rows = related_rows(&mut Rng::with_seed(24), 3000, 5, 2);
    let built =
        build(&pack(&rows, 5, 2), Options { algorithm: Algorithm::Tree, ..capped(16 << 10) });
    assert_eq!(built, oracle::build(&rows, 5, 2));
}

#[test]
fn queries_go_through_in_batches() {
    let rows = related_rows(&mut Rng::with_seed(25), 2000, 5, 2);
    let expected = oracle::build(&rows, 5, 2);
    let engine = common::engine(capped(4 << 10));
    let index = engine.index(&expected.graph.cells).unwrap();
    assert_eq!(index.look_up(&pack(&rows, 5, 2), engine.meter()).unwrap(), expected.labels);
}

fn refusal(rows: &[Vec<u8>], symbols: usize, options: Options) -> String {
    let vectors = pack(rows, rows[0].len(), symbols);
    match common::engine(options).build(Source::Vectors(&vectors), Wanted::EDGES) {
        Err(Error::Memory(message)) => message,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_other_algorithms_point_to_split() {
    let rows = related_rows(&mut Rng::with_seed(26), 1500, 60, 2);
    for algorithm in [Algorithm::Naive, Algorithm::Heuristic, Algorithm::Tree] {
        let message = refusal(&rows, 2, Options { algorithm, ..capped(12 << 10) });
        assert!(message.contains("--algorithm split"), "{message}");
    }
}

#[test]
fn a_cap_too_small_for_any_part_is_refused() {
    let rows = related_rows(&mut Rng::with_seed(27), 20, 5000, 2);
    for cap in [0, 100, 2000] {
        assert!(refusal(&rows, 2, capped(cap)).contains("raise --device-memory"));
    }
}

#[test]
fn a_clique_whose_edges_exceed_the_cap_goes_through() {
    let rows: Vec<Vec<u8>> = (0..90).map(|symbol| vec![1, symbol]).collect();
    assert_eq!(build(&pack(&rows, 2, 90), capped(8 << 10)), oracle::build(&rows, 2, 90));
}

#[test]
fn a_scene_gives_the_cpus_graph_with_and_without_a_cap() {
    let scene = random_lines(40);
    for sampler in [Sampler::Uniform, Sampler::Lines] {
        let sampling = Sampling::random(&scene, sampler, 3000, 5).unwrap();
        let on_cpu = Options { device: Device::Cpu, ..Options::default() };
        let [expected, whole, in_parts] = [on_cpu, options(), capped(16 << 10)].map(|options| {
            common::engine(options).build(Source::Batches(&sampling), Wanted::ALL).unwrap()
        });
        assert!(expected.graph.cells.len() > 200, "more cells than one part holds");
        assert_eq!(whole, expected);
        assert_eq!(in_parts, expected);
    }
}

#[test]
fn a_graph_too_large_to_search_on_the_device_is_searched_on_the_cpu() {
    let graph = oracle::build(&related_rows(&mut Rng::with_seed(29), 900, 12, 2), 12, 2).graph;
    let [from, to] = graph.edges[0];
    let [roomy, cramped] = [options(), capped(256)].map(common::engine);
    assert_eq!(cramped.components(&graph).unwrap(), roomy.components(&graph).unwrap());
    assert_eq!(cramped.shortest_path(&graph, None, from, to).unwrap(), Some(vec![from, to]));
}
