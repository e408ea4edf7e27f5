//! Cars and differential drives.

use std::f64::consts::{FRAC_PI_2, PI};

use cellgraph::{PlanOptions, Scene, SceneBuilder, Shape, Status};
use fastrand::Rng;
use glam::DVec2;

use crate::common::{Folder, example, reference};
use crate::{along, plan, solved};

const YARD: [[f64; 2]; 2] = [[-20.0, 20.0]; 2];
const HALF: DVec2 = DVec2::new(0.75, 0.35);

fn forklift(bounds: &[[f64; 2]]) -> SceneBuilder {
    SceneBuilder::se2(bounds).robot(Shape::cuboid((-HALF).into(), HALF.into()))
}

fn drives(bare: SceneBuilder) -> [Scene; 3] {
    [bare.clone().differential(), bare.clone().car(1.5, true), bare.car(1.5, false)]
        .map(|it| it.build().unwrap())
}

fn state(random: &mut Rng, reach: f64) -> [f64; 3] {
    [reach, reach, PI].map(|most| most * (2.0 * random.f64() - 1.0))
}

/// The signed length of each motion.
fn lengths(scene: &Scene, path: &[Vec<f64>]) -> Vec<f64> {
    let length = |pair: &[Vec<f64>]| {
        let ahead = (DVec2::from_slice(&pair[1]) - DVec2::from_slice(&pair[0]))
            .dot(DVec2::from_angle(pair[0][2]));
        scene.distance_between(&pair[0], &pair[1]).unwrap().copysign(ahead)
    };
    path.windows(2).map(length).collect()
}

#[test]
fn in_the_open_no_drivable_way_is_shorter() {
    let ([_, car, forwards], mut random) = (drives(SceneBuilder::se2(&YARD)), Rng::with_seed(1));
    for (scene, least) in [(&car, -1.0), (&forwards, 0.0)] {
        for _ in 0..1500 {
            let (start, mut driven) = (state(&mut random, 3.0), 0.0);
            let mut at = start;
            for _ in 0..random.usize(1..=5) {
                let length = [1.0, 3.0][random.usize(..2)] * (least + (1.0 - least) * random.f64());
                let side = f64::from(random.i8(-1..=1));
                let (ahead, turn) = (DVec2::from_angle(at[2]), side * length / 1.5);
                let moved = if side == 0.0 {
                    ahead * length
                } else {
                    (ahead - DVec2::from_angle(at[2] + turn)).perp() * 1.5 * side
                };
                (at, driven) =
                    ([at[0] + moved.x, at[1] + moved.y, at[2] + turn], driven + length.abs());
            }
            let plan = solved(scene, PlanOptions::new().start(&start).goal(&at));
            assert!(
                plan.is_shortest() && plan.length().unwrap() <= driven + 1e-7,
                "{start:?} {at:?} {driven}"
            );
        }
    }
}

#[test]
fn lengths_are_those_of_ompl() {
    let [spot, car, forwards] = drives(SceneBuilder::se2(&YARD));
    // From OMPL 1.7.0, at a radius of 1.5: the goal, and the Reeds-Shepp and Dubins distances.
    for (goal, distances) in [
        ([0.0, 0.5, 0.0], [2.37617807452, 9.92477796077]),
        ([1.0, 1.0, 3.0], [4.50000000000, 9.74580672653]),
        ([-4.0, 2.0, -1.0], [4.53525973207, 10.96003769284]),
        ([0.5, -3.2, 0.3], [5.64692371537, 12.24670344961]),
        ([0.3, 6.0, 0.0], [8.12193099533, 9.12676604582]),
        ([5.0, -1.0, 2.0], [6.64765905603, 8.06910957868]),
        ([-0.4, 0.2, 1.2], [1.80000000000, 9.23796165690]),
    ] {
        let expected = [f64::hypot(goal[0], goal[1]), distances[0], distances[1]];
        for (scene, expected) in [&spot, &car, &forwards].into_iter().zip(expected) {
            let length = solved(scene, PlanOptions::new().start(&[0.0; 3]).goal(&goal)).length();
            assert!((length.unwrap() - expected).abs() < 1e-9, "{goal:?}: {length:?}");
        }
    }
}

#[test]
fn arcs_are_certified_as_arcs() {
    let (mut random, mut hits) = (Rng::with_seed(2), 0);
    for _ in 0..600 {
        let (post, radius) =
            (DVec2::from_slice(&state(&mut random, 3.0)), 0.3 * random.f64().powi(3));
        let scene = forklift(&YARD)
            .obstacle(Shape::ball(post.into(), radius))
            .car(1.0, true)
            .build()
            .unwrap();
        let ends = [state(&mut random, 3.0), state(&mut random, 3.0)];
        // The motion is a rotation about the one point that both poses leave in its place.
        let ([from, to], turn) = (
            ends.map(|it| DVec2::from_slice(&it)),
            DVec2::from_angle(ends[1][2] - ends[0][2]).to_angle(),
        );
        let pole = from.midpoint(to) + (to - from).perp() / (2.0 * (turn / 2.0).tan());
        let gap = |share: f64| {
            let place = pole + DVec2::from_angle(turn * share).rotate(from - pole);
            let own = DVec2::from_angle(-ends[0][2] - turn * share).rotate(post - place);
            (own.abs() - HALF).max(DVec2::ZERO).length() - radius
        };
        let (verdict, gaps) = (
            scene.check(&ends).unwrap(),
            Vec::from_iter((0..=4000).map(|at| gap(f64::from(at) / 4000.0))),
        );
        assert!((verdict.length - turn.abs() * from.distance(pole)).abs() < 1e-9);
        let least = gaps.iter().copied().fold(f64::INFINITY, f64::min);
        match verdict.collision {
            None => assert!(
                least > 0.0 && (0.98 * least - 3e-3..=least).contains(&verdict.clearance.unwrap())
            ),
            Some(hit) => {
                assert!(
                    gap(hit.fraction) < 1e-6
                        && gaps[..(hit.fraction * 4000.0) as usize].iter().all(|it| *it > 0.0)
                );
                hits += 1;
            }
        }
    }
    assert!((60..300).contains(&hits), "{hits}");
}

#[test]
fn an_arc_may_leave_the_bounds_between_its_ends() {
    let scene = SceneBuilder::se2(&[[-2.0, 2.0], [-1.0, 0.9]]).car(1.0, true).build().unwrap();
    let top = |radius: f64| {
        [1.0, -1.0].map(|side: f64| [-side * radius * 1f64.sin(), radius * 1f64.cos(), side])
    };
    assert_eq!(scene.check(&top(0.89)).unwrap().collision, None);
    let hit = scene.check(&top(1.0)).unwrap().collision.unwrap();
    assert!(hit.obstacle == "the bounds" && (hit.state[1] - 0.9).abs() < 1e-9);
}

#[test]
fn check_says_what_each_drive_can_follow() {
    let scenes = drives(SceneBuilder::se2(&YARD));
    for (end, expected) in [
        ([2.0, 0.0, 0.0], [true; 3]),
        ([-2.0, 0.0, 0.0], [true, true, false]),
        ([2.0, 0.01, 0.0], [false; 3]),
        ([0.0, 0.0, 0.1], [true, false, false]),
        ([1.5, 1.5, FRAC_PI_2], [true; 3]),
        ([1.49, 1.49, FRAC_PI_2], [true, false, false]),
        ([0.0, 3.0, PI], [true; 3]),
    ] {
        assert_eq!(
            scenes.each_ref().map(|it| it.check(&[[0.0; 3], end]).unwrap().drivable.unwrap()),
            expected,
            "{end:?}"
        );
    }
    let folder = Folder::new();
    folder.write("path.txt", "-5 3.6 0\n-5 3.7 0\n");
    let verdict = folder.run(&["check", &example("car.toml"), "path.txt", "--json"]).json();
    assert_eq!([&verdict["free"], &verdict["drivable"]], [true, false]);
}

#[test]
fn a_car_parks_in_a_gap_of_1_3_lengths() {
    let scene = Scene::read(example("car.toml")).unwrap();
    for seed in 0..5 {
        let plan = solved(&scene, PlanOptions::new().seed(seed));
        let cusps =
            lengths(&scene, plan.path()).windows(2).filter(|it| it[0] * it[1] < 0.0).count();
        assert!(
            (2..12).contains(&cusps) && plan.length() < Some(22.0),
            "{cusps} {:?}",
            plan.length()
        );
    }
}

#[test]
fn among_obstacles_it_drives_forwards_and_goes_on_from_where_it_is() {
    let walls = [([-5.0, -10.0], [-4.0, 4.0]), ([4.0, -4.0], [5.0, 10.0])];
    let bare = walls.into_iter().fold(forklift(&[[-12.0, 12.0], [-9.0, 9.0]]), |it, (a, b)| {
        it.obstacle(Shape::cuboid(a, b))
    });
    for scene in drives(bare.margin(0.1)) {
        let ends = PlanOptions::new().start(&[-9.0, 0.0, 1.0]).goal(&[9.0, 0.0, 1.0]);
        let old = solved(&scene, ends.clone());
        assert!(
            lengths(&scene, old.path()).iter().all(|it| *it > -1e-9) && old.length() < Some(30.0)
        );
        let mut here = along(&scene, old.path(), 4).swap_remove(7);
        here[0] -= 0.01;
        assert!(solved(&scene, ends.clone().start(&here).near(old.path())).length() < old.length());
        let relaxed = plan(&scene, ends.start(&[-5.4, 0.0, FRAC_PI_2]).relax_ends(true));
        let verdict = scene.check(relaxed.path()).unwrap();
        assert!(verdict.drivable.unwrap() && verdict.clearance > Some(0.025));
    }
}

#[test]
fn a_door_that_is_too_narrow_is_proved_so() {
    let walls = [([0.0, -4.0], [1.0, -0.2]), ([0.0, 0.2], [1.0, 4.0])];
    let bare = walls
        .into_iter()
        .fold(forklift(&[[-3.0, 3.0]; 2]), |it, (a, b)| it.obstacle(Shape::cuboid(a, b)));
    let ends = PlanOptions::new().start(&[-2.0, 0.0, 0.0]).goal(&[2.5, 0.0, 0.0]);
    assert_eq!(
        plan(&bare.car(1.0, true).build().unwrap(), ends.time_limit(std::time::Duration::MAX))
            .status(),
        Status::NoPath
    );
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn a_forklift_crosses_the_depot() {
    let bare =
        forklift(&[[0.0, 30.0], [0.0, 15.0]]).map(reference("data/maps/depot.yaml")).margin(0.1);
    for scene in drives(bare) {
        let plan =
            solved(&scene, PlanOptions::new().start(&[3.0, 3.0, 0.0]).goal(&[27.0, 8.5, 0.0]));
        assert!(plan.length() < Some(28.0), "{:?}", plan.length());
    }
}

#[test]
fn mistakes_in_a_drive_are_named() {
    for (text, cause) in [
        ("space = 'se3'\ndrive = 'differential'", "se2"),
        ("space = 'se2'\ndrive = 'ackermann'", "turning_radius"),
        ("space = 'se2'\ndrive = { turning_radius = 0 }", "differential"),
        ("space = 'se2'\ndrive = { turning_radius = 1, revers = false }", "reverse"),
    ] {
        let message = Scene::parse(text).unwrap_err().to_string();
        assert!(message.contains("line 2") && message.contains(cause), "{message}");
    }
}
