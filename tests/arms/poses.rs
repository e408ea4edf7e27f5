//! Pose goals, cones on a link, and things that are picked up.

use cellgraph::{Changes, Engine, PlanOptions, PoseGoal, Scene, SceneBuilder, Shape, Status};
use fastrand::Rng;
use glam::{DMat4, DQuat, DVec3};

use crate::common::{Folder, example, reference};
use crate::hit;
use crate::planning::solved;

const HOME: [f64; 6] = [0.0, -0.6, 1.8, 0.0, 1.2, 0.0];
const DOWN: [f64; 4] = [0.0, 1.0, 0.0, 0.0];

fn pose(scene: &Scene, link: &str, state: &[f64]) -> (DQuat, DVec3) {
    let matrix = DMat4::from_cols_array_2d(&scene.pose(link, &[state]).unwrap()[0]).transpose();
    (DQuat::from_mat4(&matrix), matrix.w_axis.truncate())
}

fn goal_of(scene: &Scene, link: &str, state: &[f64]) -> PoseGoal {
    let (rotation, position) = pose(scene, link, state);
    PoseGoal::new(link, position.into()).rotation(rotation.into())
}

#[track_caller]
fn assert_same_pose(scene: &Scene, link: &str, states: [&[f64]; 2]) {
    let [a, b] = states.map(|state| pose(scene, link, state));
    assert!(a.1.distance(b.1) <= 1e-5 && (a.0.inverse() * b.0).xyz().length() <= 0.5e-4);
}

fn along(scene: &Scene, path: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let places = path.windows(2).flat_map(|pair| (0..=20).map(move |at| (pair, f64::from(at))));
    places.map(|(pair, at)| scene.interpolate(&pair[0], &pair[1], at / 20.0).unwrap()).collect()
}

fn assert_solves_random_poses(scene: &Scene, link: &str, limits: &[[f64; 2]]) {
    let mut random = Rng::with_seed(1);
    let draw = |_| Vec::from_iter(limits.iter().map(|[a, b]| a + random.f64() * (b - a)));
    let mut states = Vec::from_iter((0..500).map(draw));
    states.retain(|state| scene.free(&[state]).unwrap()[0]);
    let goals = Vec::from_iter(states.iter().map(|state| goal_of(scene, link, state)));
    let found = scene.ik_many(&goals, 1).unwrap();
    let misses = found.iter().filter(|it| it.is_empty()).count();
    assert!(states.len() > 200 && 200 * misses <= states.len(), "{misses} of {}", states.len());
    for (state, solution) in states.iter().zip(&found).filter(|it| !it.1.is_empty()) {
        assert_same_pose(scene, link, [state, &solution[0]]);
        assert_eq!(hit(scene, &[&solution[0]]), None);
    }
}

fn heron() -> SceneBuilder {
    SceneBuilder::arm(example("arm/heron.urdf")).srdf(example("arm/heron.srdf")).group("arm")
}

#[test]
fn reachable_poses_are_solved() {
    assert_solves_random_poses(&heron().build().unwrap(), "tool", &[[-1.9, 1.9]; 6]);
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn the_panda_reaches_its_goals_as_poses() {
    let file = |name: &str| reference(&format!("data/robots/panda/{name}"));
    let panda = || SceneBuilder::arm(file("panda.urdf")).srdf(file("panda.srdf"));
    let mut limits = [[-2.89, 2.89]; 7];
    (limits[1], limits[3], limits[5]) = ([-1.76, 1.76], [-3.07, -0.07], [-0.01, 3.75]);
    assert_solves_random_poses(&panda().build().unwrap(), "panda_hand", &limits);
    for (family, number) in ["bookshelf_thin", "box", "cage"].into_iter().zip(1..) {
        let [world, request] = ["scene", "request"]
            .map(|kind| file(&format!("problems/{family}/{kind}{number:04}.yaml")));
        let scene = panda().world(world).request(request).build().unwrap();
        let goal = solved(&scene, PlanOptions::new()).path().last().unwrap().clone();
        let plan = solved(&scene, PlanOptions::new().pose(goal_of(&scene, "panda_hand", &goal)));
        assert_same_pose(&scene, "panda_hand", [&goal, plan.path().last().unwrap()]);
    }
}

#[test]
fn a_failure_says_whether_the_pose_is_out_of_reach_or_blocked() {
    let run = |position: &str| {
        let goal = format!("{{ link = 'tool', position = {position} }}");
        Folder::new()
            .run(&["plan", &example("shelf.toml"), "--goal", &goal, "--json"])
            .exits(1)
            .json()
    };
    assert_eq!(run("[3, 0, 0]")["status"], "goal-unreachable");
    let blocked = run("[0.5, 0, -0.1]");
    assert_eq!([&blocked["status"], &blocked["obstacle"]], ["goal-blocked", "table"]);
}

#[test]
fn an_approach_is_straight_and_does_not_turn() {
    let (scene, end) = (Scene::read(example("shelf.toml")).unwrap(), DVec3::new(0.4, 0.2, 0.1));
    let goal = PoseGoal::new("tool", end.into()).rotation(DOWN).approach([0.0, 0.0, -0.15]);
    let plan = solved(&scene, PlanOptions::new().pose(goal));
    let poses = along(&scene, plan.path()).into_iter().rev().map(|it| pose(&scene, "tool", &it));
    let last = Vec::from_iter(poses.take_while(|(_, place)| place.z < end.z + 0.1499));
    assert!(last.len() > 20 && last[0].1.distance(end) < 1e-5);
    for (rotation, place) in last {
        assert!((place - end).truncate().length() < 1e-3);
        assert!(rotation.angle_between(DQuat::from_array(DOWN)) < 5e-3);
    }
}

#[test]
fn a_cone_keeps_a_link_upright_between_the_states_too() {
    let wall = Shape::cuboid([0.3, -0.01, 0.0], [0.7, 0.01, 0.4]);
    let scene =
        heron().obstacle(wall).keep_link_in("tool", [0.0, 0.0, 1.0], [0.0, 0.0, -1.0], 10.0);
    let scene = scene.build().unwrap();
    let [left, right] = [0.3, -0.3].map(|y| PoseGoal::new("tool", [0.45, y, 0.1]).rotation(DOWN));
    let start = scene.ik(&left, 1).unwrap().remove(0);
    let plan = solved(&scene, PlanOptions::new().start(&start).pose(right));
    for state in along(&scene, plan.path()) {
        assert!((pose(&scene, "tool", &state).0 * DVec3::Z).z <= -10f64.to_radians().cos());
    }
    // Both ends point down, but the wrist turns over in between.
    let mut flipped = start.clone();
    (flipped[3], flipped[4]) = (if start[3] > 0.0 { -2.99 } else { 2.99 }, -start[4]);
    assert_eq!(scene.free(&[&start, &flipped]).unwrap(), [true; 2]);
    assert_eq!(hit(&scene, &[&start, &flipped]).unwrap(), "tool on cone 1");
}

#[test]
fn what_is_picked_up_moves_with_the_link_until_it_is_put_down() {
    let bare = heron().build().unwrap();
    let mut turned = HOME;
    turned[0] = 1.0;
    let ahead = |state: &[f64]| {
        let (rotation, place) = pose(&bare, "tool", state);
        (place + rotation * DVec3::Z * 0.2).to_array()
    };
    let ball = |name, state: &[f64]| Shape::ball(ahead(state), 0.03).name(name);
    let scene =
        heron().obstacle(ball("can", &HOME)).obstacle(ball("vase", &turned)).build().unwrap();
    let held = scene.changed(Changes::new().attach("can", "tool").at(&HOME)).unwrap();
    assert_eq!(hit(&scene, &[&HOME, &turned]), None);
    assert_eq!(hit(&held, &[&HOME, &turned]).unwrap(), "can on vase");
    let aside = Vec::from_iter(HOME.iter().zip(turned).map(|(a, b)| 2.0 * a - b));
    let dropped = held.changed(Changes::new().detach("can").at(&aside)).unwrap();
    let fresh = heron().obstacle(ball("can", &aside)).obstacle(ball("vase", &turned));
    let [own, expected] =
        [dropped, fresh.build().unwrap()].map(|it| it.distance(&[&aside]).unwrap()[0]);
    assert!((own / expected - 1.0).abs() < 0.01);
    let status = Engine::new().unwrap().plan(&held, &PlanOptions::new().start(&HOME).goal(&turned));
    assert_eq!(status.unwrap().status(), Status::GoalBlocked);
}

#[test]
fn a_cloud_blocks_as_its_balls_do() {
    let mut random = Rng::with_seed(2);
    let points = Vec::from_iter(
        (0..600).map(|_| [0.5 + 0.1 * random.f64(), random.f64() - 0.5, random.f64()]),
    );
    let balls = points.iter().fold(heron(), |it, &point| it.obstacle(Shape::ball(point, 0.004)));
    let scenes = [heron().obstacle(Shape::cloud(points.clone(), 0.004)), balls]
        .map(|it| it.build().unwrap());
    let mut blocked = 0;
    for _ in 0..150 {
        let ends = [(); 2].map(|()| [(); 6].map(|()| 2.4 * random.f64() - 0.9));
        let [cloud, balls] = scenes.each_ref().map(|scene| scene.check(&ends).unwrap());
        let [own, expected] =
            [&cloud, &balls].map(|it| it.collision.as_ref().map_or(2.0, |hit| hit.fraction));
        assert!((own - expected).abs() < 1e-4, "{cloud:?} {balls:?}");
        assert!(
            (cloud.clearance.unwrap() - balls.clearance.unwrap()).abs()
                <= 0.011 * balls.clearance.unwrap()
        );
        blocked += usize::from(own < 2.0);
    }
    assert!((20..130).contains(&blocked), "{blocked}");
}
