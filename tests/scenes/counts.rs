//! Scenes whose cells and edges are known.

use serde_json::json;

use crate::common::{Folder, example};
use crate::{PLANE, ROTATIONS, SAMPLERS, build, cells, cube, with_constraints};

#[track_caller]
fn assert_counts(text: &str, length: usize, cells: usize, edges: usize) {
    for sampler in SAMPLERS {
        let run = build(&Folder::new(), text, &["--sampler", sampler, "--samples", "20000"]);
        let report = run.exits(0).json();
        let found = ["vectors", "length", "cells", "edges"].map(|key| report[key].clone());
        assert_eq!(found, [20000, length, cells, edges], "{sampler}: {text}");
    }
}

#[test]
fn three_lines_make_seven_cells() {
    let text = std::fs::read_to_string(example("three-lines.toml")).unwrap();
    assert_counts(&text, 3, 7, 9);
    assert_eq!(cells(&text, &[]), "001 010 011 100 101 110 111");
}

#[test]
fn a_sampled_graph_is_not_called_complete() {
    let text = with_constraints(PLANE, &["x^2 + y^2 <= 1"]);
    assert_eq!(build(&Folder::new(), &text, &[]).exits(0).json()["complete"], false);
}

#[test]
fn one_surface_is_one_position() {
    let same = ["x + 2y >= 0.3", "y >= 1", "0.1x + 0.2y < 0.03", "3 - 10x <= 20y", "x + 2y >= 1/3"];
    let report = build(&Folder::new(), &with_constraints(PLANE, &same), &[]).exits(0).json();
    assert_eq!(report["constraints"], json!(["c0", "c1", "c4"]));
    assert_counts(&with_constraints(PLANE, &same[..4]), 2, 4, 4);
    assert_counts(&with_constraints(PLANE, &["(x - 1)^2 + y^2 <= 1", "2x^2 + 2y^2 > 4x"]), 1, 2, 1);
    let turns = ["r33 >= 0", "qx^2 + qy^2 <= 0.5", "qw^2 + qz^2 < qx^2 + qy^2", "r11 >= 0"];
    assert_counts(&with_constraints(ROTATIONS, &turns), 2, 4, 4);
}

#[test]
fn the_first_spelling_of_a_surface_gives_the_bit_its_meaning() {
    assert_eq!(cells(&with_constraints(PLANE, &["x <= 9", "x >= 9"]), &[]), "1");
    assert_eq!(cells(&with_constraints(PLANE, &["x >= 9", "x <= 9"]), &[]), "0");
}

#[test]
fn constants_and_empty_scenes_cut_nothing() {
    assert_counts(PLANE, 1, 1, 0);
    assert_counts(ROTATIONS, 1, 1, 0);
    let text = with_constraints(PLANE, &["1 >= 0", "x > x", "x >= 0", "y - y >= 0"]);
    assert_eq!(cells(&text, &[]), "1001 1011");
    assert_eq!(cells(&with_constraints(ROTATIONS, &["qx^2 + qy^2 + qz^2 + qw^2 >= 1"]), &[]), "1");
}

#[test]
fn place_and_scale_change_nothing() {
    for (centre, unit) in
        [("0", "1"), ("5e14", "1"), ("-7654321.9", "1e-7"), ("0", "1e-200"), ("3e150", "1e140")]
    {
        let exact = |offset: i32| {
            let [centre, unit] = [centre, unit].map(|text| text.parse::<f64>().unwrap());
            centre + f64::from(offset) * unit
        };
        let side = format!("[{:e}, {:e}]", exact(-4), exact(4));
        let header = format!("space = 'euclidean'\nbounds = [{side}, {side}]\n");
        let [x, y] = ["x", "y"].map(|axis| format!("(({axis} - {centre}) / {unit})"));
        let circles = [format!("({x} - 1)^2 + {y}^2 <= 4"), format!("({x} + 1)^2 + {y}^2 <= 4")];
        assert_counts(
            &with_constraints(&header, &[&circles[..], &[format!("{y} >= 0")]].concat()),
            3,
            8,
            12,
        );
    }
}

#[test]
fn any_dimension_works() {
    assert_counts(&with_constraints(&cube(1), &["x >= 0", "x^2 <= 0.25"]), 2, 4, 4);
    let planes: Vec<String> = (1..=6).map(|axis| format!("x{} >= 0", axis * 7)).collect();
    assert_counts(&with_constraints(&cube(42), &planes), 6, 64, 192);
}
