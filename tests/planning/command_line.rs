//! `plan` and `check` as users run them.

use crate::common::{Folder, example};
use crate::scenes::*;

#[test]
fn a_planned_path_passes_the_check() {
    for name in ["warehouse.toml", "spacecraft.toml"] {
        let (folder, scene) = (Folder::new(), example(name));
        let plan = folder.run(&["plan", &scene, "--path", "path.txt", "--json"]).exits(0).json();
        assert_eq!(plan["status"], "solved");
        let numbers = |line: &str| line.split(' ').map(|text| text.parse().unwrap()).collect();
        let written: Vec<Vec<f64>> = folder.read_text("path.txt").lines().map(numbers).collect();
        assert_eq!(plan["path"], serde_json::json!(written));
        let verdict = folder.run(&["check", &scene, "path.txt", "--json"]).exits(0).json();
        assert_eq!([&verdict["free"], &verdict["joins_ends"]], [true; 2]);
        assert_eq!(verdict["length"], plan["length"]);
    }
}

#[test]
fn check_says_which_segment_hits_what_and_where() {
    let (folder, scene) = (Folder::new(), example("warehouse.toml"));
    folder.write("path.txt", "3 4.5\n3 4\n7 4\n");
    let run = folder.run(&["check", &scene, "path.txt"]).exits(1);
    assert_eq!(
        run.stdout,
        "blocked: segment 2 of 2 hits bay after 25.0% of its length, at 4.0 4.0\n"
    );
    assert!(run.stderr.contains("start"));
    folder.write("short.txt", "3 4.5\n3\n");
    folder.run(&["check", &scene, "short.txt"]).refused(&["short.txt", "line 2"]);
    folder.write("empty.txt", "");
    folder.run(&["check", &scene, "empty.txt"]).refused(&["empty.txt"]);
    folder.write("zero.txt", "0 0 0 1\n0 0 0 0\n");
    folder.run(&["check", &example("lever.toml"), "zero.txt"]).refused(&["line 2", "no rotation"]);
}

#[test]
fn a_negative_answer_exits_with_1_and_writes_no_path() {
    let (folder, scene) = (Folder::new(), example("warehouse.toml"));
    for (option, value, status) in [
        ("--start", "4.5,4", "start-blocked"),
        ("--goal", "-1,4", "goal-blocked"),
        ("--time-limit", "0", "not-found"),
    ] {
        let plan = folder
            .run(&["plan", &scene, option, value, "--path", "path.txt", "--json"])
            .exits(1)
            .json();
        assert_eq!(plan["status"], status);
        assert!(plan["length"].is_null() && !folder.path("path.txt").exists());
    }
}

#[test]
fn a_saved_graph_answers_other_queries_of_its_own_scene_only() {
    let (folder, scene) = (Folder::new(), example("warehouse.toml"));
    for command in ["plan", "build"] {
        let saved = folder
            .run(&[command, &scene, "--samples", "5000", "-o", "graph.npz", "--json"])
            .exits(0)
            .json();
        let query =
            ["plan", &scene, "--graph", "graph.npz", "--start", "15,1", "--goal", "1,8", "--json"];
        let plan = folder.run(&query).exits(0).json();
        assert!(plan["cells"].as_u64() >= saved["cells"].as_u64());
        assert_eq!(plan["path"][0], serde_json::json!([15.0, 1.0]));
    }
    folder.write("moved.toml", std::fs::read_to_string(&scene).unwrap().replace("0.9", "0.91"));
    folder.run(&["plan", "moved.toml", "--graph", "graph.npz"]).refused(&["another scene"]);
    folder.write("bits.txt", "01\n11\n");
    folder.run(&["build", "bits.txt", "-o", "bits.npz"]).exits(0);
    folder.run(&["plan", &scene, "--graph", "bits.npz"]).refused(&["not from a scene"]);
}

#[test]
fn a_saved_complete_graph_proves_at_once() {
    let folder = Folder::new();
    folder.write("sealed.toml", room(&[1.0; 2], &[9.0; 2]) + &wall(&[4.0, 0.0], &[5.0, 10.0]));
    folder.run(&["build", "sealed.toml", "--exact", "-o", "graph.npz"]).exits(0);
    let plan =
        folder.run(&["plan", "sealed.toml", "--graph", "graph.npz", "--json"]).exits(1).json();
    assert!(plan["status"] == "no-path" && plan["seconds"].get("walk").is_none(), "{plan}");
}

#[test]
fn the_first_round_takes_the_samples_asked_for() {
    let (folder, scene) = (Folder::new(), example("three-lines.toml"));
    folder.write("points.txt", "1 1\n1 5\n");
    let cells = |options: &[&str]| {
        let direct = ["plan", &scene, "--goal", "6,4", "--json"];
        folder.run(&[&direct, options].concat()).exits(0).json()["cells"].clone()
    };
    // The third cell is the one that the path stays in.
    assert_eq!(cells(&["--points", "points.txt"]), 3);
    assert_eq!(cells(&["--samples", "0"]), 1);
    assert_eq!(cells(&["--sampler", "lines"]), 7);
    assert_eq!(cells(&["--exact"]), 7);
}

#[test]
fn bad_requests_are_refused() {
    let folder = Folder::new();
    let warehouse = example("warehouse.toml");
    folder.run(&["plan", &warehouse, "--start", "1,2,3"]).refused(&["--start", "2 coordinates"]);
    folder.run(&["plan", &warehouse, "--time-limit", "nan"]).refused(&["seconds"]);
    folder.run(&["plan", &warehouse, "--exact"]).refused(&["tank", "linear"]);
    folder.run(&["plan", &example("lever.toml"), "--exact"]).refused(&["rotation"]);
    folder.write("idle.toml", ROTATION);
    folder.run(&["plan", "idle.toml"]).refused(&["idle.toml", "start"]);
    folder.run(&["plan", "idle.toml", "--path", "idle.toml"]).exits(2);
    folder.write("four.toml", room(&[1.0; 4], &[2.0; 4]));
    folder.run(&["plan", "four.toml", "--plot", "plan.svg"]).refused(&["R^4"]);
}

#[test]
fn unlisted_pairs_of_shapes_are_refused_by_name() {
    let folder = Folder::new();
    let robot = ball("robot", &[0.0; 4], 1.0);
    folder.write("scene.toml", room(&[0.0; 4], &[9.0; 4]) + &robot + &wall(&[4.0; 4], &[5.0; 4]));
    let parts =
        ["scene.toml", "a ball (robot 1) against a box (obstacle 1)", "not supported in R^4"];
    folder.run(&["plan", "scene.toml"]).refused(&parts);
    folder.write(
        "scene.toml",
        ROTATION.to_owned() + &ball("robot", &[1.0; 3], 1.0) + &wall(&[1.0; 3], &[2.0; 3]),
    );
    folder
        .run(&["build", "scene.toml"])
        .refused(&["robot 1 against obstacle 1", "too high a degree"]);
}

#[test]
fn plots_are_well_formed_and_show_the_path() {
    let folder = Folder::new();
    folder.write("a<&>.toml", std::fs::read(example("three-lines.toml")).unwrap());
    let scenes = [
        "warehouse.toml",
        "sofa.toml",
        "drone.toml",
        "spacecraft.toml",
        "parking.toml",
        "stairwell.toml",
    ]
    .map(example);
    for scene in scenes.iter().map(String::as_str).chain(["a<&>.toml"]) {
        folder.run(&["plan", scene, "--plot", "plan.svg"]).exits(0);
        let text = folder.read_text("plan.svg");
        let document = roxmltree::Document::parse(&text).unwrap();
        let title = document.descendants().find(|node| node.has_tag_name("title")).unwrap();
        assert!(scene.ends_with(title.text().unwrap().split_once(": solved").unwrap().0));
        assert!(document.descendants().any(|node| node.attribute("stroke") == Some("#d1342f")));
        assert!(!text.contains("NaN"));
    }
}
