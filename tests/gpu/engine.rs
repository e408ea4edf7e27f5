//! Whole builds on the GPU engine.

use cellgraph_host::engine::{Algorithm, Options, Source, Wanted};
use fastrand::Rng;

use crate::common::oracle::{self, pack, related_rows};
use crate::{build, common, options, shapes};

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
