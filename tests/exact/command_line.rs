//! `build --exact`, as users run it.

use std::collections::BTreeSet;

use cellgraph_formats::{planes::ine, saved};
use fastrand::Rng;

use crate::arrangements::{Row, ine_text, random, row_at};
use crate::common::{self, Folder};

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
fn positions_follow_the_constraints_as_given() {
    let folder = Folder::new();
    folder.write("a.txt", "0 1 0\n0 -3 0\n7 0 0\n0 0 1\n0 2 0\n");
    let scene = "space = 'euclidean'\nbounds = [[-1, 1], [-1, 1]]\n[constraints]\n\
                 a = 'x >= 0'\nb = 'x <= 0'\nc = '7 >= 0'\nd = 'y >= 0'\ne = '2*x >= 0'";
    folder.write("a.toml", scene);
    for input in [&["a.txt", "--planes"][..], &["a.toml"]] {
        let report = folder.run(&[&["build", "--json"], input].concat()).exits(0).json();
        assert_eq!(report["positions"].to_string(), "[[0,1],[0,-1],null,[2,1],[0,1]]");
    }
}

#[test]
fn states_are_located_in_the_graph_of_their_scene() {
    let folder = Folder::new();
    let run = |line: &str| folder.run(&Vec::from_iter(line.split(' ')));
    folder.write("a.txt", crate::matrices::TRIANGLE);
    folder.write("states.csv", "y,x\n0.2,0.2\n-1,3\n0.7,0.3\n0.5,-0.5\n0,9\n");
    run("build a.txt --planes --bounds -5,5 -o a.npz").exits(0);
    for graph in ["a.npz", "a.txt"] {
        let found = run(&format!("lookup {graph} states.csv --scene a.txt --planes --bounds -5,5"));
        assert_eq!(found.exits(0).stdout, "6\n3\n6\n2\n-1\n");
    }
    run("lookup a.npz states.csv --scene a.txt --planes").refused(&["a.txt", "other bounds"]);

    folder.write("turn.toml", "space = 'rotation'\n[constraints]\nup = 'r33 >= 0'");
    folder.write("turns.txt", "0 0 0 1\n1 0 0 0\n");
    run("build turn.toml --samples 100 -o turn.npz").exits(0);
    let report = run("lookup turn.npz turns.txt --scene turn.toml --json").exits(0).json();
    assert_eq!((report["results"].to_string(), &report["found"]), ("[1,0]".into(), &2.into()));
}
