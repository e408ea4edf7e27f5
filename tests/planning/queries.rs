//! Many queries of one scene, and margins on the command line.

use serde_json::json;

use crate::common::{Folder, example};
use crate::scenes::*;

#[test]
fn each_query_gets_the_answer_that_it_gets_alone() {
    let folder = Folder::new();
    for (name, queries) in [
        (
            "warehouse.toml",
            &["3.2,4.5 14.8,7.6", "1,1 1,8", "4.5,4 1,1", "1,1 4.5,4", "15,1 3,4"][..],
        ),
        ("three-lines.toml", &["-1,-1 1,1", "1,1 0,-1"]),
        ("spacecraft.toml", &["0,0,0,1 0,0,0.1,1", "0,0,0.1,1 0.1,0,0,1"]),
    ] {
        let scene = example(name);
        folder.write("queries.txt", queries.join("\n").replace(',', " "));
        let many = |threads| {
            folder.run(&[
                "plan",
                &scene,
                "--queries",
                "queries.txt",
                "--json",
                "--threads",
                threads,
            ])
        };
        let (run, other) = (many("1"), many("3").json());
        let results = run.json()["results"].as_array().unwrap().clone();
        assert_eq!(results.len(), queries.len());
        for (index, (query, result)) in queries.iter().zip(&results).enumerate() {
            let (start, goal) = query.split_once(' ').unwrap();
            let alone =
                folder.run(&["plan", &scene, "--start", start, "--goal", goal, "--json"]).json();
            for key in ["status", "length", "path", "clearance", "method", "cells", "complete"] {
                assert_eq!(
                    [&result[key], &other["results"][index][key]],
                    [&alone[key]; 2],
                    "{query} {key}"
                );
            }
            assert!(result["seconds"].as_f64().unwrap() >= 0.0);
        }
        run.exits(i32::from(results.iter().any(|result| result["status"] != "solved")));
    }
}

#[test]
fn asking_for_a_graph_adds_one_and_keeps_the_path() {
    for name in ["warehouse.toml", "drone.toml", "lever.toml", "parking.toml"] {
        let [plain, sampled] = [&[][..], &["--samples", "200"]].map(|options| {
            Folder::new().run(&[&["plan", &example(name), "--json"], options].concat()).json()
        });
        assert_eq!([&plain["path"], &plain["method"]], [&sampled["path"], &sampled["method"]]);
        assert!(sampled["cells"].as_u64().unwrap() > 20 && sampled["cells"] != plain["cells"]);
    }
}

#[test]
fn an_end_within_the_margin_says_how_near_it_is() {
    let folder = Folder::new();
    for (space, start, size) in
        [("se2", "1,0.88,0", 2), ("euclidean", "1,0.88", 2), ("euclidean", "1,0.88,1", 3)]
    {
        let head = format!("space = '{space}'\nbounds = {:?}\nmargin = 0.1\n", vec![[0, 6]; size]);
        let rack = wall(&vec![0.0; size], &[6.0, 0.5, 6.0][..size]) + "name = 'rack'\n";
        folder.write(
            "scene.toml",
            head + &block("robot", &vec![-0.3; size], &vec![0.3; size]) + &rack,
        );
        let run = folder.run(&["plan", "scene.toml", "--start", start, "--goal", start]).exits(1);
        let expected = "start-blocked: it is 0.08 from rack, within the margin of 0.1, near (";
        assert!(run.stdout.starts_with(expected), "{}", run.stdout);
    }
}

#[test]
fn a_proof_is_called_complete_only_with_every_cell() {
    let folder = Folder::new();
    folder.write("scene.toml", room(&[1.0; 2], &[9.0; 2]) + &wall(&[4.0, 0.0], &[6.0, 10.0]));
    for (options, complete) in
        [(&[][..], false), (&["--samples", "1"], false), (&["--exact"], true)]
    {
        let plan = folder.run(&[&["plan", "scene.toml", "--json"], options].concat()).json();
        assert_eq!([&plan["status"], &plan["complete"]], [&json!("no-path"), &json!(complete)]);
    }
}

#[test]
fn bad_queries_are_refused() {
    let (folder, scene) = (Folder::new(), example("warehouse.toml"));
    folder.write("short.txt", "1 1 2 2\n1 1 2\n");
    folder.run(&["plan", &scene, "--queries", "short.txt"]).refused(&["short.txt", "line 2"]);
    folder.run(&["plan", &scene, "--queries", "short.txt", "--start", "1,1"]).refused(&["--start"]);
    folder.run(&["plan", &scene, "--margin", "-1"]).refused(&["--margin"]);
}

#[test]
fn a_path_with_a_margin_stays_free_when_it_is_rounded() {
    let (folder, scene) = (Folder::new(), example("warehouse.toml"));
    let plan = folder.run(&["plan", &scene, "--margin", "0.01", "--json"]).exits(0).json();
    assert_eq!([&plan["shortest"], &plan["method"]], [&json!(true), &json!("cells")]);
    let path: Vec<[f64; 2]> = serde_json::from_value(plan["path"].clone()).unwrap();
    folder.write(
        "path.txt",
        path.iter().map(|[x, y]| format!("{x:.3} {y:.3}\n")).collect::<String>(),
    );
    let verdict = folder.run(&["check", &scene, "path.txt", "--json"]).exits(0).json();
    assert!((0.009..0.011).contains(&verdict["clearance"].as_f64().unwrap()), "{verdict}");
    folder.run(&["check", &scene, "path.txt", "--margin", "0.02"]).exits(1);
}

#[test]
fn clearance_is_null_without_shapes_and_right_in_any_dimension() {
    let folder = Folder::new();
    assert!(
        folder.run(&["plan", &example("three-lines.toml"), "--json"]).json()["clearance"].is_null()
    );
    folder.write(
        "four.toml",
        room(&[1.0; 4], &[1.0, 1.0, 1.0, 9.0]) + &wall(&[2.0, 3.0, 3.0, 4.0], &[5.0; 4]),
    );
    let clearance =
        folder.run(&["plan", "four.toml", "--json"]).exits(0).json()["clearance"].as_f64().unwrap();
    assert!((2.999_999..=3.0).contains(&clearance), "{clearance}");
}

#[test]
fn a_picture_shows_what_was_searched_or_reached() {
    let folder = Folder::new();
    for (margin, status, words) in
        [("0.1", 0, ["searched", "margin"]), ("0.95", 1, ["reached", "no-path"])]
    {
        folder.write("scene.toml", room(&[1.0; 2], &[9.0, 1.0]) + &wall(&[4.0, 0.0], &[6.0, 9.1]));
        folder.run(&["plan", "scene.toml", "--margin", margin, "--plot", "plan.svg"]).exits(status);
        let text = folder.read_text("plan.svg");
        assert!(
            roxmltree::Document::parse(&text).is_ok()
                && words.iter().all(|word| text.contains(word))
        );
    }
}
