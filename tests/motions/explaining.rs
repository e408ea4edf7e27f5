//! What must be removed for a path.

use std::time::Duration;

use cellgraph::{Changes, PlanOptions, Scene, SceneBuilder, Shape, Status};

use crate::common::{Folder, example};
use crate::plan;

#[track_caller]
fn blockers(scene: &Scene, options: PlanOptions, status: Status) -> Vec<String> {
    let plan = plan(scene, options.explain(true));
    assert_eq!((plan.status(), plan.path().len()), (status, 0));
    let without = scene
        .changed(plan.blockers().iter().fold(Changes::new(), |it, name| it.remove(name)))
        .unwrap();
    assert_eq!(without.check(plan.path_without()).unwrap().collision, None);
    assert!(scene.check(plan.path_without()).unwrap().collision.is_some());
    assert!(plan.picture().unwrap().contains("the path without"));
    plan.blockers().into()
}

/// Three rows of shelves, each with a gap at another place. One more shelf closes the last gap.
fn shelves(bare: SceneBuilder, shape: impl Fn([f64; 2], [f64; 2]) -> Shape) -> Scene {
    let places = (0..3).flat_map(|row| (0..7).map(move |at| (row, at))).filter(|it| it.1 != 5);
    let rows = places.fold(bare, |it, (row, at)| {
        let (x, y) = (4.0 + f64::from(row) * 0.5, f64::from(at) * 2.0);
        it.obstacle(shape([x, y - 0.3], [x + 0.6, y + 2.3]).name(&format!("shelf {row} {at}")))
    });
    let rows = rows.obstacle(shape([4.0, 10.0], [5.0, 12.0]).name("the one"));
    rows.obstacle(shape([8.0, 0.0], [9.0, 9.0]).name("aside")).build().unwrap()
}

#[test]
fn the_one_shelf_of_twenty_that_closes_the_way_is_named() {
    let (floor, robot) = ([[0.0, 12.0], [0.0, 14.0]], Shape::cuboid([-0.3, -0.2], [0.3, 0.2]));
    let solid = |[a, b]: [f64; 2], [c, d]: [f64; 2]| Shape::cuboid([a, b, -1.0], [c, d, 3.0]);
    for (scene, rest) in [
        (shelves(SceneBuilder::euclidean(&floor).robot(robot.clone()), Shape::cuboid), &[][..]),
        (shelves(SceneBuilder::se2(&floor).robot(robot.clone()), Shape::cuboid), &[0.0]),
        (shelves(SceneBuilder::se2(&floor).robot(robot).car(1.0, true), Shape::cuboid), &[0.0]),
        (shelves(SceneBuilder::euclidean(&[floor[0], floor[1], [0.0, 2.0]]), solid), &[1.0]),
    ] {
        let [start, goal] = [1.0, 11.0].map(|x| [&[x, 2.0][..], rest].concat());
        let options = PlanOptions::new().start(&start).goal(&goal).time_limit(Duration::MAX);
        assert_eq!(blockers(&scene, options, Status::NoPath), ["the one"]);
    }
}

#[test]
fn a_blocked_goal_needs_its_own_obstacles_and_those_on_the_way() {
    let scene = Scene::read(example("shelf.toml")).unwrap();
    let lid = Shape::cuboid([0.7, 0.1, 0.66], [0.75, 0.3, 0.8]).name("carton");
    let scene = scene.changed(Changes::new().add_obstacle(lid)).unwrap();
    assert_eq!(blockers(&scene, PlanOptions::new(), Status::GoalBlocked), ["carton"]);
    let walls = [("wall", 1.0), ("crate", 2.9)]
        .map(|(name, x)| Shape::cuboid([x, -1.0], [x + 0.2, 5.0]).name(name));
    let scene =
        walls.into_iter().fold(SceneBuilder::euclidean(&[[0.0, 4.0]; 2]), SceneBuilder::obstacle);
    let options = PlanOptions::new().start(&[0.5, 1.0]).goal(&[3.0, 1.0]);
    assert_eq!(blockers(&scene.build().unwrap(), options, Status::GoalBlocked), ["wall", "crate"]);
}

#[test]
fn the_command_mentions_the_option_and_says_where_nothing_helps() {
    let (folder, scene) = (Folder::new(), example("shelf.toml"));
    let run = |options: &[&str]| folder.run(&[&["plan", &*scene][..], options].concat());
    assert!(run(&["--time-limit", "0"]).exits(1).stdout.contains("--explain"));
    assert!(
        run(&["--goal=4,0,0,0,0,0", "--explain"])
            .exits(1)
            .stdout
            .contains("no obstacles were found")
    );
    let answer = run(&["--goal=0,1.9,0,0,0,0", "--explain", "--json"]).exits(1).json();
    assert!(
        answer["blockers"].as_array().unwrap().contains(&answer["obstacle"])
            && answer["path_without"].is_array()
    );
    assert!(run(&["--explain", "--json"]).exits(0).json().get("blockers").is_none());
}
