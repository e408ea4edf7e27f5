//! What goes wrong in planners that test states a step apart, or trust their rounding.

use std::time::Duration;

use cellgraph_planner::{Planner, Request, Status};

use crate::scenes::*;

fn across() -> String {
    room(&[1.0, 1.0], &[9.0, 1.0])
}

#[test]
fn a_wall_thinner_than_any_step_is_passed_at_its_gap() {
    for thickness in [1e-6, 1e-14, 0.0] {
        let back = 5.0 + thickness;
        let scene = parse(
            &(across() + &wall(&[5.0, 0.0], &[back, 8.0]) + &wall(&[5.0, 8.01], &[back, 10.0])),
        );
        assert!(!is_free(&scene, &[&[1.0, 1.0], &[9.0, 1.0]]));
        for seed in 0..5 {
            let heights = crossings(&solve(&scene, seed), 5.0);
            assert!(matches!(heights[..], [y] if 8.0 < y && y < 8.01), "{heights:?}");
        }
    }
}

#[test]
fn the_seam_of_two_obstacles_is_no_passage() {
    let boxes = across() + &wall(&[4.0, 0.0], &[6.0, 1.0]) + &wall(&[4.0, 1.0], &[6.0, 10.0]);
    assert!(!is_free(&parse(&boxes), &[&[1.0, 1.0], &[9.0, 1.0]]));
    assert_eq!(status(&boxes), Status::NoPath);
    let slanted = across()
        + &polygon("obstacle", &[[4.0, 0.0], [6.0, 0.0], [6.0, 3.7], [4.0, 0.1]])
        + &polygon("obstacle", &[[4.0, 0.1], [6.0, 3.7], [6.0, 10.0], [4.0, 10.0]]);
    assert_eq!(status(&slanted), Status::NoPath);
    let corners = across() + &wall(&[4.0, 0.0], &[5.0, 5.0]) + &wall(&[5.0, 5.0], &[6.0, 10.0]);
    assert!(!is_free(&parse(&corners), &[&[4.0, 6.0], &[6.0, 4.0]]));
    assert_eq!(status(&corners), Status::NoPath);
}

#[test]
fn a_wall_that_spans_the_bounds_has_no_way_round() {
    let head = "space = 'euclidean'\nbounds = [[0, 1], [0.1, 0.3]]\nstart = [0.1, 0.1]\ngoal = [0.9, 0.3]\n";
    let text = head.to_owned() + &wall(&[0.4, 0.1], &[0.6, 0.3]);
    for y in [0.1, 0.3, 0.3f64.next_up(), 0.1f64.next_down()] {
        assert!(!is_free(&parse(&text), &[&[0.1, y], &[0.9, y]]), "{y}");
    }
    assert_eq!(status(&text), Status::NoPath);
    assert_eq!(status(head), Status::Solved);
}

#[test]
fn an_end_on_an_edge_is_blocked() {
    // As floats, 0.1 lies above its decimal and 0.3 below.
    for x in [0.1, 0.3] {
        for (min, max) in [(0.0, x), (x, 1.0)] {
            let obstacle = wall(&[min, 0.0], &[max, 2.0]);
            assert_eq!(status(&(room(&[x, 1.0], &[9.0, 9.0]) + &obstacle)), Status::StartBlocked);
            assert_eq!(status(&(room(&[9.0, 9.0], &[x, 2.0]) + &obstacle)), Status::GoalBlocked);
        }
    }
    let on_circle = room(&[5.3, 5.4], &[9.0, 9.0]) + &ball("obstacle", &[5.0, 5.0], 0.5);
    assert_eq!(status(&on_circle), Status::StartBlocked);
    assert_eq!(status(&room(&[-1.0, 1.0], &[9.0, 9.0])), Status::StartBlocked);
}

#[test]
fn a_start_one_float_from_an_edge_is_free() {
    let text = room(&[4f64.next_down(), 1.0], &[9.0, 1.0]) + &wall(&[4.0, 0.0], &[6.0, 8.0]);
    assert_eq!(status(&text), Status::Solved);
}

#[test]
fn a_start_that_is_the_goal_needs_no_motion() {
    let head = room(&[2.0, 2.0], &[2.0, 2.0]);
    assert_eq!(
        solve(&parse(&(head.clone() + &wall(&[4.0, 0.0], &[6.0, 10.0]))), 0).length,
        Some(0.0)
    );
    assert_eq!(status(&(head + &wall(&[1.0, 1.0], &[3.0, 3.0]))), Status::StartBlocked);
}

#[test]
fn nearly_collinear_vertices_leave_no_crack() {
    for bulge in [0.0, 1e-15, -1e-15, 1e-9, -1e-9] {
        let corners = [
            [4.0, 0.0],
            [6.0, 0.0],
            [6.0 + bulge, 3.0],
            [6.0, 10.0],
            [4.0, 10.0],
            [4.0 + bulge, 1.0],
            [4.0, 0.5],
            [4.0, 0.5],
        ];
        assert_eq!(status(&(across() + &polygon("obstacle", &corners))), Status::NoPath, "{bulge}");
        let sliver = [[5.0, 0.0], [5.0 + bulge, 4.0], [5.0, 10.0]];
        assert_eq!(status(&(across() + &polygon("obstacle", &sliver))), Status::NoPath, "{bulge}");
    }
}

#[test]
fn spikes_and_slits_are_walls() {
    let spiked = [[4.0, 0.0], [6.0, 0.0], [5.0, 2.0], [5.0, 8.0], [5.0, 2.0]];
    let slit = "boundary = [[0, 0], [5, 0], [5, 8], [5, 0], [10, 0], [10, 10], [0, 10]]\n";
    for text in [polygon("obstacle", &spiked), slit.to_owned()] {
        let heights = crossings(&solve(&parse(&(across() + &text)), 0), 5.0);
        assert!(matches!(heights[..], [y] if y > 8.0), "{heights:?}");
    }
}

#[test]
fn an_obstacle_that_is_a_point_is_hit() {
    let text = across() + &wall(&[5.0, 1.0], &[5.0, 1.0]);
    assert!(!is_free(&parse(&text), &[&[1.0, 1.0], &[9.0, 1.0]]));
    assert!(solve(&parse(&text), 0).length.unwrap() < 8.01);
    assert_eq!(status(&(text + &wall(&[7.0, 0.0], &[8.0, 10.0]))), Status::NoPath);
}

#[test]
fn a_time_out_is_not_a_success() {
    let ring = "blocked = 'outer and not inner'\n[constraints]\nouter = 'x^2 + y^2 <= 16'\ninner = 'x^2 + y^2 <= 15.99'\n";
    assert_unanswered(&parse(&(across() + ring)), seeded(0));
    let open = parse(&(across() + &wall(&[4.0, 0.0], &[6.0, 10.0])));
    for request in [
        seeded(0),
        Request { exact: true, ..seeded(0) },
        Request { samples: Some(4_000_000_000), ..seeded(0) },
    ] {
        let plan = plan_with(&open, Request { time_limit: Duration::ZERO, ..request });
        assert!(matches!(plan.status, Status::NotFound | Status::NoPath) && plan.length.is_none());
    }
}

#[test]
fn a_time_out_does_not_hide_a_blocked_goal() {
    let (engine, prepared) = (crate::common::engine(Default::default()), Default::default());
    let scene = parse(&(across() + &wall(&[4.0, 0.0], &[6.0, 9.0])));
    let planner = Planner { engine: &engine, scene: &scene, prepared: &prepared };
    assert_eq!(planner.plan(&seeded(0)).unwrap().status, Status::Solved);
    let late = Request {
        goal: Some(cellgraph_scene::Goal::State(vec![5.0, 5.0])),
        time_limit: Duration::ZERO,
        ..seeded(0)
    };
    assert_eq!(planner.plan(&late).unwrap().status, Status::GoalBlocked);
}

#[test]
fn scale_and_distance_from_the_origin_change_nothing() {
    for (scale, shift) in [(1e-9, 0.0), (1e-200, 0.0), (1e200, 0.0), (1.0, 1e9), (1e-3, -4e6)] {
        let at = |x: f64, y: f64| [x * scale + shift, y * scale + shift];
        let [low, high] = [at(0.0, 0.0)[0], at(10.0, 0.0)[0]];
        let head = format!(
            "space = 'euclidean'\nbounds = {:?}\nstart = {:?}\ngoal = {:?}\n",
            [[low, high]; 2],
            at(1.0, 5.0),
            at(9.0, 5.0)
        );
        let disc = parse(&(head.clone() + &ball("obstacle", &at(5.0, 5.0), 2.0 * scale)));
        // Two tangents and the arc between them.
        let shortest = 2.0 * 12f64.sqrt() + 2.0 * std::f64::consts::FRAC_PI_3;
        let length = solve(&disc, 0).length.unwrap() / scale;
        assert!(shortest < length && length < 1.02 * shortest, "{scale} {shift}: {length}");
        assert_eq!(status(&(head + &wall(&at(5.0, 0.0), &at(5.0, 10.0)))), Status::NoPath);
    }
}
