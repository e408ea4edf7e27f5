//! The cell graph of an arm.

use cellgraph::{
    BuildOptions, Coverage, Engine, EngineOptions, Input, Sampler, Scene, SceneBuilder, Shape,
    States,
};
use cellgraph_host::gpu::device;
use fastrand::Rng;

use crate::common::{Folder, example};
use crate::random::Robot;
use crate::{Urdf, hit};

fn engines() -> [Engine; 2] {
    [cellgraph::Device::Cpu, device::under_test()]
        .map(|it| Engine::with_options(&EngineOptions::new().device(it)).unwrap())
}

/// The vector of each sample.
fn words(engine: &Engine, scene: &Scene, coverage: Coverage) -> Vec<String> {
    let built = engine
        .build(Input::Scene(scene.clone()), &BuildOptions::new().labels(true).coverage(coverage))
        .unwrap();
    built.labels.iter().map(|&cell| built.graph.cells().word(cell as usize)).collect()
}

#[test]
fn random_robots_have_the_same_cells_on_every_device_and_for_parry() {
    let (mut random, [cpu, gpu], mut free) = (Rng::with_seed(8), engines(), 0);
    for robot in (0..25).map(|_| Robot::new(&mut random.fork())) {
        let states = Vec::from_iter((0..150).map(|seed| robot.state(&mut Rng::with_seed(seed))));
        let points = Coverage::Points(States::new(&robot.scene, states.concat()).unwrap());
        for coverage in [Coverage::Random(Sampler::Uniform, Some(200)), points.clone()] {
            assert_eq!(
                words(&gpu, &robot.scene, coverage.clone()),
                words(&cpu, &robot.scene, coverage)
            );
        }
        for (state, word) in states.iter().zip(words(&cpu, &robot.scene, points)) {
            let ([world, own], (obstacles, last)) =
                (robot.distances(state), word.split_at(word.len() - 1));
            assert_eq!(!word.contains('0'), hit(&robot.scene, &[state]).is_none());
            assert!(
                (world - robot.margin).abs() < 1e-4
                    || obstacles.contains('0') == (world < robot.margin)
            );
            assert!(own > 0.0 && own < 1e-4 || (last == "0") == (own <= 0.0));
            free += usize::from(!word.contains('0'));
        }
        assert_eq!(gpu.free(&robot.scene, &states).unwrap(), robot.scene.free(&states).unwrap());
    }
    assert!((500..3300).contains(&free), "{free}");
}

#[test]
fn what_lies_wholly_within_something_touches_it() {
    let folder = Folder::new();
    let cube = |half: f64| cellgraph_scene::shapes::box_triangles(&[-half; 3], &[half; 3]).to_vec();
    let corners = String::from_iter(
        cube(0.5).as_flattened().iter().map(|[x, y, z]| format!("v {x} {y} {z}\n")),
    );
    folder.write(
        "cube.obj",
        corners
            + &String::from_iter(
                (0..12).map(|at| format!("f {} {} {}\n", 3 * at + 1, 3 * at + 2, 3 * at + 3)),
            ),
    );
    let urdf = Urdf::new().link(
        "cube",
        "base",
        "prismatic",
        "0 0 0",
        "1 0 0",
        "<geometry><mesh filename='cube.obj'/></geometry>",
    );
    let scene = SceneBuilder::arm(folder.write("cube.urdf", urdf.text()));
    let scene = scene
        .obstacle(Shape::ball([-2.0, 0.0, 0.0], 0.01))
        .obstacle(Shape::mesh(cube(0.8)).translate([2.0, 0.0, 0.0]))
        .build()
        .unwrap();
    for engine in engines() {
        let points = Coverage::Points(States::new(&scene, vec![-2.0, 0.0, 2.0, 9.0]).unwrap());
        assert_eq!(words(&engine, &scene, points), ["011", "111", "101", "111"]);
    }
}

#[test]
fn the_labels_give_each_obstacle_s_share() {
    let folder = Folder::new();
    let urdf = Urdf::new().link(
        "ball",
        "base",
        "prismatic",
        "0 0 0",
        "1 0 0",
        "<geometry><sphere radius='0.25'/></geometry>",
    );
    let slab =
        |from: f64, to: f64, name| Shape::cuboid([from, -1.0, -1.0], [to, 1.0, 1.0]).name(name);
    let scene = SceneBuilder::arm(folder.write("ball.urdf", urdf.text()));
    let scene = scene
        .obstacle(slab(0.0, 0.5, "a"))
        .obstacle(slab(-2.0, -1.5, "b"))
        .obstacle(slab(0.5, 1.0, "a"))
        .build()
        .unwrap();
    assert_eq!(scene.constraints().unwrap(), ["a", "b", "self"]);
    let [cpu, gpu] = engines();
    let uniform = words(&cpu, &scene, Coverage::Random(Sampler::Uniform, Some(40_000)));
    for (word, share) in [("011", 1.5 / 6.0), ("101", 1.0 / 6.0)] {
        assert!(
            (uniform.iter().filter(|it| *it == word).count() as f64 / 4e4 - share).abs() < 0.01
        );
    }
    let lines =
        |engine, count| words(engine, &scene, Coverage::Random(Sampler::Lines, Some(count)));
    assert_eq!(lines(&cpu, 300)[..100], lines(&gpu, 100));
}

#[test]
fn a_saved_graph_belongs_to_its_arm() {
    let (folder, file) = (Folder::new(), example("shelf.toml"));
    let summary = folder
        .run(&["build", &file, "--samples", "3000", "--sampler", "lines", "-o", "a.npz", "--json"])
        .exits(0)
        .json();
    assert!(summary["edges"].as_u64() >= summary["cells"].as_u64());
    let (graph, scene) =
        (cellgraph::Graph::open(folder.path("a.npz")).unwrap(), Scene::read(&file).unwrap());
    let locate =
        |scene: &Scene| Engine::new()?.locate(&graph, scene, &States::new(scene, vec![0.0; 6])?);
    assert_eq!(locate(&scene).unwrap(), [Some(graph.cells().len() as u32 - 1)]);
    assert!(
        locate(
            &scene.changed(cellgraph::Changes::new().translate("soup", [0.0, 0.0, 2.0])).unwrap()
        )
        .is_err()
    );
    folder.run(&["build", &file, "--exact"]).refused(&["shelf.toml", "sampled"]);
}
