//! What a formula blocks is the closure of where it holds, with each inequality as written.

use cellgraph_base::graph::SavedGraph;
use cellgraph_planner::{Request, Status};

use crate::scenes::*;

/// From x = 1 to x = 9, along the middle of a room.
fn across(dimension: usize, blocked: &str, constraints: &str) -> String {
    let end = |x: f64| [vec![x], vec![5.0; dimension - 1]].concat();
    format!(
        "{}blocked = '{blocked}'\n[constraints]\n{}",
        room(&end(1.0), &end(9.0)),
        constraints.replace("; ", "\n")
    )
}

#[test]
fn a_seam_is_no_wall_and_a_sheet_is_one() {
    let corridor =
        "west = 'x <= 4'; east = 'x >= 6'; a = 'x >= 4'; b = 'x <= 6'; c = 'y >= 4'; d = 'y <= 6'";
    let sectors = "a = 'x <= 5'; b = 'y >= 5'; c = 'x >= y'";
    for dimension in [2, 3] {
        for (blocked, constraints, is_open) in [
            ("not (west or east or (a and b and c and d))", corridor, true),
            ("a and not a", "a = 'x > 5'", true),
            ("not (a or b)", "a = 'x <= 5'; b = 'x > 5'", true),
            ("not (a or b or c)", sectors, true),
            ("not (a or b)", "a = 'x < 5'; b = 'x > 5'", false),
            ("a and b", "a = 'x <= 5'; b = 'x >= 5'", false),
            ("a and not b", "a = 'x >= 5'; b = 'x > 5'", false),
        ] {
            let text = across(dimension, blocked, constraints);
            let plan = plan_with(&parse(&text), seeded(0));
            let expected =
                if is_open { (Status::Solved, Some(8.0)) } else { (Status::NoPath, None) };
            assert_eq!((plan.status, plan.length), expected, "{text}");
        }
    }
}

#[test]
fn a_path_bends_through_seams() {
    let rooms =
        "west = 'x <= 4'; east = 'x >= 6'; a = 'x >= 4'; b = 'x <= 6'; c = 'y >= 8'; d = 'y <= 9'";
    let least = 2.0 + 2.0 * 18f64.sqrt();
    for (dimension, slack) in [(2, 1.001), (3, 1.1)] {
        let plan = solve(
            &parse(&across(dimension, "not (west or east or (a and b and c and d))", rooms)),
            0,
        );
        assert!((least..slack * least).contains(&plan.length.unwrap()), "{:?}", plan.length);
    }
}

#[test]
fn the_edge_of_a_strict_region_is_blocked_and_so_is_a_lone_point() {
    let scene = parse(&across(2, "a and b", "a = 'x > 5'; b = 'y > 5'"));
    assert!(!is_free(&scene, &[&[1.0, 9.0], &[9.0, 1.0]]));
    let scene = parse(&across(2, "a and b and c", "a = 'x <= 5'; b = 'y >= 5'; c = 'x >= y'"));
    assert!(!is_free(&scene, &[&[1.0, 5.0], &[9.0, 5.0]]));
    assert!((8.0..8.001).contains(&solve(&scene, 0).length.unwrap()));
}

#[test]
fn curved_seams_are_no_walls_either() {
    let scene = parse(&across(2, "not (a or b)", "a = 'x^2 + y^2 <= 50'; b = 'x^2 + y^2 >= 50'"));
    assert!(is_free(&scene, &[&[1.0, 5.0], &[9.0, 5.0]]));
    let text = format!(
        "{ROTATION}blocked = 'not (a or b)'\n[constraints]\na = 'r11 >= 0'\nb = 'r11 <= 0'"
    );
    assert!(is_free(&parse(&text), &[&turn([0.0, 0.0, 1.0], 10.0), &turn([0.0, 0.0, 1.0], 150.0)]));
}

#[test]
fn a_saved_graph_that_lies_proves_nothing() {
    let scene =
        parse(&(room(&[1.0; 3], &[9.0, 1.0, 1.0]) + &wall(&[4.0, 0.0, 0.0], &[6.0, 8.0, 10.0])));
    let whole = plan_with(&scene, Request { exact: true, ..seeded(0) });
    let mut graph = whole.graph;
    graph.edges.clear();
    let saved = SavedGraph::new(graph, Some(scene.describe(true, whole.witnesses).unwrap()));
    assert_eq!(
        plan_with(&scene, Request { graph: Some(saved), ..seeded(0) }).status,
        Status::Solved
    );
}
