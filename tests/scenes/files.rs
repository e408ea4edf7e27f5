//! One scene, saved in different ways, is one scene.

use cellgraph_formats::scene::read;
use cellgraph_scene::{number, shapes::Shape};

use crate::common::Folder;
use crate::{PLANE, ROTATIONS, scene, with_constraints};

const TOML: &str = r#"space = "euclidean"
bounds = [[0, 12], [0.1, 9]]
start = [6, 4]
blocked = "z and not a"

[constraints]
z = "x >= 5"
a = "x + y <= 11"

[[obstacle]]
box = { min = [1, 1], max = [2, 2.3] }
"#;

const JSON: &str = r#"{
  "space": "euclidean", "bounds": [[0, 1.2e1], [0.10, 9]], "start": [6, 4], "goal": null,
  "blocked": "z and not a", "constraints": {"z": "x \u2265 5", "a": "x + y <= 11"},
  "obstacle": [{"box": {"min": [1, 1], "max": [2, 2.3]}}]
}"#;

#[test]
fn formats_and_encodings_agree() {
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let respelled =
        TOML.replace("12]", "0xC]").replace("0.1", "+1_0e-2").replace("[[obstacle]]", "[obstacle]");
    let (folder, clean) = (Folder::new(), scene(TOML));
    for (name, bytes) in [
        ("a.json", JSON.into()),
        ("b.json", utf16(JSON)),
        ("json.toml", JSON.into()),
        ("c.toml", format!("\u{feff}{}", TOML.replace('\n', "\r\n")).into_bytes()),
        ("d.toml", utf16(TOML)),
        ("e.toml", respelled.into_bytes()),
    ] {
        let other = read(&folder.write(name, bytes)).unwrap();
        assert_eq!(other.fingerprint().unwrap(), clean.fingerprint().unwrap(), "{name}");
        assert_eq!(other.compiled().unwrap().constraints.names()[..2], ["z", "a"]);
        assert_eq!(other.start, Some(vec![6.0, 4.0]));
    }
}

#[test]
fn the_fingerprint_covers_the_scene_but_not_the_query() {
    let is_same = |old, new| {
        scene(&TOML.replace(old, new)).fingerprint().unwrap() == scene(TOML).fingerprint().unwrap()
    };
    assert!(is_same("start = [6, 4]", "goal = [3, 3]"));
    assert!(is_same("x >= 5", "10 <= 2x"));
    assert!(!is_same("0.1", "0.100000000000000000001"));
    assert!(!is_same("x >= 5", "x <= 5"));
    assert!(!is_same("and not", "and"));
    assert!(!is_same("2.3", "2.4"));
}

/// Saved graphs hold fingerprints, so a new version must give the old ones.
#[test]
fn the_fingerprint_keeps_its_encoding() {
    let text =
        with_constraints(&format!("{PLANE}blocked = 'c0 or not c1'\n"), &["x^2 > 0.5y", "y <= 17"]);
    assert_eq!(
        scene(&text).fingerprint().unwrap(),
        "1d5caefb6779f3b7fcade830a45d59cba0cc9a39b5b254fba6585b8c036fb545"
    );
}

#[test]
fn rotations_have_three_spellings() {
    let start = |text: &str| scene(&format!("{ROTATIONS}start = {text}")).start.unwrap();
    for text in [
        "[0, 0.6, 0, 0.8]",
        "[0, 0.9, 0, 1.2]",
        "{ w = 0.8, x = 0, y = 0.6, z = 0 }",
        "{ axis = [0, 5, 0], degrees = 73.73979529168804 }",
        "{ axis = [0, -1e-200, 0], degrees = -793.73979529168804 }",
    ] {
        let errors = start(text).into_iter().zip([0.0, 0.6, 0.0, 0.8]).map(|(a, b)| (a - b).abs());
        assert!(errors.sum::<f64>() < 1e-15, "{text}");
    }
    assert_eq!(start("{ axis = [0, 0, 1], degrees = 180 }"), [0.0, 0.0, 1.0, 0.0]);
}

#[test]
fn a_scene_without_bounds_gets_its_dimension_from_what_it_holds() {
    for (rest, dimension) in [
        ("dimension = 5\n[constraints]\na = 'x > 0'", 5),
        ("goal = [0, 0, 0]\n[constraints]\na = 'x > 0'", 3),
        ("[constraints]\na = 'x > 0'\nb = 'x2 x4 > 0'", 4),
    ] {
        let space = scene(&format!("space = 'euclidean'\n{rest}")).space;
        assert_eq!(
            (space.kind(), space.state_length(), space.bounds()),
            ("euclidean", dimension, None)
        );
    }
}

#[test]
fn a_mesh_is_found_beside_its_scene_then_scaled_and_moved() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("scenes/parts")).unwrap();
    folder.write("scenes/parts/a.obj", "v 1 2 3\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let body = "[[obstacle]]\nmesh = 'parts\\a.obj'\nscale = 0.1\ntranslate = [1, 0, 0]";
    let path = folder.write("scenes/a.toml", format!("{}{body}", crate::cube(3)));
    let Shape::Mesh(mesh) = &read(&path).unwrap().shapes.obstacles[0].shape else {
        panic!("a mesh")
    };
    let expected = ["1.1", "0.2", "0.3"].map(|text| number::parse(text).unwrap());
    assert_eq!(mesh.exact_placing()(mesh.triangles[0][0]), expected);
}
