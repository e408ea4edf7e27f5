//! Files from other projects, with their published answers.

use std::collections::HashMap;
use std::path::Path;

use cellgraph_formats::mesh;

use crate::common::{Folder, Run, reference};

fn build(file: &str, options: &str) -> Run {
    let path = reference(&format!("data/vectors/{file}"));
    let options: Vec<&str> = options.split_whitespace().collect();
    Folder::new().run(&[&["build", &path, "--components", "--json"], &options[..]].concat())
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn vector_files_give_their_counts() {
    for (file, options, expected) in [
        ("sgb-words.txt", "", [5, 5757, 5757, 14135, 853]),
        ("Poelwijk2019.csv", "--column sequences", [13, 8192, 8192, 53248, 1]),
        ("Poelwijk2019.csv", "--column pos1..pos13", [13, 8192, 8192, 53248, 1]),
        ("Skwara2023_Butyrate.csv", "--column sequences", [25, 1561, 577, 520, 266]),
        ("Lite2020_ParD3.csv", "--column sequences", [3, 7882, 7882, 221531, 1]),
        ("Lite2020_ParD3.csv", "--column pos1..pos3", [3, 7882, 7882, 221531, 1]),
        ("Diaz-Colunga_pseudo.csv", "--column pos1..pos8", [8, 256, 256, 1024, 1]),
        ("Diaz-Colunga_pseudo.csv", "--column sequences --bits 8", [8, 256, 256, 1024, 1]),
        ("group_dir_per_gene_py3.tsv", "--column umi", [18, 1083, 160, 51, 110]),
    ] {
        let summary = build(file, options).exits(0).json();
        let counts = ["length", "vectors", "cells", "edges", "components"]
            .map(|key| summary[key].as_u64().unwrap());
        assert_eq!(counts, expected, "{file} {options}");
    }
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn lengths_and_groups_give_their_counts() {
    let receptors = build("cdr3b_10k_a.txt", "").exits(0).json();
    assert_eq!([&receptors["cells"], &receptors["edges"]], [9995, 260]);
    let reads = build("group_dir_per_gene_py3.tsv", "--column umi --group-by gene").exits(0).json();
    assert_eq!([&reads["cells"], &reads["components"]], [161, 144]);
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn faulty_and_ambiguous_files_are_refused() {
    build("Diaz-Colunga_pseudo.csv", "--column sequences").refused(&[
        "line 4",
        "leading zeros",
        "--bits 8",
    ]);
    build("Poelwijk2019.csv", "").refused(&["--column sequences or --column pos1..pos13"]);
    build("group_dir_per_gene_py3.tsv", "").refused(&["--column umi", "--column final_umi"]);
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn meshes_have_their_triangles_and_solids_stay_closed() {
    for (file, count, is_solid) in [
        ("7_8ths_cube.stl", 24, true),
        ("unit_cube.STL", 12, true),
        ("multibody.stl", 32, true),
        ("teapot.stl", 894, false),
        ("box.obj", 12, true),
        ("cubevt.obj", 12, true),
        ("negative_indices.obj", 12, true),
        ("two_objects.obj", 16, false),
        ("wallhole.obj", 66, false),
        ("pyramid.obj", 6, true),
        ("stamp.obj", 4, false),
    ] {
        let triangles =
            mesh::read(Path::new(&reference(&format!("data/meshes/{file}")))).unwrap().triangles;
        assert_eq!(triangles.len(), count, "{file}");
        let mut sides = HashMap::new();
        for &triangle in triangles.iter() {
            let corners = triangle.map(|corner| corner.map(|it| (it + 0.0).to_bits()));
            for (a, b) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (corners[a], corners[b])) {
                *sides.entry((a.min(b), a.max(b))).or_insert(0) += 1;
            }
        }
        assert!(!is_solid || sides.values().all(|uses| uses % 2 == 0), "{file}");
    }
}
