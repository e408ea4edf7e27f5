//! Each kind of mistake in a scene gets exit status 2, its place and its cause.

use crate::common::Folder;
use crate::{PLANE, ROTATIONS, build, cube};

#[track_caller]
fn assert_refusals(header: &str, cases: &[(&str, &str, &str)]) {
    let folder = Folder::new();
    for (text, place, cause) in cases {
        build(&folder, &format!("{header}{text}"), &[]).refused(&["scene.toml", place, cause]);
    }
}

#[test]
fn mistakes_in_the_space() {
    assert_refusals(
        "",
        &[
            ("", "line 1", "`space` is missing"),
            (
                "space = 'se4'",
                "line 1, column 9",
                "\"euclidean\", \"rotation\", \"se2\", \"se3\" or",
            ),
            ("space = euclidean", "line 1, column 9", "not valid TOML"),
            ("space = 'rotation'\nbounds = [[0, 1]]", "line 2", "only a euclidean scene"),
            (&cube(1025), "line 2", "1 to 1024 dimensions"),
        ],
    );
    assert_refusals(
        "space = 'euclidean'\n",
        &[
            ("", "line 1", "needs `bounds`"),
            ("bound = [[0, 1]]", "line 2, column 1", "did you mean `bounds`?"),
            ("bounds = [0, 1]", "line 2, column 11", "a pair for each dimension"),
            ("bounds = [[0, 1], [2, 2]]", "line 2, column 19", "low < high"),
            ("bounds = [[0, 1, 2]]", "column 11", "a list of 2 numbers"),
            ("bounds = [[0, nan]]", "column 15", "not a finite number"),
            ("bounds = [[0, 1e305]]", "column 15", "beyond the limit"),
            ("bounds = [[0, '1']]", "column 15", "expected a number"),
            ("bounds = [[1e20, 100000000000000000001.0]]", "column 11", "too close"),
            ("bounds = [[0, 1]]\ndimension = 2", "line 3", "another number"),
            ("dimension = 1.5", "line 2", "dimensions"),
        ],
    );
}

#[test]
fn an_axis_with_one_end_is_cut_but_not_sampled() {
    let text =
        "space = 'euclidean'\nbounds = [[0, inf]]\n[constraints]\na = 'x >= -1'\nb = 'x >= 1e9'";
    assert_eq!(build(&Folder::new(), text, &["--exact"]).exits(0).json()["cells"], 2);
    build(&Folder::new(), text, &["--samples", "10"]).refused(&["scene.toml", "`bounds`"]);
}

#[test]
fn a_scene_without_bounds_cannot_be_sampled() {
    let text = "space = 'euclidean'\n[constraints]\na = 'x >= 0'";
    build(&Folder::new(), text, &["--samples", "10"]).refused(&["scene.toml", "`bounds`"]);
}

#[test]
fn mistakes_in_states() {
    assert_refusals(
        PLANE,
        &[
            ("start = [1, 2, 3]", "line 3, column 9", "2 coordinates; found 3"),
            ("goal = [1, nan]", "line 3, column 12", "not a finite number"),
            ("goal = [1, 1]\ngoal = [2, 2]", "line 4, column 1", "duplicate key `goal`"),
        ],
    );
    assert_refusals(
        ROTATIONS,
        &[
            ("start = [0, 0, 0, 0]", "line 2", "no rotation"),
            ("start = [0, 0, 90]", "line 2", "4 numbers"),
            ("start = { x = 0, y = 0, z = 1 }", "line 2", "`w` is missing"),
            ("start = { axis = [0, 0, 0], degrees = 9 }", "column 18", "no direction"),
            ("start = { axis = [0, 0, 1], degree = 9 }", "column 29", "did you mean `degrees`?"),
            ("start = { axis = [0, 0, 1], degrees = 9, w = 1 }", "column 42", "unknown key `w`"),
        ],
    );
}

#[test]
fn mistakes_in_expressions() {
    let deep = format!("[constraints]\na = '{}x >= 0'", "(".repeat(50_000));
    assert_refusals(
        PLANE,
        &[
            (
                "[constraints]\nwall = \"x + * y >= 0\"",
                "line 4, column 13",
                "`wall`: expected a number",
            ),
            (
                "[constraints]\na = '''\nx >=\n  y + z'''",
                "line 6, column 7",
                "unknown variable `z`",
            ),
            ("[constraints]\n\"é\" = 'x² + y³ ≥ 0'", "line 4, column 14", "degree at most 2"),
            ("[constraints]\na = \"\\u0078 >= \"", "line 4, column 5", "found the end"),
            ("[constraints]\na = 5", "line 4", "expected text"),
            ("[constraints]\na = 'x > 0'\na = 'y > 0'", "line 5", "duplicate key `a`"),
            ("constraints = ['x > 0']", "line 3", "name = \"inequality\""),
            ("blocked = 'not wal'\n[constraints]\nwall = 'x > 0'", "line 3, column 16", "`wall`?"),
            ("[constraints]\nwall = 'x > 0'\nblocked = 'wall'", "line 5", "move it above"),
            (&deep, "line 4, column 206", "more than 200 deep"),
        ],
    );
}

#[test]
fn mistakes_in_shapes() {
    assert_refusals(
        &format!("{PLANE}[[obstacle]]\n"),
        &[
            ("", "line 3", "needs one of"),
            ("poligon = []", "line 4, column 1", "did you mean `polygon`?"),
            ("polygon = [[0, 0], [1, 1]]", "line 4", "at least 3 corners"),
            ("ball = { centre = [0, 0], radius = 1 }", "column 10", "did you mean `center`?"),
            ("ball = { center = [0, 0], radius = -1 }", "column 36", "zero or more"),
            ("ball = { center = [0, 0, 0], radius = 1 }", "column 19", "a list of 2 numbers"),
            ("box = { min = [0, 1], max = [1, 0] }", "line 4", "above max on axis 2"),
            ("box = { min = [0, 0], max = [1, 1] }\nscale = 2", "line 5", "only a mesh"),
            ("box = { min = [0, 0], max = [1, 1] }\nmesh = 'a.stl'", "line 5", "is a box already"),
            ("box = { min = [0, 0], max = [1, 1] }\ngoal = [3, 3]", "line 5", "move it above"),
            ("mesh = 'a.stl'", "line 4", "this scene is 2-D"),
        ],
    );
    let cone = "[[cone]]\nbody = [1, 0, 0]\nworld = [1, 0, 0]\n";
    assert_refusals(PLANE, &[(cone, "line 3", "only a rotation scene")]);
    assert_refusals(
        ROTATIONS,
        &[
            ("[[robot]]\nmesh = 'absent.stl'", "line 3", "absent.stl"),
            ("[[robot]]\nmesh = 'a.stl'\nscale = 0", "line 4", "flattens"),
            ("boundary = [[0, 0], [1, 0], [0, 1]]", "line 2", "only a 2-D"),
            (&format!("{cone}degrees = 200\nkeep = 'in'"), "line 5", "0 to 180"),
            (&format!("{cone}degrees = 20\nkeep = 'away'"), "line 6", "\"in\" or \"out\""),
            (&format!("{cone}degrees = 20"), "line 2", "`keep` is missing"),
        ],
    );
}

#[test]
fn mistakes_in_json() {
    let folder = Folder::new();
    let deep = format!("{{\"bounds\": {}{}}}", "[".repeat(50_000), "]".repeat(50_000));
    for (text, place, cause) in [
        ("{\n \"space\": \"rotation\",\n}", "line 3, column 1", "not valid JSON"),
        ("{\"space\": \"rotation\", \"start\": [NaN]}", "column 33", "not valid JSON"),
        (
            "{\"space\": \"rotation\",\n \"space\": \"rotation\"}",
            "line 2, column 2",
            "duplicate key",
        ),
        ("{\n  \"spase\": \"rotation\"}", "line 2, column 3", "did you mean `space`?"),
        (
            "{\"space\": \"rotation\", \"constraints\": {\"a\": \"r11 > r44\"}}",
            "column 51",
            "`r44`",
        ),
        ("[]", "", "not a scene"),
        (&deep, "line 1", "nested"),
    ] {
        folder.write("scene.json", text);
        folder.run(&["build", "scene.json"]).refused(&["scene.json", place, cause]);
    }
}

#[test]
fn nesting_in_toml_does_not_exhaust_the_stack() {
    let folder = Folder::new();
    for text in [format!("a = {}", "[".repeat(50_000)), format!("{}a = 1", "a.".repeat(50_000))] {
        build(&folder, &text, &[]).refused(&["scene.toml", "not valid TOML"]);
    }
}
