//! `build --exact`, as users run it.

use std::collections::BTreeSet;

use cellgraph_formats::{ine, saved};
use fastrand::Rng;

use crate::arrangements::{Row, random, row_at};
use crate::common::{self, Folder};

fn ine_text(rows: &[Row]) -> String {
    let line = |row: &Row| row.iter().map(|value| format!("{value} ")).collect::<String>() + "\n";
    let matrix: String = rows.iter().map(line).collect();
    format!("begin\n{} {} integer\n{matrix}end\n", rows.len(), rows[0].len())
}

#[test]
fn a_saved_graph_is_complete_and_has_a_point_in_each_cell() {
    let folder = Folder::new();
    let path = folder.write("lines.ine", ine_text(&random(&mut Rng::with_seed(1), 12, 2, 1 << 30)));
    let report =
        folder.run(&["build", "lines.ine", "--exact", "--json", "-o", "a.npz"]).exits(0).json();
    assert_eq!((&report["cells"], &report["edges"]), (&79.into(), &144.into()));
    assert_eq!(report["complete"], true);

    let (scene, saved) = (ine::read(&path).unwrap(), saved::read(&folder.path("a.npz")).unwrap());
    let witnesses = saved.scene.unwrap().witnesses;
    for cell in 0..79 {
        assert_eq!(row_at(&scene, &witnesses[2 * cell..][..2]), Some(saved.graph.cells.text(cell)));
    }
    for options in [["--threads", "1"], ["--device", "emulator"]] {
        folder
            .run(&[&["build", "lines.ine", "--exact", "-o", "b.npz"], &options[..]].concat())
            .exits(0);
        assert_eq!(folder.read("a.npz"), folder.read("b.npz"));
    }
}

#[test]
fn both_samplers_find_only_cells_of_the_complete_set() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(2));
    let constraint = |(index, row): (usize, &Row)| {
        format!(
            "c{index} = '({}) + ({})*x + ({})*y + ({})*z >= 0'\n",
            row[0], row[1], row[2], row[3]
        )
    };
    let constraints: String =
        random(&mut rng, 25, 3, 3).iter().enumerate().map(constraint).collect();
    let space = "space = 'euclidean'\nbounds = [[-2, 2], [-1, 3], [0, 1.5]]\n[constraints]\n";
    folder.write("scene.toml", [space, &constraints].concat());
    let cells = |options: &[&str]| -> BTreeSet<String> {
        folder.run(&[&["build", "scene.toml", "--cells", "cells.txt"], options].concat()).exits(0);
        folder.read_text("cells.txt").lines().map(str::to_owned).collect()
    };
    let complete = cells(&["--exact"]);
    for sampler in ["uniform", "lines"] {
        let sampled = cells(&["--sampler", sampler, "--samples", "20000"]);
        assert!(sampled.is_subset(&complete) && 2 * sampled.len() > complete.len(), "{sampler}");
    }
}

#[test]
fn the_first_example_has_seven_cells() {
    let arguments = ["build", &common::example("three-lines.toml"), "--exact", "--json"];
    let report = Folder::new().run(&arguments).exits(0).json();
    assert_eq!((&report["cells"], &report["edges"]), (&7.into(), &9.into()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_the_address_space_is_met_with_a_message() {
    let folder = Folder::new();
    // Their vectors alone are 1.7 GB.
    folder.write("lines.ine", ine_text(&random(&mut Rng::with_seed(3), 3000, 2, 1 << 50)));
    let output = std::process::Command::new("sh")
        .args([
            "-c",
            "ulimit -v 1000000 && exec \"$0\" build \"$1\" --exact --device cpu --threads 2",
        ])
        .arg(env!("CARGO_BIN_EXE_cellgraph"))
        .arg(folder.path("lines.ine"))
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(3), "{message}");
    assert!(message.contains("too many cells to fit in memory"), "{message}");
}
