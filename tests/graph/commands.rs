//! `build`, `route` and `lookup` as a script sees them.

use serde_json::json;

use crate::common::{Folder, example};

fn with_rows() -> Folder {
    let folder = Folder::new();
    folder.write("rows.txt", "110\n111\n100\n110\n001\n");
    folder
}

#[test]
fn build_reports_the_documented_keys() {
    let summary = with_rows()
        .run(&["build", "rows.txt", "--components", "--device", "cpu", "--json"])
        .exits(0)
        .json();
    let expected = json!({
        "vectors": 5, "length": 3, "cells": 4, "edges": 2, "radius": 1, "components": 2,
        "algorithm": "split", "device": "cpu", "seconds": summary["seconds"],
    });
    assert_eq!(summary, expected);
    let stages: Vec<&String> = summary["seconds"].as_object().unwrap().keys().collect();
    assert_eq!(stages, ["read", "cells", "edges", "components", "write", "total"]);
}

#[test]
fn every_algorithm_and_device_writes_the_same_files() {
    let folder = with_rows();
    for device in ["cpu", "emulator"] {
        for algorithm in ["auto", "naive", "heuristic", "tree", "split"] {
            let files = "build rows.txt --cells c.txt --edges e.csv --labels l.txt".split(' ');
            folder
                .run(&Vec::from_iter(files.chain(["--device", device, "--algorithm", algorithm])))
                .exits(0);
            assert_eq!(folder.read_text("c.txt"), "001\n100\n110\n111\n");
            assert_eq!(folder.read_text("e.csv"), "u,v,position\n1,2,1\n2,3,2\n");
            assert_eq!(folder.read_text("l.txt"), "2\n3\n1\n2\n0\n");
        }
    }
}

#[test]
fn the_emulator_s_stages_add_up_to_its_total() {
    let arguments = ["build", "rows.txt", "--device", "emulator", "--algorithm", "tree", "--json"];
    let cost = &with_rows().run(&arguments).exits(0).json()["cost"];
    for key in ["launches", "warp_instructions", "global_sectors"] {
        let [cells, edges] =
            ["cells", "edges"].map(|stage| cost["stages"][stage][key].as_u64().unwrap());
        let kernels = cost["kernels"].as_object().unwrap().values();
        assert!(cells > 0 && edges > 0);
        assert_eq!(cost[key], cells + edges);
        assert_eq!(cost[key], kernels.map(|kernel| kernel[key].as_u64().unwrap()).sum::<u64>());
    }
}

#[test]
fn a_scene_reports_its_constraints_and_whether_it_is_complete() {
    for (option, complete) in [("--seed=3", false), ("--exact", true)] {
        let summary = Folder::new()
            .run(&["build", &example("three-lines.toml"), option, "--json"])
            .exits(0)
            .json();
        assert_eq!([&summary["cells"], &summary["edges"]], [7, 9]);
        assert_eq!(summary["constraints"].as_array().unwrap().len(), 3);
        assert_eq!(summary["complete"], complete);
    }
}

#[test]
fn route_prints_a_chain_or_exits_with_1() {
    let folder = with_rows();
    assert_eq!(folder.run(&["route", "rows.txt", "111", "100"]).exits(0).stdout, "111\n110\n100\n");
    assert_eq!(folder.run(&["route", "rows.txt", "--", "--+", "--+"]).exits(0).stdout, "001\n");
    for (to, cause) in [("001", "different components"), ("000", "000 is not in rows.txt")] {
        let run = folder.run(&["route", "rows.txt", "111", to]).exits(1);
        assert!(run.stdout.is_empty() && run.stderr.contains(cause), "{run:?}");
    }
    folder.run(&["route", "rows.txt", "111", "1011"]).refused(&["TO", "1011"]);
}

#[test]
fn lookup_prints_a_number_for_each_query() {
    let folder = with_rows();
    folder.run(&["build", "rows.txt", "-o", "graph.npz"]).exits(0);
    for input in ["rows.txt", "graph.npz"] {
        let run = folder.run_with_input(&["lookup", input, "-"], b"111\n000\n001\n111\n");
        assert_eq!(run.exits(0).stdout, "3\n-1\n0\n3\n");
    }
}

#[test]
fn options_out_of_range_are_refused() {
    let cases = [
        ("--radix-bits=9", "from 1 to 8"),
        ("--threads=0", "threads"),
        ("--block-size=48", "multiple of 32"),
        ("--device-memory=lots", "size"),
        ("--exact", "need a scene"),
    ];
    for (option, cause) in cases {
        with_rows().run(&["build", "rows.txt", option]).refused(&[cause]);
    }
}

#[test]
fn all_pairs_of_many_rows_comes_with_a_warning() {
    let folder = Folder::new();
    folder.write("rows.txt", "01\n".repeat(200_000));
    let warning = |algorithm| {
        folder.run(&["build", "rows.txt", "--device=cpu", "--algorithm", algorithm]).exits(0).stderr
    };
    assert!(warning("naive").contains("2.0e10 for 200000 rows"));
    assert!(!warning("split").contains("pairs"));
}

#[test]
fn help_has_examples_and_shells_get_completions() {
    let folder = Folder::new();
    for command in ["build", "plan", "check", "route", "lookup", "bench"] {
        let help = folder.run(&[command, "--help"]).exits(0).stdout;
        assert!(help.contains(&format!("  cellgraph {command}")), "{help}");
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&["completions", shell]).exits(0).stdout.contains("radix-bits"));
    }
}
