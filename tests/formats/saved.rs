//! Saved graphs. The files in the folders `version-N` must open for good: never write them again.

use std::path::Path;

use cellgraph_base::Alphabet;
use cellgraph_base::Graph;
use cellgraph_base::Vectors;
use cellgraph_base::graph::Edge;
use cellgraph_base::graph::SavedGraph;
use cellgraph_formats::output::Outputs;
use cellgraph_formats::{saved, write};

use crate::common::{Folder, example};
use crate::samples::{BITS, build, cells};

pub const SCENE: &[u8] = include_bytes!("version-1/scene.npz");
pub const WORDS: &[u8] = include_bytes!("version-1/words.npz");
const NUMBERS: &[u8] = include_bytes!("version-1/numbers.npz");
const HASHES: &[u8] = include_bytes!("version-2/hashes.npz");
/// With unequal lengths, groups and counts.
pub const READS: &[u8] = include_bytes!("version-2/reads.npz");
/// `WORDS`, saved again by numpy with `format_version` 1000.
const NEWER: &[u8] = include_bytes!("newer.npz");

fn read(bytes: &[u8]) -> cellgraph_base::Result<SavedGraph> {
    saved::read(&Folder::new().write("a.npz", bytes))
}

fn save(path: &Path, saved: &SavedGraph) {
    let mut outputs = Outputs::default();
    write::graph(&outputs.reserve(path, write::GRAPH).unwrap(), saved, Default::default()).unwrap();
    outputs.commit().unwrap();
}

#[test]
fn graphs_of_version_1_open() {
    assert_eq!(cells("a.npz", WORDS, &[]), "card\ncold\ncord\nward\nwarm\n");
    assert_eq!(read(WORDS).unwrap().graph.edges, [[0, 2], [0, 3], [1, 2], [3, 4]]);
    assert_eq!(cells("a.npz", NUMBERS, &[]), "0 7\n0 255\n");

    let SavedGraph { graph, scene, .. } = read(SCENE).unwrap();
    let scene = scene.unwrap();
    assert_eq!(graph.cells.bytes(), [0x00, 0x40, 0x80, 0xc0]);
    assert_eq!(graph.edges, [[0, 1], [0, 2], [1, 3], [2, 3]]);
    assert_eq!((scene.constraints.join(" ").as_str(), scene.complete), ("right upper", false));
    for cell in 0..4 {
        let signs: Vec<u8> =
            scene.witness(cell).unwrap().iter().map(|&it| u8::from(it >= 0.0)).collect();
        assert_eq!(signs, [graph.cells.code(cell, 0), graph.cells.code(cell, 1)]);
    }
}

#[test]
fn graphs_of_version_2_open() {
    let SavedGraph { graph, radius, .. } = read(HASHES).unwrap();
    assert_eq!((graph.cells.bytes(), radius), (&[0x00, 0x10, 0x70, 0xf0][..], 2));
    assert_eq!(graph.edges, [[0, 1], [1, 2], [2, 3]]);
    assert_eq!(graph.cells.counts(), Some(&[2, 1, 1, 1][..]));

    assert_eq!(cells("a.npz", READS, &[]), "AAAA\nAAAT\nACGTA\nAAAA\n");
    let SavedGraph { graph, radius, .. } = read(READS).unwrap();
    let groups = graph.cells.groups().unwrap();
    assert_eq!((&graph.edges[..], radius), (&[[0, 1]][..], 1));
    assert_eq!(
        (groups.columns().join(" "), groups.table().join(" ")),
        ("gene strand".into(), "a + b -".into())
    );
    assert_eq!(
        (groups.of_rows(), graph.cells.counts()),
        (&[0, 0, 0, 1][..], Some(&[6, 2, 1, 7][..]))
    );
}

#[test]
fn graphs_of_version_3_open() {
    let hashes = include_bytes!("version-3/hashes.npz");
    assert_eq!(cells("a.npz", hashes, &[]), "0x03FC\n0x9E41\n0x9E43\n");
    let SavedGraph { graph, radius, .. } = read(hashes).unwrap();
    assert_eq!((graph.cells.counts(), graph.cells.given_counts()), (Some(&[1, 2, 1][..]), None));
    assert_eq!((radius, graph.edges.len()), (0, 0));

    let pairs = include_bytes!("version-3/pairs.npz");
    assert_eq!(cells("a.npz", pairs, &[]), "AC GT\nAC TA\nACG T\n");
    let SavedGraph { graph, radius, .. } = read(pairs).unwrap();
    assert_eq!((graph.cells.given_counts(), radius), (Some(&[5, 7, 1][..]), 2));
    assert_eq!(graph.edges, [[0, 1]]);
}

#[test]
fn an_older_graph_is_saved_again_whole() {
    let folder = Folder::new();
    for old in [WORDS, SCENE, HASHES, READS] {
        folder.write("old.npz", old);
        folder.run(&["build", "old.npz", "-o", "new.npz"]).exits(0);
        assert_eq!(read(&folder.read("new.npz")).unwrap(), read(old).unwrap());
    }
}

#[test]
fn an_edge_between_groups_or_lengths_is_refused() {
    let (folder, whole) = (Folder::new(), read(READS).unwrap().graph);
    for edge in [[1, 3], [0, 2]] {
        let saved = SavedGraph {
            graph: Graph { edges: vec![edge], ..whole.clone() },
            scene: None,
            radius: 5,
        };
        save(&folder.path("a.npz"), &saved);
        folder.run(&["build", "a.npz"]).refused(&["damaged", "not an edge"]);
    }
}

#[test]
fn a_saved_graph_is_the_same_however_it_was_built() {
    let folder = Folder::new();
    folder.write("in.txt", BITS);
    folder.run(&["build", "in.txt", "-o", "first.npz"]).exits(0);
    for options in [
        &["in.txt", "--algorithm", "tree", "--threads", "3"][..],
        &["in.txt", "--device", "emulator"],
        &["first.npz"],
    ] {
        folder.run(&[&["build", "-o", "again.npz"], options].concat()).exits(0);
        assert_eq!(folder.read("again.npz"), folder.read("first.npz"), "{options:?}");
    }
}

#[test]
fn a_newer_or_cut_off_graph_is_refused() {
    build("a.npz", NEWER, &[]).refused(&["a.npz", "version 1000", "newer"]);
    build("a.npz", &WORDS[..WORDS.len() / 2], &[]).refused(&["a.npz", "damaged"]);
}

#[test]
fn no_changed_byte_changes_the_graph() {
    let (folder, whole) = (Folder::new(), read(SCENE).unwrap());
    for at in 0..SCENE.len() {
        let mut bytes = SCENE.to_vec();
        bytes[at] ^= 1 << (at % 8);
        if let Ok(graph) = saved::read(&folder.write(&format!("{at}.npz"), bytes)) {
            assert_eq!(graph, whole, "byte {at}");
        }
    }
}

#[test]
fn an_impossible_graph_is_refused_despite_its_checksums() {
    let cases: [([u8; 2], &[Edge], &str); 6] = [
        ([0x40, 0x00], &[], "out of order"),
        ([0x00, 0x01], &[], "past its length"),
        ([0x00, 0x40], &[[0, 2]], "not an edge"),
        ([0x00, 0x40], &[[1, 0]], "not an edge"),
        ([0x00, 0xc0], &[[0, 1]], "not an edge"),
        ([0x00, 0x40], &[[0, 1], [0, 1]], "out of order"),
    ];
    let folder = Folder::new();
    for (rows, edges, cause) in cases {
        let cells = Vectors::new(rows.to_vec(), 2, Alphabet::Bits).unwrap();
        save(&folder.path("a.npz"), &SavedGraph::new(Graph { cells, edges: edges.to_vec() }, None));
        folder.run(&["build", "a.npz"]).refused(&["damaged", cause]);
    }
}

#[test]
fn the_saved_graph_of_each_example_still_belongs_to_it() {
    for name in ["three-lines", "warehouse", "sofa", "drone", "spacecraft", "lever"] {
        let graph = example(&format!("../tests/formats/version-1/examples/{name}.npz"));
        let scene = example(&format!("{name}.toml"));
        Folder::new().run(&["plan", &scene, "--graph", &graph, "--time-limit", "600"]).exits(0);
    }
}
