//! The kernels of `split`.

use cellgraph_base::Graph;
use cellgraph_base::graph::Edge;
use cellgraph_host::gpu::edges::{EdgeBuffer, split};
use cellgraph_host::gpu::{DeviceRows, Gpu};
use cellgraph_kernels::rows::Symbols;
use cellgraph_kernels::split::Span;
use fastrand::Rng;

use crate::common::oracle::{self, related_rows};
use crate::{SIZES, awkward_inputs, open, options, shapes, upload};

fn edges_in(gpu: &Gpu, graph: &Graph, wanted: Span) -> Vec<Edge> {
    let (cells, mut edges) = (upload(gpu, &graph.cells), EdgeBuffer::new(gpu, 100).unwrap());
    split(gpu, &cells, Symbols::new(graph.cells.symbol_bits() as u32), wanted, &mut edges).unwrap();
    edges.into_sorted(cells.count()).unwrap()
}

fn finds_all(gpu: &Gpu, rows: &[Vec<u8>], length: usize, symbols: usize) -> bool {
    let graph = oracle::build(rows, length, symbols).graph;
    edges_in(gpu, &graph, Span { low: 0, high: DeviceRows::bits_of(&graph.cells) }) == graph.edges
}

#[test]
fn each_edge_is_found_once_at_every_size_and_shape() {
    let mut rng = Rng::with_seed(15);
    let mut kinds =
        [(1, 2), (11, 2), (64, 2), (129, 2), (513, 2), (7, 4), (40, 9)].into_iter().cycle();
    for gpu in shapes().map(|shape| open(&shape)) {
        for (size, (length, symbols)) in SIZES.into_iter().zip(kinds.by_ref()) {
            let rows = related_rows(&mut rng, size, length, symbols);
            assert!(finds_all(&gpu, &rows, length, symbols), "{size} rows of {length}");
        }
    }
}

#[test]
fn awkward_inputs_give_the_right_edges() {
    let gpus = shapes().map(|shape| open(&shape));
    for ((name, rows), gpu) in
        awkward_inputs(&mut Rng::with_seed(16)).into_iter().zip(gpus.iter().cycle())
    {
        assert!(finds_all(gpu, &rows, rows[0].len(), 2), "{name}");
    }
}

#[test]
fn a_large_group_with_one_position_left_is_a_clique() {
    let gpu = open(&options());
    let rows: Vec<Vec<u8>> = (0..=255).map(|symbol| vec![9, symbol, 200]).collect();
    assert!(finds_all(&gpu, &rows, 3, 256));
    let grid: Vec<Vec<u8>> = (0..40).flat_map(|a| (0..4).map(move |b| vec![b, 0, a])).collect();
    assert!(finds_all(&gpu, &grid, 3, 40));
}

#[test]
fn cliques_of_the_largest_alphabet_part_from_the_cells_that_share_their_bucket() {
    // With one position wanted, the root cannot be halved, and some others fall in with a clique.
    let mut rng = Rng::with_seed(18);
    let cliques = (0..4).flat_map(|clique| (0..=255).map(move |symbol| vec![symbol, clique, 0]));
    let mut rows: Vec<Vec<u8>> = cliques.collect();
    rows.extend((0..3000).map(|_| vec![0, rng.u8(..), rng.u8(1..)]));
    let graph = oracle::build(&rows, 3, 256).graph;
    let expected = graph.edges.iter().copied().filter(|&edge| graph.position(edge) == 0);
    let found = edges_in(&open(&options()), &graph, Span { low: 0, high: 8 });
    assert_eq!(found, Vec::from_iter(expected));
}

#[test]
fn equal_sketches_do_not_make_an_edge() {
    // Bits 64 apart cancel in a sketch, so these two look like neighbours until the rows are read.
    let mut rows = vec![vec![0; 256]; 2];
    [130, 194, 200].into_iter().for_each(|position| rows[1][position] = 1);
    // Others move the middle of the varying positions below all three.
    rows.extend((0..20).map(|one| (0..256).map(|position| u8::from(position <= one)).collect()));
    assert!(finds_all(&open(&options()), &rows, 256, 2));
}

#[test]
fn only_edges_in_the_wanted_span_are_reported() {
    let graph = oracle::build(&related_rows(&mut Rng::with_seed(17), 600, 100, 4), 100, 4).graph;
    let inside = |edge: &Edge| (30..70).contains(&graph.position(*edge));
    let expected: Vec<Edge> = graph.edges.iter().copied().filter(inside).collect();
    assert!(!expected.is_empty() && expected.len() < graph.edges.len());
    assert_eq!(edges_in(&open(&options()), &graph, Span { low: 60, high: 140 }), expected);
}
