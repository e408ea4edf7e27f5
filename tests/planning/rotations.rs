//! Quaternions, cones, and shapes that turn.

use std::f64::consts::PI;

use crate::scenes::*;

const Z: [f64; 3] = [0.0, 0.0, 1.0];

fn cone(world: [f64; 3], degrees: f64, keep: &str) -> String {
    format!("[[cone]]\nbody = [1, 0, 0]\nworld = {world:?}\ndegrees = {degrees}\nkeep = '{keep}'\n")
}

fn query(start: &[f64], goal: &[f64]) -> String {
    format!("{ROTATION}start = {start:?}\ngoal = {goal:?}\n")
}

fn negated(rotation: &[f64]) -> Vec<f64> {
    rotation.iter().map(|part| -part).collect()
}

#[test]
fn q_and_minus_q_are_one_rotation() {
    let (near, far) = (turn(Z, 10.0), turn(Z, 50.0));
    let behind = cone([-1.0, 0.0, 0.0], 60.0, "out");
    assert_eq!(solve(&parse(&(query(&near, &negated(&near)) + &behind)), 0).length, Some(0.0));
    let plan = solve(&parse(&(query(&near, &negated(&far)) + &behind)), 0);
    assert!((plan.length.unwrap() - 40f64.to_radians()).abs() < 1e-12);
    let between = parse(&(ROTATION.to_owned() + &cone([3f64.sqrt(), 1.0, 0.0], 1.0, "out")));
    assert!(!is_free(&between, &[&near, &negated(&far)]));
}

#[test]
fn a_half_turn_is_never_left_to_chance() {
    let ends: [&[f64]; 2] = [&[0.0, 0.0, 0.0, 1.0], &[0.0, 0.0, 1.0, 0.0]];
    for side in [1.0, -1.0] {
        let scene = parse(&(query(ends[0], ends[1]) + &cone([0.0, side, 0.0], 20.0, "out")));
        assert!(!is_free(&scene, &ends), "one of the two ways round is blocked");
        let plan = solve(&scene, 0);
        assert!(plan.path.len() == 3 && (plan.length.unwrap() - PI).abs() < 1e-12);
    }
    let both = cone([0.0, 1.0, 0.0], 20.0, "out") + &cone([0.0, -1.0, 0.0], 20.0, "out");
    assert!(solve(&parse(&(query(ends[0], ends[1]) + &both)), 0).length.unwrap() > PI);
    assert!(is_free(&parse(&(ROTATION.to_owned() + &cone(Z, 20.0, "out"))), &ends));
}

#[test]
fn rounded_quaternions_are_normalised() {
    let rounded = |rotation: Vec<f64>| -> Vec<f64> {
        rotation.iter().map(|x| (x * 1e6).round() / 1e6).collect()
    };
    let (start, goal) = (rounded(turn(Z, -70.0)), rounded(turn(Z, 70.0)));
    let scene = parse(&(query(&start, &goal) + &cone([1.0, 0.0, 0.0], 30.0, "out")));
    for state in solve(&scene, 0).path {
        assert!((state.iter().map(|x| x * x).sum::<f64>() - 1.0).abs() < 1e-15);
    }
    assert!(is_free(&scene, &[&start]) && !is_free(&scene, &[&start, &goal]));
}

#[test]
fn the_side_of_a_cone_is_blocked() {
    for (degrees, keep) in [(30.0, "out"), (30.0, "in"), (60.0, "out"), (90.0, "in"), (137.5, "in")]
    {
        let scene = parse(&(ROTATION.to_owned() + &cone([2.0, 0.0, 0.0], degrees, keep)));
        let free = [-1e-9, 0.0, 1e-9].map(|more| is_free(&scene, &[&turn(Z, degrees + more)]));
        assert_eq!(free, [keep == "in", false, keep == "out"], "{degrees} {keep}");
    }
}

#[test]
fn a_closed_band_is_never_crossed() {
    let band = "blocked = 'low and high'\n[constraints]\nlow = 'r11 >= 0'\nhigh = 'r11 <= 1e-9'\n";
    let scene = parse(&(query(&turn(Z, 10.0), &turn(Z, 150.0)) + band));
    assert_unanswered(&scene, seeded(0));
}

/// At rest, and all through a turn about z, edges of each shape lie in faces of the other.
#[test]
fn parallel_and_coplanar_faces_are_no_collision() {
    let (arm, post) = (([0.0, -0.1, 0.0], [2.0, 0.1, 1.0]), ([-0.1, 1.0, 0.0], [0.1, 3.0, 1.0]));
    let flat = |(min, max): ([f64; 3], [f64; 3])| (min, [max[0], max[1], 0.0]);
    for (arm, post) in [(arm, post), (flat(arm), post), (flat(arm), flat(post))] {
        let meshes = [&cuboid(arm.0, arm.1)[..], &cuboid(post.0, post.1)];
        for robot in [block("robot", &arm.0, &arm.1), mesh("robot", 0)] {
            for obstacle in [wall(&post.0, &post.1), mesh("obstacle", 1)] {
                let scene = with_meshes(&format!("{ROTATION}{robot}{obstacle}"), &meshes);
                assert!(
                    is_free(&scene, &[&turn(Z, 75.0), &turn(Z, 0.0), &turn(Z, -170.0)]),
                    "{robot}{obstacle}"
                );
                assert!(!is_free(&scene, &[&turn(Z, 75.0), &turn(Z, 105.0)]), "{robot}{obstacle}");
            }
        }
    }
}

#[test]
fn pairs_that_can_never_meet_are_dropped() {
    let boxes = block("robot", &[-1.0; 3], &[1.0; 3]) + &wall(&[2.0, -1.0, -1.0], &[3.0, 1.0, 1.0]);
    let balls = ball("robot", &[1.0, 0.0, 0.0], 0.5) + &ball("obstacle", &[0.0, 3.0, 0.0], 1.0);
    for shapes in [boxes, balls] {
        let scene = parse(&(ROTATION.to_owned() + &shapes));
        assert_eq!(
            (
                scene.compiled().unwrap().regions.len(),
                scene.compiled().unwrap().constraints[0].degree()
            ),
            (0, 0)
        );
    }
}
