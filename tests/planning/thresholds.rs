//! Paths and proofs in three degrees of freedom, on both sides of thresholds known in closed form.

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use cellgraph_planner::subdivision::Subdivision;
use cellgraph_planner::{Answer, Method, Status};
use cellgraph_scene::motion::{self, BodyChecker, Occupancy, Patch};
use cellgraph_scene::space::Draws;
use cellgraph_scene::{Scene, Twist, Validity};
use fastrand::Rng;
use glam::{DQuat, DVec3};

use crate::common::{self, Folder};
use crate::scenes::*;

/// A scene that has a path just if its second argument is below 1.
type Family = fn(&mut Rng, f64) -> Scene;

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + rng.f64() * (high - low)
}

fn direction(rng: &mut Rng) -> DVec3 {
    DVec3::from([(); 3].map(|()| between(rng, -1.0, 1.0))).normalize()
}

/// A body axis keeps to a band, which two cones narrow. A third only stands about.
fn band(rng: &mut Rng, excess: f64) -> Scene {
    let (frame, width) =
        (DQuat::from_axis_angle(direction(rng), 6.0 * rng.f64()), between(rng, 30.0, 40.0));
    let cone = |name: &str, world: DVec3, degrees: f64| {
        let world = (frame * world).to_array();
        format!(
            "[[cone]]\nname = '{name}'\nbody = [1, 0, 0]\nworld = {world:?}\ndegrees = {degrees}\nkeep = 'out'\n"
        )
    };
    let [start, goal] = [0.0, 3.0].map(|angle| (frame * DQuat::from_rotation_z(angle)).to_array());
    let cones = [
        cone("north", DVec3::Z, 90.0 - width),
        cone("south", -DVec3::Z, 90.0 - width),
        cone("east", DVec3::Y, width * excess),
        cone("west", -DVec3::Y, width * excess),
        cone("idle", DVec3::new(1.0, 0.3, 0.0), 8.0),
    ];
    parse(&format!("{ROTATION}start = {start:?}\ngoal = {goal:?}\n{}", cones.concat()))
}

/// The longest ladder that turns the corner of a corridor 1 wide is 2 (√2 - its width).
fn ladder(rng: &mut Rng, excess: f64) -> Scene {
    let (side, far) = (between(rng, 0.03, 0.15), between(rng, -50.0, 50.0));
    let (end, at) =
        ((SQRT_2 - 2.0 * side) * excess, |corner: [f64; 2]| [corner[0] + far, corner[1]]);
    let ([low, high], [start, goal]) = ([far, far + 6.0], [far + 4.0, far + 0.5]);
    let parts = [
        format!(
            "space = 'se2'\nbounds = [[{low}, {high}], [0, 6]]\nstart = [{start}, 0.5, 0]\ngoal = [{goal}, 4, {}]\n",
            -FRAC_PI_2
        ),
        polygon("robot", &[[-end, -side], [end, -side], [end, side], [-end, side]]),
        polygon("obstacle", &[[1.0, 1.0], [9.0, 1.0], [9.0, 9.0], [1.0, 9.0]].map(at)),
        polygon(
            "obstacle",
            &[[0.0, 0.0], [0.0, 9.0], [-1.0, 9.0], [-1.0, -1.0], [9.0, -1.0], [9.0, 0.0]].map(at),
        ),
    ];
    parse(&parts.concat())
}

/// A ball with a margin, and a wall of four solid meshes about a square hole.
fn hole(rng: &mut Rng, excess: f64) -> Scene {
    let ([y, z], half) = ([(); 2].map(|()| between(rng, 5.0, 8.0)), between(rng, 0.6, 1.0));
    let slab =
        |low: [f64; 2], high: [f64; 2]| cuboid([4.0, low[0], low[1]], [5.0, high[0], high[1]]);
    let slabs = [
        slab([-2.0, -2.0], [y - half, 12.0]),
        slab([y + half, -2.0], [12.0, 12.0]),
        slab([-2.0, -2.0], [12.0, z - half]),
        slab([-2.0, z + half], [12.0, 12.0]),
    ];
    let head = format!("{}margin = 0.1\n", room(&[1.0, 2.0, 2.0], &[9.0, 2.0, 1.0]));
    let walls: String = (0..4).map(|number| mesh("obstacle", number)).collect();
    let text = head + &ball("robot", &[0.0; 3], half * excess - 0.1) + &walls;
    with_meshes(&text, &slabs.each_ref().map(|slab| &slab[..]))
}

/// Only two balls are free, and they overlap or just fail to.
fn chambers(rng: &mut Rng, excess: f64) -> Scene {
    let (axis, radii) = (direction(rng), [(); 2].map(|()| between(rng, 1.5, 2.0)));
    let centres = [-radii[0], radii[1]].map(|radius| 5.0 + axis * radius * excess);
    let ends =
        [0, 1].map(|at| (centres[at] + axis.any_orthonormal_vector() * 0.9 * radii[at]).to_array());
    let [a, b] = [0, 1].map(|at| {
        let [x, y, z] = centres[at].to_array();
        format!("(x - {x})^2 + (y - {y})^2 + (z - {z})^2 < {}", radii[at] * radii[at])
    });
    parse(&format!(
        "{}blocked = 'not (a or b)'\n[constraints]\na = '{a}'\nb = '{b}'",
        room(&ends[0], &ends[1])
    ))
}

/// A slot of a set width, by a formula: a rod reaches across it by its half length times |cos|.
/// To turn over it must lie across the slot.
fn slot(rng: &mut Rng, excess: f64) -> Scene {
    let (middle, half) = (between(rng, 1.0, 3.0), between(rng, 0.5, 0.9));
    let (reach, [low, high]) = (half * excess, [middle - half, middle + half]);
    let (start, goal) = ([middle + 0.9 * half, 1.0, FRAC_PI_2], [middle + 0.9 * half, 3.0, -1.55]);
    parse(&format!(
        "space = 'se2'\nbounds = [[0, 4], [0, 4]]\nstart = {start:?}\ngoal = {goal:?}\nblocked = 'a or b or c or d'\n\
         [constraints]\na = 'x + {reach} * cos >= {high}'\nb = 'x - {reach} * cos >= {high}'\n\
         c = 'x + {reach} * cos <= {low}'\nd = 'x - {reach} * cos <= {low}'"
    ))
}

/// A solid rod turns about its middle, in a ring of four balls that it must pass between.
fn turnstile(rng: &mut Rng, excess: f64) -> Scene {
    let (frame, half) =
        (DQuat::from_axis_angle(direction(rng), 6.0 * rng.f64()), between(rng, 0.15, 0.25));
    // Halfway between two balls, the rod's thickest part is a ball as far from the middle as they.
    let radius = (2.0 - SQRT_2).sqrt() * excess - half;
    let [start, goal] = [0.0, 3.0].map(|angle| (frame * DQuat::from_rotation_z(angle)).to_array());
    let mut text = format!("{ROTATION}start = {start:?}\ngoal = {goal:?}\n");
    text += &(ball("robot", &[1.0, 0.0, 0.0], half) + &mesh("robot", 0));
    for place in [DVec3::Y, DVec3::Z, -DVec3::Y, -DVec3::Z] {
        text += &ball("obstacle", &(frame * place).to_array(), radius);
    }
    with_meshes(&text, &[&cuboid([0.0, -0.02, -0.02], [1.0, 0.02, 0.02])])
}

const FAMILIES: [Family; 6] = [band, ladder, hole, chambers, slot, turnstile];

/// The boxes alone must find the path on one side, and the proof on the other.
fn decide(family: Family) {
    for (seed, excess) in (0..4).zip([0.96, 1.05].into_iter().cycle()) {
        let scene = family(&mut Rng::with_seed(seed), excess);
        let ends = ends_of(&scene);
        assert!(ends.iter().all(|end| is_free(&scene, &[end])));
        match Subdivision::new(&scene, &ends).keep_up(u64::MAX).unwrap().expect("an answer") {
            Answer::NoPath(blockers) => {
                assert!(excess > 1.0 && !blockers.is_empty(), "seed {seed}")
            }
            Answer::Taut { .. } => unreachable!(),
            Answer::Path(path) => {
                let path: Vec<Vec<f64>> = path.iter().map(|state| state.to_vec()).collect();
                assert_eq!([&path[0], path.last().unwrap()], ends.each_ref());
                assert_eq!(motion::check(&scene, &path).unwrap().collision, None, "seed {seed}");
                assert!(excess < 1.0, "seed {seed}");
            }
        }
    }
}

#[test]
fn cones_cut_a_band() {
    decide(band);
}

#[test]
fn a_ladder_turns_a_corner() {
    decide(ladder);
}

#[test]
fn a_ball_passes_a_hole_in_meshes() {
    decide(hole);
}

#[test]
fn two_round_chambers_meet() {
    decide(chambers);
}

#[test]
fn a_rod_turns_over_in_a_slot() {
    decide(slot);
}

#[test]
fn a_rod_swings_between_balls() {
    decide(turnstile);
}

#[test]
fn a_passage_of_one_in_a_million_is_never_called_closed() {
    for family in FAMILIES {
        let scene = family(&mut Rng::with_seed(7), 1.0 - 1e-6);
        let ends = ends_of(&scene);
        let answer = Subdivision::new(&scene, &ends).keep_up(40_000).unwrap();
        assert!(!matches!(answer, Some(Answer::NoPath(_))));
    }
}

#[test]
fn what_is_proved_of_a_patch_holds_at_its_furthest_poses() {
    for family in FAMILIES {
        let mut rng = Rng::with_seed(3);
        let scene = family(&mut rng, 1.0);
        let (checker, space) = (BodyChecker::new(&scene).unwrap().unwrap(), &*scene.space);
        let (mut draws, freedoms) = (
            Draws(cellgraph_kernels::sampling::random::Random::new(1)),
            checker.body.twist(&[1.0; 6]),
        );
        let mut proved = [0; 2];
        for _ in 0..2000 {
            let (centre, size) =
                (checker.body.pose(&space.sample(&mut draws, None)), 0.5 * rng.f64().powi(3));
            let patch =
                Patch { centre, shift: freedoms.linear * size, angle: size * freedoms.angular.z };
            let is_free = match checker.occupancy(&patch) {
                Occupancy::Free => true,
                Occupancy::Blocked => false,
                _ => continue,
            };
            proved[usize::from(is_free)] += 1;
            for _ in 0..12 {
                let angular =
                    (direction(&mut rng) * freedoms.angular).normalize_or_zero() * patch.angle;
                let twist = Twist { linear: direction(&mut rng).signum() * patch.shift, angular };
                let state = space.clamped(checker.body.state(&centre.moved(twist)));
                assert_eq!(checker.collision(&[&state]).is_none(), is_free, "{patch:?}");
            }
        }
        assert!(proved.iter().all(|count| *count > 0), "{proved:?}");
    }
}

#[test]
fn a_proof_names_what_closes_the_way_and_counts_its_own_cells() {
    let plan = plan_with(&band(&mut Rng::with_seed(0), 1.3), seeded(0));
    assert_eq!((plan.status, plan.method), (Status::NoPath, Method::Cells));
    assert_eq!(plan.blockers, ["east", "north", "south", "west"]);
    assert!(plan.searched == Some(plan.size()) && plan.size()[0] > 32);
    let plan = plan_with(&chambers(&mut Rng::with_seed(0), 1.1), seeded(0));
    assert_eq!((plan.status, plan.blockers), (Status::NoPath, vec!["a".into(), "b".into()]));
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn the_reference_scenes_without_a_path_are_proved() {
    for (name, blockers) in [("no-slew", 4), ("long-ladder", 3)] {
        let scene = common::reference(&format!("scenes/{name}.toml"));
        let arguments = ["plan", &scene, "--json", "--time-limit", "600"];
        let report = Folder::new().run(&arguments).exits(1).json();
        assert_eq!([&report["status"], &report["method"]], ["no-path", "cells"]);
        assert_eq!(report["blockers"].as_array().unwrap().len(), blockers);
    }
}

fn ends_of(scene: &cellgraph_scene::Scene) -> [Vec<f64>; 2] {
    let Some(cellgraph_scene::Goal::State(goal)) = &scene.goal else { panic!("no goal") };
    [scene.start.clone().unwrap(), goal.clone()]
}
