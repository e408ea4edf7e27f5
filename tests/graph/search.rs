//! Shortest paths and components.

use cellgraph_host::backend::Algorithm;
use fastrand::Rng;

use crate::common::{self, oracle};
use crate::on_cpu;

/// Distances to `to` by relaxing every edge until nothing changes.
fn distances(edges: &[[u32; 2]], open: &[bool], to: u32) -> Vec<Option<usize>> {
    let mut distances = vec![None; open.len()];
    distances[to as usize] = open[to as usize].then_some(0);
    loop {
        let before = distances.clone();
        for (a, b) in
            edges.iter().flat_map(|&[u, v]| [(u as usize, v as usize), (v as usize, u as usize)])
        {
            if open[b] && distances[b].is_none() {
                distances[b] = before[a].map(|distance| distance + 1);
            }
        }
        if distances == before {
            return distances;
        }
    }
}

#[test]
fn a_path_is_shortest_and_takes_the_lowest_cell_on_a_tie() {
    let (mut rng, engine) = (Rng::with_seed(9), common::engine(on_cpu(Algorithm::Split)));
    let graph = oracle::build(&oracle::related_rows(&mut rng, 700, 10, 2), 10, 2).graph;
    let cells = graph.cells.len() as u32;
    let mut found = 0;
    for _ in 0..100 {
        let open: Vec<bool> = (0..cells).map(|_| rng.u8(..5) > 0).collect();
        let (from, to) = (rng.u32(..cells), rng.u32(..cells));
        let distances = distances(&graph.edges, &open, to);
        let step = |&cell: &u32| {
            let closer = Some(distances[cell as usize]?.checked_sub(1)?);
            let joined =
                |other: u32| graph.edges.binary_search(&[cell.min(other), cell.max(other)]).is_ok();
            (0..cells).find(|&other| distances[other as usize] == closer && joined(other))
        };
        let expected =
            distances[from as usize].map(|_| std::iter::successors(Some(from), step).collect());
        found += usize::from(expected.is_some());
        assert_eq!(engine.shortest_path(&graph, Some(&open), from, to).unwrap(), expected);
    }
    assert!((20..90).contains(&found), "both answers must occur, but {found} paths were found");
}

#[test]
fn a_component_is_labelled_by_its_lowest_cell() {
    let graph =
        oracle::build(&oracle::related_rows(&mut Rng::with_seed(10), 300, 20, 2), 20, 2).graph;
    let open = vec![true; graph.cells.len()];
    let lowest = |cell| {
        distances(&graph.edges, &open, cell).iter().position(Option::is_some).unwrap() as u32
    };
    let expected: Vec<u32> = (0..open.len() as u32).map(lowest).collect();
    assert_eq!(
        common::engine(on_cpu(Algorithm::Split)).components(&graph).unwrap().labels,
        expected
    );
}
