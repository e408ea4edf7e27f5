//! Plans of arms.

use std::time::Duration;

use cellgraph::{Engine, PlanOptions, Scene, SceneBuilder, Shape, Status};
use fastrand::Rng;

use crate::common::{Folder, example, reference};
use crate::random::Robot;
use crate::{Urdf, hit};

#[track_caller]
pub fn solved(scene: &Scene, options: PlanOptions) -> cellgraph::Plan {
    let plan = Engine::new().unwrap().plan(scene, &options.time_limit(Duration::MAX)).unwrap();
    assert_eq!(plan.status(), Status::Solved, "{:?} {:?}", plan.link(), plan.obstacle());
    assert_eq!(scene.check(plan.path()).unwrap().collision, None);
    plan
}

#[test]
fn the_example_is_solved_alike_by_every_instruction_set() {
    let folder = Folder::new();
    let path = |level: &str| {
        let output = folder
            .command(&["plan", &example("shelf.toml"), "--json"])
            .env("CELLGRAPH_SIMD", level)
            .output();
        serde_json::from_slice::<serde_json::Value>(&output.unwrap().stdout).unwrap()["path"].take()
    };
    assert!(path("portable").as_array().unwrap().len() > 2);
    assert_eq!(path("portable"), path("avx2"));
    let scene = Scene::read(example("shelf.toml")).unwrap().with_margin(0.008).unwrap();
    let plan = solved(&scene, PlanOptions::new());
    assert!(plan.clearance().unwrap() >= 0.008 && plan.self_clearance().unwrap() > 0.0);
    assert!(
        solved(&scene, PlanOptions::new().improve(Duration::from_millis(50))).length()
            <= plan.length()
    );
}

#[test]
fn the_paths_of_random_robots_touch_nothing_for_parry() {
    let (mut random, mut detours) = (Rng::with_seed(3), 0);
    let options = PlanOptions::new().time_limit(Duration::MAX);
    for robot in (0..40).map(|_| Robot::new(&mut random.fork())) {
        // A chain of free motions proves that there is a path.
        let mut chain = Vec::<Vec<f64>>::new();
        for state in (0..30).map(|seed| robot.state(&mut Rng::with_seed(seed))) {
            if hit(&robot.scene, &[chain.last().unwrap_or(&state), &state]).is_none() {
                chain.push(state);
            }
        }
        let [start, .., goal] = &chain[..] else { continue };
        let plan = solved(&robot.scene, options.clone().start(start).goal(goal));
        for (pair, step) in
            plan.path().windows(2).flat_map(|pair| (0..16).map(move |step| (pair, step)))
        {
            let [world, own] = robot.distances(
                &robot.scene.interpolate(&pair[0], &pair[1], f64::from(step) / 16.0).unwrap(),
            );
            assert!(world > robot.margin - 1e-4 && world.min(own) > 0.0);
        }
        detours += usize::from(plan.path().len() > 2);
    }
    assert!(detours > 5, "{detours}");
}

#[test]
fn a_snake_of_32_joints_gets_round_a_post() {
    let (folder, mut urdf) = (Folder::new(), Urdf::new());
    for number in 0..32 {
        let parent = if number == 0 { "base".into() } else { format!("l{}", number - 1) };
        let shape = "<origin xyz='0.025 0 0'/><geometry><box size='0.04 0.015 0.015'/></geometry>";
        urdf = urdf.link(
            &format!("l{number}"),
            &parent,
            "revolute",
            "0.05 0 0",
            ["0 0 1", "0 1 0"][number % 2],
            shape,
        );
    }
    let post = Shape::cylinder(0.05, 0.8).translate([0.9, 0.0, 0.0]);
    let scene = SceneBuilder::arm(folder.write("snake.urdf", urdf.limits(1.0).text()))
        .obstacle(post)
        .build()
        .unwrap();
    let [start, goal] =
        [-0.8, 0.8].map(|turn| Vec::from_iter((0..32).map(|at| if at == 0 { turn } else { 0.0 })));
    assert!(solved(&scene, PlanOptions::new().start(&start).goal(&goal)).path().len() > 2);
}

/// The hull of the fork would hold the peg, so only its triangles find the way.
#[test]
fn a_fork_of_one_mesh_passes_a_peg_between_its_tines() {
    let folder = Folder::new();
    let boxes = [
        ([0.0, -0.1, -0.02], [0.02, 0.1, 0.02]),
        ([0.0, -0.1, -0.02], [0.4, -0.08, 0.02]),
        ([0.0, 0.08, -0.02], [0.4, 0.1, 0.02]),
    ];
    let triangles = Vec::from_iter(
        boxes.iter().flat_map(|(low, high)| cellgraph_scene::shapes::box_triangles(low, high)),
    );
    let corners = triangles.iter().flatten().map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    let faces =
        (0..triangles.len()).map(|at| format!("f {} {} {}\n", 3 * at + 1, 3 * at + 2, 3 * at + 3));
    folder.write("fork.obj", String::from_iter(corners.chain(faces)));
    let urdf = Urdf::new().link("x", "base", "prismatic", "0 0 0", "1 0 0", "").link(
        "fork",
        "x",
        "prismatic",
        "0 0 0",
        "0 1 0",
        "<geometry><mesh filename='fork.obj'/></geometry>",
    );
    let peg = Shape::cylinder(0.07, 1.0).translate([0.2, 0.0, 0.0]);
    let scene = SceneBuilder::arm(folder.write("fork.urdf", urdf.limits(1.0).text()))
        .obstacle(peg)
        .build()
        .unwrap();
    assert!(
        solved(&scene, PlanOptions::new().start(&[0.0, 0.5]).goal(&[0.1, 0.0])).clearance()
            < Some(0.0101)
    );
}

#[test]
fn pictures_show_every_link_and_keep_names_as_text() {
    let (folder, name) = (Folder::new(), "a&amp;&lt;b");
    let urdf = Urdf::new().link("lift", "base", "prismatic", "0 0 0", "0 0 1", "").link(
        name,
        "lift",
        "continuous",
        "0 0 0",
        "0 0 1",
        "<origin xyz='1 0 0'/><geometry><box size='1 .1 .1'/></geometry>",
    );
    let scene = SceneBuilder::arm(folder.write("robot.urdf", urdf.text())).build().unwrap();
    let plan = solved(&scene, PlanOptions::new().start(&[0.0, 3.0]).goal(&[1.0, -2.0]));
    let picture = plan.picture().unwrap();
    assert_eq!(
        roxmltree::Document::parse(&picture)
            .unwrap()
            .descendants()
            .filter(|it| it.text() == Some("from above: x to the right, y up") && it.is_element())
            .count(),
        1
    );
    let binary = plan.animation().unwrap();
    let length = u32::from_le_bytes(binary[12..16].try_into().unwrap()) as usize;
    let document: serde_json::Value = serde_json::from_slice(&binary[20..20 + length]).unwrap();
    let moved = document["animations"][0]["channels"].as_array().unwrap().iter().map(|channel| {
        let node = &document["nodes"][channel["target"]["node"].as_u64().unwrap() as usize];
        [node["name"].as_str().unwrap(), channel["target"]["path"].as_str().unwrap()]
    });
    assert_eq!(Vec::from_iter(moved), [["a&<b", "rotation"], ["lift", "translation"]]);
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn the_panda_solves_motion_bench_maker() {
    let file = |name: &str| reference(&format!("data/robots/panda/{name}"));
    let mut lengths = Vec::new();
    for family in [
        "bookshelf_small",
        "bookshelf_tall",
        "bookshelf_thin",
        "box",
        "cage",
        "table_pick",
        "table_under_pick",
    ] {
        for number in 1..=5 {
            let [world, request] = ["scene", "request"]
                .map(|kind| file(&format!("problems/{family}/{kind}{number:04}.yaml")));
            let builder = SceneBuilder::arm(file("panda.urdf")).srdf(file("panda.srdf"));
            lengths.extend(
                solved(&builder.world(world).request(request).build().unwrap(), PlanOptions::new())
                    .length(),
            );
        }
    }
    lengths.sort_by(f64::total_cmp);
    assert!(lengths[lengths.len() / 2] < 5.5, "{lengths:?}");
}
