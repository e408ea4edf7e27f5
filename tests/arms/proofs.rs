//! Proofs that an arm has no path, at thresholds that are known in closed form.

use std::time::Duration;

use cellgraph::{Engine, Plan, PlanOptions, SceneBuilder, Shape, Status};
use cellgraph_planner::Answer;
use cellgraph_planner::subdivision::Subdivision;
use fastrand::Rng;

use crate::common::{Folder, example};
use crate::random::Robot;
use crate::{Urdf, hit};

fn plan(scene: SceneBuilder, start: &[f64], goal: &[f64]) -> Plan {
    let options = PlanOptions::new().start(start).goal(goal).time_limit(Duration::MAX);
    Engine::new().unwrap().plan(&scene.build().unwrap(), &options).unwrap()
}

const BALL: &str = "<origin xyz='1 0 0'/><geometry><sphere radius='0.1'/></geometry>";

/// The tip of two links of length 1 reaches at least 2 cos(1) from the base, past a wall from outside.
#[test]
fn an_elbow_folds_past_a_wall_or_cannot() {
    let (folder, least) = (Folder::new(), 2.0 * 1f64.cos() + 0.1);
    let urdf = Urdf::new()
        .link("upper", "base", "revolute", "0 0 0", "0 0 1", "")
        .link("tip", "upper", "revolute", "1 0 0", "0 0 1", BALL);
    let arm = SceneBuilder::arm(folder.write("arm.urdf", urdf.limits(2.0).text()));
    for (from, status) in [(least + 0.01, Status::Solved), (least - 0.02, Status::NoPath)] {
        let walls = [([from, 0.0, -1.0], [3.0, 0.0, 1.0]), ([-3.0, 0.0, -1.0], [0.0, 0.0, 1.0])];
        let scene = walls
            .into_iter()
            .fold(arm.clone(), |it, (a, b)| it.obstacle(Shape::cuboid(a, b).name("wall")));
        let plan = plan(scene, &[-1.0, 0.0], &[1.0, 0.0]);
        assert_eq!(
            (plan.status(), plan.blockers().len()),
            (status, usize::from(status == Status::NoPath))
        );
    }
}

#[test]
fn a_continuous_joint_goes_round_unless_both_ways_are_shut() {
    let folder = Folder::new();
    let urdf = Urdf::new().link("tip", "base", "continuous", "0 0 0", "0 0 1", BALL);
    let one = SceneBuilder::arm(folder.write("arm.urdf", urdf.text()))
        .obstacle(Shape::ball([1.0, 0.0, 0.0], 0.05));
    for (x, status) in [(-1.151, Status::Solved), (-1.149, Status::NoPath)] {
        assert_eq!(
            plan(one.clone().obstacle(Shape::ball([x, 0.0, 0.0], 0.05)), &[-1.0], &[1.0]).status(),
            status
        );
    }
}

#[test]
fn what_stops_the_upper_arm_stops_the_whole() {
    let heron =
        SceneBuilder::arm(example("arm/heron.urdf")).srdf(example("arm/heron.srdf")).group("arm");
    // The upper arm's hub sticks out 0.16 from the first axis, and that joint cannot go round.
    let post = |y: f64| {
        heron.clone().obstacle(Shape::cuboid([-0.02, y, 0.2], [0.02, 0.3, 0.3]).name("post"))
    };
    let [start, goal] = [-1.5, 1.5].map(|pan| [pan, 0.0, 0.0, 0.0, 0.0, 0.0]);
    let stopped = plan(post(0.13), &start, &goal);
    assert_eq!((stopped.status(), stopped.blockers()), (Status::NoPath, &["post".to_owned()][..]));
    assert_eq!(plan(post(0.18), &start, &goal).status(), Status::Solved);
}

#[test]
fn no_path_that_was_constructed_is_proved_away() {
    let (mut random, mut tried) = (Rng::with_seed(4), 0);
    for robot in (0..60).map(|_| Robot::new(&mut random.fork())) {
        let mut chain = Vec::<Vec<f64>>::new();
        for state in (0..40).map(|seed| robot.state(&mut Rng::with_seed(seed))) {
            if hit(&robot.scene, &[chain.last().unwrap_or(&state), &state]).is_none() {
                chain.push(state);
            }
        }
        let Some(goal) =
            chain.iter().find(|state| hit(&robot.scene, &[&chain[0], state]).is_some())
        else {
            continue;
        };
        let scene = cellgraph_formats::scene::read(&robot.folder.path("scene.toml")).unwrap();
        let answer =
            Subdivision::new(&scene, &[chain[0].clone(), goal.clone()]).keep_up(16_000).unwrap();
        assert!(!matches!(answer, Some(Answer::NoPath(_))));
        tried += 1;
    }
    assert!(tried > 15, "{tried}");
}
