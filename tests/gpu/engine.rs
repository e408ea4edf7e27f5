//! Whole builds on the GPU engine.

use cellgraph_host::backend::{Algorithm, Options, Source, Wanted};
use fastrand::Rng;

use crate::common::Folder;
use crate::common::oracle::{self, pack, related_rows};
use crate::{build, build_on_cpu, common, options, shapes};

const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Naive, Algorithm::Heuristic, Algorithm::Tree, Algorithm::Split];

#[test]
fn every_algorithm_gives_the_oracles_cells_edges_and_labels() {
    let mut rng = Rng::with_seed(18);
    let inputs =
        [(0, 5, 2), (1, 1, 2), (40, 1, 2), (150, 13, 2), (70, 140, 2), (90, 6, 26), (9, 4, 1)];
    for (turn, (size, length, symbols)) in inputs.into_iter().enumerate() {
        let rows = related_rows(&mut rng, size, length, symbols);
        let expected = oracle::build(&rows, length, symbols);
        for (algorithm, shape) in
            ALGORITHMS.into_iter().zip(shapes().into_iter().cycle().skip(turn))
        {
            let built = build(&pack(&rows, length, symbols), Options { algorithm, ..shape });
            assert_eq!(built, expected, "{algorithm}, {size} rows of {length}");
        }
    }
}

#[test]
fn no_rows_of_no_length_give_an_empty_graph() {
    assert_eq!(build(&pack(&[], 0, 2), options()), oracle::build(&[], 0, 2));
}

#[test]
fn what_is_not_wanted_stays_empty() {
    let vectors = pack(&related_rows(&mut Rng::with_seed(19), 50, 9, 2), 9, 2);
    let built =
        common::engine(options()).build(Source::Vectors(&vectors), Wanted::default()).unwrap();
    assert_eq!(built.graph.cells, build(&vectors, options()).graph.cells);
    assert!(built.graph.edges.is_empty() && built.labels.is_empty() && built.first_rows.is_empty());
}

#[test]
fn the_stages_account_for_all_the_work() {
    let vectors = pack(&related_rows(&mut Rng::with_seed(20), 80, 20, 2), 20, 2);
    let engine = common::engine(Options { algorithm: Algorithm::Tree, ..options() });
    engine.build(Source::Vectors(&vectors), Wanted::ALL).unwrap();
    let stages = engine.meter().take();
    let names: Vec<&str> = stages.iter().map(|stage| stage.name).collect();
    assert_eq!(names, ["cells", "edges/build", "edges/search", "edges"]);
    if let Some(total) = engine.cost() {
        assert_eq!(total - stages[0].cost.unwrap(), stages[3].cost.unwrap());
    }
}

#[test]
fn random_inputs_shapes_and_caps_give_the_cpus_result() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let symbols = [2, 2, 2, 3, 4, 16, 17, 256][rng.usize(..8)];
        let length = [1, 2, 7, 8, 16, 32, 63, 64, 65, 127, 128, 129, 256, 700][rng.usize(..14)];
        let size = rng.usize(1..700);
        let vectors = pack(&related_rows(rng, size, length, symbols), length, symbols);
        let options = Options {
            block_size: rng.bool().then(|| 32 * rng.u32(1..=32)),
            grid_size: rng.bool().then(|| rng.u32(1..9)),
            device_memory: rng.bool().then(|| rng.u64(20_000..60_000)),
            ..options()
        };
        assert_eq!(build(&vectors, options), build_on_cpu(&vectors), "seed {seed}");
    }
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn published_counts_come_out_of_the_device() {
    let device = options().device.to_string();
    let files = [
        ("sgb-words.txt", "--algorithm=split", [5757, 14135, 853]),
        ("Skwara2023_Butyrate.csv", "--algorithm=naive --column=sequences", [577, 520, 266]),
        ("Skwara2023_Butyrate.csv", "--algorithm=heuristic --column=sequences", [577, 520, 266]),
        ("group_dir_per_gene_py3.tsv", "--algorithm=tree --column=umi", [160, 51, 110]),
    ];
    for (file, flags, counts) in files {
        let file = common::reference(&format!("data/vectors/{file}"));
        let mut arguments = vec!["build", &file, "--device", &device, "--components", "--json"];
        arguments.extend(flags.split(' '));
        let summary = Folder::new().run(&arguments).exits(0).json();
        assert_eq!(
            ["cells", "edges", "components"].map(|key| summary[key].clone()),
            counts,
            "{file}"
        );
    }
}
