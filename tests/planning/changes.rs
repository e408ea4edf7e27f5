//! Scenes that change, and plans that are made again.

use std::collections::BTreeMap;

use cellgraph::{Changes, Engine, Method, Plan, PlanOptions, Scene, SceneBuilder, Shape, Status};
use fastrand::Rng;

use crate::common::{Folder, example};

fn plan(scene: &Scene, options: PlanOptions) -> Plan {
    Engine::new().unwrap().plan(scene, &options).unwrap()
}

fn post(name: &str, [x, y]: [f64; 2], is_solid: bool) -> Shape {
    match is_solid {
        true => Shape::cuboid([-0.1, -0.1, 0.0], [0.1, 0.1, 1.0]).translate([x, y, 0.0]),
        false => Shape::cuboid([-0.1; 2], [0.1; 2]).translate([x, y]),
    }
    .name(name)
}

#[test]
fn a_changed_scene_answers_as_one_that_is_made_afresh() {
    let (square, bar) = ([[-1.0, 1.0]; 2], Shape::cuboid([-0.2, -0.05], [0.2, 0.05]));
    let arm = SceneBuilder::arm(example("arm/heron.urdf")).srdf(example("arm/heron.srdf"));
    for (bare, is_solid) in [
        (SceneBuilder::euclidean(&square).robot(bar.clone()), false),
        (SceneBuilder::se2(&square).robot(bar.clone()), false),
        (SceneBuilder::se2(&square).robot(bar).obstacle(post("far", [5.0; 2], true)), true),
        (arm.group("arm"), true),
    ] {
        let (mut random, mut posts, mut blocked) = (Rng::with_seed(1), BTreeMap::new(), 0);
        let mut scene = bare.clone().build().unwrap();
        for _ in 0..60 {
            let (name, place) =
                (format!("p{}", random.usize(..24)), [(); 2].map(|()| 3.0 * random.f64() - 1.5));
            let changes = match posts.insert(name.clone(), place) {
                None => Changes::new().add_obstacle(post(&name, place, is_solid)),
                Some(_) if random.bool() => {
                    Changes::new().remove(&posts.remove_entry(&name).unwrap().0)
                }
                Some(_) if is_solid => Changes::new().translate(&name, [place[0], place[1], 0.0]),
                Some(_) => Changes::new().translate(&name, place),
            };
            scene = scene.changed(changes).unwrap();
            let fresh = posts
                .iter()
                .fold(bare.clone(), |it, (name, &at)| it.obstacle(post(name, at, is_solid)));
            let path = [(); 2].map(|()| {
                Vec::from_iter((0..scene.state_length()).map(|_| 2.0 * random.f64() - 1.0))
            });
            let [own, expected] =
                [&scene, &fresh.build().unwrap()].map(|it| it.check(&path).unwrap().collision);
            assert_eq!(own.is_some(), expected.is_some());
            if let Some((own, expected)) = own.zip(expected).filter(|it| it.1.fraction > 0.0) {
                assert!(
                    own.obstacle == expected.obstacle
                        && (own.fraction - expected.fraction).abs() < 1e-5
                );
                blocked += 1;
            }
        }
        assert!(blocked > 2, "{blocked}");
    }
}

#[test]
fn a_plan_keeps_to_the_last_unless_another_is_a_tenth_shorter() {
    let square = [[-5.0, 5.0]; 2];
    for (bare, rest) in
        [(SceneBuilder::euclidean(&square), &[][..]), (SceneBuilder::se2(&square), &[0.0])]
    {
        let state = |x: f64, y: f64| [&[x, y][..], rest].concat();
        let scene = bare.obstacle(Shape::cuboid([-1.0; 2], [1.0; 2]).name("rack")).build().unwrap();
        let ends = |y| PlanOptions::new().start(&state(-3.0, y)).goal(&state(3.0, 0.0));
        let is_above = |plan: &Plan| plan.path()[1][1] > 0.0;
        let old = plan(&scene, ends(0.5));
        let side = if is_above(&old) { 1.0 } else { -1.0 };
        let again = plan(&scene, ends(-0.02 * side).near(old.path()));
        assert_eq!((is_above(&again), again.method()), (is_above(&old), Method::Near));
        for (height, keeps) in [(1.05, true), (4.0, false)] {
            let [low, high] = if side > 0.0 { [0.0, height] } else { [-height, 0.0] };
            let grown = Changes::new().add_obstacle(Shape::cuboid([-0.1, low], [0.1, high]));
            let later = scene.changed(grown).unwrap();
            let again = plan(&later, ends(0.0).near(old.path()));
            assert_eq!(later.check(again.path()).unwrap().collision, None);
            assert_eq!(is_above(&again) == is_above(&old), keeps, "{:?}", again.path());
        }
        let empty = scene.changed(Changes::new().remove("rack")).unwrap();
        let detour = [state(-3.0, 0.0), state(0.0, 4.0), state(3.0, 0.0)];
        assert_eq!(plan(&empty, ends(0.0).near(&detour)).path().len(), 2);
    }
}

#[test]
fn an_end_within_the_margin_is_explained_or_left() {
    let square = [[-5.0, 5.0]; 2];
    for (bare, rest) in
        [(SceneBuilder::euclidean(&square), &[][..]), (SceneBuilder::se2(&square), &[0.0])]
    {
        let state = |x: f64, y: f64| [&[x, y][..], rest].concat();
        let bare = bare.robot(Shape::ball([0.0; 2], 0.2)).margin(0.1);
        let scene = bare.obstacle(Shape::cuboid([-1.0; 2], [1.0; 2]).name("rack")).build().unwrap();
        let ends = PlanOptions::new().start(&state(-1.28, 0.5)).goal(&state(1.22, 0.0));
        let blocked = plan(&scene, ends.clone());
        assert_eq!((blocked.status(), blocked.obstacle()), (Status::StartBlocked, Some("rack")));
        let point = blocked.point().unwrap();
        assert!(
            (blocked.distance().unwrap() - 0.08).abs() < 1e-3
                && (point[0] + 1.0).hypot(point[1] - 0.5) < 1e-3
        );
        let relaxed = plan(&scene, ends.clone().relax_ends(true));
        let (path, last) = (relaxed.path(), relaxed.path().len() - 1);
        for (part, least) in
            [(&path[..2], 0.04), (&path[1..last], 0.099), (&path[last - 1..], 0.01)]
        {
            assert!(scene.check(part).unwrap().clearance.unwrap() >= least);
        }
        let touching = plan(&scene, ends.start(&state(-1.2, 0.5)).relax_ends(true));
        assert_eq!(touching.status(), Status::StartBlocked);
    }
}

#[test]
fn flat_shapes_stand_up_among_solid_ones() {
    let folder = Folder::new();
    folder.write("floor.map", "type octile\nheight 3\nwidth 5\nmap\n.....\n..@..\n.....\n");
    let robot = "[[robot]]\ncylinder = { radius = 0.2, height = 0.5 }\ntranslate = [0, 0, 1]";
    let beam = |z: f64| format!("[[obstacle]]\nbox = {{ min = [3.4, 0, {z}], max = [3.6, 3, 9] }}");
    for (z, blocker) in [(1.3, None), (1.2, Some("obstacle 1"))] {
        let text = format!("space = 'se2'\nmap = 'floor.map'\n{robot}\n{}", beam(z));
        let scene = Scene::read(folder.write("scene.toml", text)).unwrap();
        let ends = [[0.5, 1.5, 0.0], [4.5, 1.5, 0.0]];
        assert_eq!(scene.check(&ends).unwrap().collision.unwrap().obstacle, "the map");
        let hit = scene.check(&ends.map(|[x, ..]| [x, 0.5, 0.0])).unwrap().collision;
        assert_eq!(hit.as_ref().map(|hit| &*hit.obstacle), blocker);
    }
}

#[test]
fn a_body_keeps_clear_of_every_ball_of_a_cloud() {
    let mut random = Rng::with_seed(5);
    let mut point = || [(); 3].map(|()| 2.0 * random.f64() - 1.0);
    let points = Vec::from_iter((0..2000).map(|_| point()));
    let bare = SceneBuilder::euclidean(&[[-1.0, 1.0]; 3]).robot(Shape::ball([0.0; 3], 0.03));
    let scene = bare.obstacle(Shape::cloud(points.clone(), 0.02)).build().unwrap();
    for state in (0..200).map(|_| point()) {
        let gaps = points.iter().map(|&it| glam::DVec3::from(it).distance(state.into()) - 0.05);
        let gap = gaps.fold(f64::INFINITY, f64::min).max(0.0);
        assert_eq!(scene.free(&[state]).unwrap(), [gap > 0.0]);
        assert!((0.99 * gap..=gap).contains(&scene.distance(&[state]).unwrap()[0]));
    }
}
