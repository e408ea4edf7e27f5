//! `plan`, `check` and `build` for rigid robots and real meshes, as a user runs them.

use cellgraph_scene::motion;
use serde_json::Value;

use crate::common::{Folder, Run, example};
use crate::scenes::*;

fn input(name: &str) -> String {
    format!("{}/tests/planning/inputs/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn plan(scene: &str, options: &[&str]) -> Run {
    Folder::new().run(&[&["plan", scene, "--json", "--time-limit", "600"], options].concat())
}

fn length(run: Run) -> f64 {
    run.exits(0).json()["length"].as_f64().unwrap()
}

#[test]
fn the_examples_are_solved_alike_on_any_number_of_threads() {
    for name in ["parking.toml", "stairwell.toml"] {
        let [one, two] = ["1", "2"].map(|threads| {
            plan(&example(name), &["--threads", threads, "--seed", "3"]).exits(0).json()
        });
        assert_eq!(one["path"], two["path"]);
        assert_eq!([&one["method"], &one["cells"]], [&Value::from("trees"), &Value::from(0)]);
        let path: Vec<Vec<f64>> = serde_json::from_value(one["path"].clone()).unwrap();
        let verdict = motion::check(&read(&example(name)), &path).unwrap();
        assert!(verdict.collision.is_none() && verdict.joins_ends);
        assert_eq!(verdict.clearance, one["clearance"].as_f64());
    }
}

#[test]
fn a_box_flies_round_a_wall() {
    let shortest = 0.9 + 1.8f64.hypot(2.7) + 1.8f64.hypot(4.4);
    assert!((shortest..1.005 * shortest).contains(&length(plan(&input("box-drone.toml"), &[]))));
}

#[test]
fn queries_have_a_pose_at_each_end() {
    let folder = Folder::new();
    folder.write("queries.txt", "2 4.2 0 9 4.2 0\n2 4.2 0 3 1 0\n");
    let results = &folder
        .run(&["plan", &example("parking.toml"), "--queries", "queries.txt", "--json"])
        .exits(1)
        .json()["results"];
    assert_eq!(
        [&results[0]["length"], &results[1]["status"]],
        [&Value::from(7.0), &Value::from("goal-blocked")]
    );
}

#[test]
fn a_room_is_told_from_a_solid() {
    let (folder, room) = (Folder::new(), input("room.toml"));
    let run = folder.run(&["plan", &room]).exits(1);
    assert!(
        run.stdout.contains("lies inside room") && run.stderr.contains("`solid = false`"),
        "{run:?}"
    );
    let run = folder.run(&["plan", &room, "--start", "0.2,1,1"]).exits(1);
    assert!(
        run.stdout.contains("hits room, touching its surface") && run.stderr.is_empty(),
        "{run:?}"
    );
    folder.write("room.obj", std::fs::read(input("room.obj")).unwrap());
    folder.write("room.toml", std::fs::read_to_string(room).unwrap() + "solid = false\n");
    for scene in ["room.toml", &input("holed-room.toml")] {
        let run = folder.run(&["plan", scene, "--json"]);
        assert!(run.stderr.is_empty() && (length(run) - 21f64.sqrt()).abs() < 1e-12);
    }
}

#[test]
fn what_is_sealed_off_is_solid_and_what_is_open_gets_a_warning() {
    let folder = Folder::new();
    for name in ["t-junction", "inner-wall"] {
        let [scene, path] = ["toml", "path"].map(|extension| input(&format!("{name}.{extension}")));
        assert_eq!(
            folder.run(&["check", &scene, &path, "--json"]).exits(1).json()["collision"]["fraction"],
            0.0
        );
    }
    let cube = input("open-cube.toml");
    assert!(plan(&cube, &[]).exits(0).stderr.contains("within obstacle 1, an open mesh"));
    assert_eq!(plan(&cube, &["--start", "2,2,2", "--goal", "2,0,2"]).exits(0).stderr, "");
}

/// These are from graphs that version 0.1.0 saved.
#[test]
fn scenes_of_meshes_keep_their_fingerprints() {
    for (scene, fingerprint) in [
        (
            input("t-junction.toml"),
            "9d6c4a9e8ad0f0ec4bfd6eb814d8b0412ec6a9ba4e0b53990627436680ee1837",
        ),
        (
            input("inner-wall.toml"),
            "a35dadd14865f3f83ee306d30fe592b45ec8871ffb655374b63087e9170a02d4",
        ),
        (
            input("holed-room.toml"),
            "4d295d38a554b2d4ed71ff695a963f53b5e91a406cf675db23389d433eb0f551",
        ),
        (
            input("open-cube.toml"),
            "189914807fa127537f28a6a788d0b3bd5b9c0d18b0a5c1b7188f57ec59fe94c6",
        ),
        (example("lever.toml"), "103c8e7eebc5d0a50b1d0d6c8d7eebf486f38ddc2fdc37378bb4505b9318d44a"),
        (
            example("spacecraft.toml"),
            "6f80a2d5ec1653dac2f1279cd95d56dca82bf99385c64e6ccd250f6c76936f28",
        ),
        (example("drone.toml"), "8fc1d4095a552ed65f409373e0418c6a3be43859c356fdfe091102ab43c08d33"),
    ] {
        assert_eq!(read(&scene).fingerprint().unwrap(), fingerprint, "{scene}");
    }
}

#[test]
fn more_time_gives_nearly_the_shortest_path() {
    for (name, shortest) in [("slack.json", 3.081), ("long-slew.json", 2.38)] {
        // A slow or busy machine may need longer.
        let is_near =
            |seconds: &str| length(plan(&input(name), &["--improve", seconds])) < 1.02 * shortest;
        assert!(["0.3", "2", "20"].into_iter().any(is_near), "{name}");
    }
}

#[test]
fn a_far_ball_does_not_hide_a_narrow_hole() {
    let found = plan(&input("hole-and-ball.json"), &[]).exits(0).json();
    assert!(found["length"].as_f64().unwrap() < 1.02 * 3.081, "{found}");
}

#[test]
fn a_bent_bar_twists_through_a_hole() {
    let scene = input("twist.toml");
    let found = plan(&scene, &[]).exits(0).json();
    let path: Vec<Vec<f64>> = serde_json::from_value(found["path"].clone()).unwrap();
    let verdict = motion::check(&read(&scene), &path).unwrap();
    assert!(verdict.collision.is_none() && verdict.joins_ends);
}

#[test]
fn a_plan_in_se2_saves_a_graph_that_the_next_one_takes() {
    let (folder, scene) = (Folder::new(), example("parking.toml"));
    folder.run(&["plan", &scene, "-o", "graph.npz"]).exits(0);
    let found = folder.run(&["plan", &scene, "--graph", "graph.npz", "--json"]).exits(0).json();
    assert!(
        found["cells"].as_u64().unwrap() > 20 && found["edges"].as_u64().unwrap() > 10,
        "{found}"
    );
    folder
        .run(&["plan", &example("stairwell.toml"), "--graph", "graph.npz"])
        .refused(&["another scene"]);
}

#[test]
fn an_animation_has_a_key_for_each_state() {
    let folder = Folder::new();
    let found = folder
        .run(&["plan", &example("stairwell.toml"), "--plot", "a.glb", "--json"])
        .exits(0)
        .json();
    let bytes = folder.read("a.glb");
    let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&bytes[..4], word(8)), (&b"glTF"[..], bytes.len()));
    let document: Value = serde_json::from_slice(&bytes[20..20 + word(12)]).unwrap();
    for sampler in document["animations"][0]["samplers"].as_array().unwrap() {
        let keys = &document["accessors"][sampler["output"].as_u64().unwrap() as usize];
        assert_eq!(keys["count"], found["path"].as_array().unwrap().len());
    }
    folder.run(&["plan", &example("parking.toml"), "--plot", "a.glb"]).refused(&["flat", ".svg"]);
}

#[test]
fn mistakes_in_the_new_spaces_are_named() {
    let folder = Folder::new();
    for (text, cause) in [
        ("space = 'se2'\nbounds = [[0, 1], [0, 1], [-3, 3]]", "2 pairs"),
        ("space = 'se3'\nstart = [0, 0, 0]", "7 numbers"),
        ("space = 'se2'\n[constraints]\na = 'cos sin > 0'", "degree at most 1 in cos and sin"),
        ("space = 'se2'\n[constraints]\na = 'theta > 0'", "cos and sin"),
        ("space = 'se3'\n[[robot]]\nmesh = 'a.obj'\nsolid = 'yes'", "true or false"),
        (
            "space = 'se3'\n[[robot]]\nbox = { min = [0, 0, 0], max = [1, 1, 1] }\nrotate = [0, 0, 90]",
            "4 numbers",
        ),
        ("space = 'se2'\nbounds = [[0, 1], [0, inf]]", "finite"),
    ] {
        folder.write("scene.toml", text);
        folder.run(&["plan", "scene.toml"]).refused(&["scene.toml", cause]);
    }
}
