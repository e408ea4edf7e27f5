//! Algorithms 3 and 4, and the dictionary.

use cellgraph_base::graph::ABSENT;
use cellgraph_host::backend::Options;
use cellgraph_host::gpu::DeviceTrie;
use cellgraph_host::gpu::edges::EdgeBuffer;
use cellgraph_kernels::primitives::pack::from_pair;
use fastrand::Rng;

use crate::common::oracle::{self, pack, related_rows};
use crate::{SIZES, common, open, options, shapes, upload};

#[test]
fn the_tree_of_the_papers_figure_2() {
    let rows = ["000000", "001001", "011011", "110100", "110110", "110111"];
    let rows = rows.map(|row| row.bytes().map(|digit| digit - b'0').collect::<Vec<u8>>());
    let gpu = open(&options());
    let trie = DeviceTrie::build(&gpu, &upload(&gpu, &pack(&rows, 6, 2)), 2).unwrap();
    let (nodes, digits) = trie.arrays();
    let nodes: Vec<(u32, u32)> = nodes.download().unwrap().into_iter().map(from_pair).collect();
    let children = nodes.windows(2).map(|pair| {
        let ((first, digit), (end, _)) = (pair[0], pair[1]);
        let later = (first + 1..end).map(|child| digits.get(child as usize).unwrap());
        (first, Vec::from_iter([digit as u8].into_iter().chain(later)))
    });
    let root = [(1, vec![0, 1, 3])];
    let middle = [(4, vec![0, 2]), (6, vec![2]), (7, vec![1])];
    let last = [(8, vec![0]), (9, vec![1]), (10, vec![3]), (11, vec![0, 2, 3])];
    assert_eq!(Vec::from_iter(children), [&root[..], &middle, &last].concat());
}

#[test]
fn every_radix_finds_every_edge() {
    let mut rng = Rng::with_seed(13);
    let gpus = shapes().map(|shape| open(&shape));
    // The last digit of 128 bits runs past the row; symbols of 4 and 8 bits span several digits.
    let kinds = [(1, 2), (5, 2), (37, 2), (128, 2), (19, 3), (9, 11), (3, 40)];
    for radix_bits in 1..=8 {
        for (turn, (length, symbols)) in kinds.into_iter().enumerate() {
            let gpu = &gpus[(turn + radix_bits as usize) % gpus.len()];
            let graph =
                oracle::build(&related_rows(&mut rng, 45, length, symbols), length, symbols).graph;
            let (cells, mut edges) = (upload(gpu, &graph.cells), EdgeBuffer::new(gpu, 10).unwrap());
            let trie = DeviceTrie::build(gpu, &cells, radix_bits).unwrap();
            trie.find_neighbours(&cells, graph.cells.alphabet(), &mut edges).unwrap();
            let edges = edges.into_sorted(cells.count()).unwrap();
            assert_eq!(edges, graph.edges, "r = {radix_bits}, {length} of {symbols} symbols");
        }
    }
}

#[test]
fn the_dictionary_finds_members_and_only_them() {
    let mut rng = Rng::with_seed(14);
    let mut kinds = [(3, 2), (21, 2), (135, 2), (18, 4), (5, 256)].into_iter().cycle();
    for (shape, radix_bits) in shapes().into_iter().zip([8, 3, 6, 7]) {
        let engine = common::engine(Options { radix_bits, ..shape });
        for (size, (length, symbols)) in SIZES.into_iter().zip(kinds.by_ref()) {
            let queries = related_rows(&mut rng, 2 * size + 1, length, symbols);
            let mut cells = queries[..size].to_vec();
            cells.sort();
            cells.dedup();
            let find = |query| cells.binary_search(query).map_or(ABSENT, |cell| cell as u32);
            let index = engine.index(&pack(&cells, length, symbols)).unwrap();
            let answers = index.look_up(&pack(&queries, length, symbols), engine.meter()).unwrap();
            assert_eq!(answers, Vec::from_iter(queries.iter().map(find)));
            assert_eq!(index.look_up(&pack(&[], length, symbols), engine.meter()).unwrap(), [0; 0]);
        }
    }
}
