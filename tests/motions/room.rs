//! The preferred margin.

use cellgraph::{PlanOptions, Scene, SceneBuilder, Shape};

use crate::common::example;
use crate::{along, solved};

const HALL: [[f64; 2]; 2] = [[-8.0, 8.0], [-8.0, 8.0]];

/// Each robot with the rest of its state, among some boxes.
fn robots(boxes: &[([f64; 2], [f64; 2])]) -> Vec<(SceneBuilder, &'static [f64])> {
    let flat = |bare: SceneBuilder| {
        boxes.iter().fold(bare, |it, &(a, b)| it.obstacle(Shape::cuboid(a, b)))
    };
    let solid = boxes
        .iter()
        .fold(SceneBuilder::euclidean(&[HALL[0], HALL[1], [0.0, 1.0]]), |it, &([a, b], [c, d])| {
            it.obstacle(Shape::cuboid([a, b, -5.0], [c, d, 5.0]))
        });
    let cart = flat(SceneBuilder::se2(&HALL)).robot(Shape::cuboid([-0.3, -0.2], [0.3, 0.2]));
    vec![
        (flat(SceneBuilder::euclidean(&HALL)), &[]),
        (flat(SceneBuilder::euclidean(&HALL)).robot(Shape::ball([0.0; 2], 0.2)), &[]),
        (solid, &[0.5]),
        (cart.clone(), &[0.0]),
        (cart.clone().differential(), &[0.0]),
        (cart.car(1.0, true), &[0.0]),
    ]
}

fn ends(rest: &[f64], y: f64) -> PlanOptions {
    let [start, goal] = [-6.0, 6.0].map(|x| [&[x, y][..], rest].concat());
    PlanOptions::new().start(&start).goal(&goal)
}

#[test]
fn a_path_keeps_it_where_there_is_room() {
    for (bare, rest) in robots(&[([-3.0, -9.0], [-2.0, 1.0]), ([2.0, -1.0], [3.0, 9.0])]) {
        let [tight, wide] = [0.0, 0.6].map(|it| {
            solved(
                &bare.clone().margin(0.05).preferred_margin(it).build().unwrap(),
                ends(rest, 0.0),
            )
        });
        assert!(
            wide.clearance() > Some(0.59) && !wide.is_shortest(),
            "{:?} {:?}",
            wide.clearance(),
            wide.path()
        );
        assert!(wide.length().unwrap() < 1.2 * tight.length().unwrap() && wide.path().len() < 60);
    }
}

#[test]
fn it_runs_midway_through_a_door_and_keeps_it_elsewhere() {
    for (bare, rest) in robots(&[([-1.0, -9.0], [1.0, -0.5]), ([-1.0, 0.5], [1.0, 9.0])]) {
        let scene = bare.margin(0.05).preferred_margin(0.8).build().unwrap();
        let states = along(&scene, solved(&scene, ends(rest, 3.0)).path(), 20);
        for (state, gap) in states.iter().zip(scene.distance(&states).unwrap()) {
            assert!(state[0].abs() > 0.8 || state[1].abs() < 0.1, "{state:?}");
            assert!(state[0].abs() < 2.5 || gap > 0.75, "{state:?}");
        }
    }
}

#[test]
fn a_wide_way_is_taken_if_it_is_little_longer() {
    for (height, is_through) in [(0.8, false), (6.0, true)] {
        let (bare, rest) =
            robots(&[([-1.0, -9.0], [1.0, -0.2]), ([-1.0, 0.2], [1.0, height])]).remove(0);
        let plan = solved(&bare.preferred_margin(0.5).build().unwrap(), ends(rest, 0.0));
        assert_eq!(plan.clearance() < Some(0.21), is_through);
    }
}

#[test]
fn an_arm_keeps_it_too() {
    let bare =
        SceneBuilder::arm(example("arm/heron.urdf")).srdf(example("arm/heron.srdf")).group("arm");
    let bare = bare.obstacle(Shape::cylinder(0.05, 1.0).translate([0.6, 0.0, 0.1]));
    for seed in 0..4 {
        let [start, goal] = [-1.0, 1.0].map(|pan| [pan, 0.8, 1.0, 0.0, 0.5, 0.0]);
        let scene: Scene = bare.clone().preferred_margin(0.08).build().unwrap();
        let plan = solved(&scene, PlanOptions::new().start(&start).goal(&goal).seed(seed));
        assert!(plan.clearance() > Some(0.079), "{:?}", plan.clearance());
    }
}
