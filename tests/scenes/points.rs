//! `--points`: the user's own samples.

use crate::common::{Folder, example};
use crate::{PLANE, ROTATIONS, build, with_constraints};

/// Each point's vector.
fn vectors(scene: &str, points: &str) -> Vec<String> {
    let folder = Folder::new();
    folder.write("points.txt", points);
    let outputs = ["--points", "points.txt", "--cells", "cells.txt", "--labels", "labels.txt"];
    build(&folder, scene, &outputs).exits(0);
    let cells = folder.read_text("cells.txt");
    let cell = |label: &str| cells.lines().nth(label.parse().unwrap()).unwrap().to_owned();
    folder.read_text("labels.txt").lines().map(cell).collect()
}

#[test]
fn the_four_points_of_the_paper() {
    let scene = std::fs::read_to_string(example("three-lines.toml")).unwrap();
    assert_eq!(vectors(&scene, "6 4\n6.5 6.5\n11 1.5\n6 1\n"), ["111", "110", "100", "101"]);
}

#[test]
fn a_point_on_a_surface_satisfies_it_unless_it_is_strict() {
    let scene = with_constraints(PLANE, &["x + y <= 0.3", "x > 0.1", "y < 0.2"]);
    assert_eq!(vectors(&scene, "x,y\n0.1,0.2\n0.2,0.1\n0.2,0.2\n"), ["100", "111", "010"]);
}

#[test]
fn quaternions_are_normalised_and_signs_do_not_matter() {
    let scene = with_constraints(ROTATIONS, &["r21 >= 0.999", "r11 >= 0", "r22 > 0"]);
    assert_eq!(vectors(&scene, "0 0 0.707 0.707\n0 0 -1 -1\n0 0 0 1\n"), ["110", "110", "011"]);
}

#[test]
fn points_need_no_bounds() {
    let scene = with_constraints("space = 'euclidean'\n", &["(x - 1e9)^2 + y^2 <= 1"]);
    assert_eq!(vectors(&scene, "1000000000.5 0\n1000000001.5 0\n"), ["1", "0"]);
}

#[test]
fn points_outside_the_bounds_get_a_warning() {
    let folder = Folder::new();
    folder.write("points.txt", "4 -4\n5 0\n");
    let run = build(&folder, PLANE, &["--points", "points.txt"]).exits(0);
    assert!(run.stderr.contains("1 of 2 points lie outside"), "{run:?}");
}

#[test]
fn a_bad_point_is_refused_with_its_line() {
    let folder = Folder::new();
    for (scene, points, cause) in
        [(ROTATIONS, "0 0 0 1\n0 0 0 0\n", "no rotation"), (PLANE, "0 0\n1 2 3\n", "3")]
    {
        folder.write("points.txt", points);
        build(&folder, scene, &["--points", "points.txt"]).refused(&[
            "points.txt",
            "line 2",
            cause,
        ]);
    }
}
