//! Whole scenes, on many seeds.

use cellgraph_host::backend::Options;
use cellgraph_host::gpu::device;
use cellgraph_planner::{Planner, Status};

use crate::common;
use crate::scenes::*;

const SEEDS: std::ops::Range<u64> = 0..20;

#[test]
fn the_examples_are_solved() {
    for name in ["warehouse", "sofa", "drone", "spacecraft", "lever"] {
        let scene = read(&common::example(&format!("{name}.toml")));
        assert!(SEEDS.into_iter().all(|seed| solve(&scene, seed).path.len() > 2), "{name}");
    }
}

#[test]
fn three_lines_have_seven_cells_and_nine_edges() {
    let scene = read(&common::example("three-lines.toml"));
    for plan in SEEDS.map(|seed| solve(&scene, seed)) {
        assert_eq!((plan.graph.cells.len(), plan.graph.edges.len()), (7, 9));
    }
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn the_reference_scenes_give_their_expected_results() {
    let scene = |name: &str| read(&common::reference(&format!("scenes/{name}.toml")));
    let [maze, sealed, split] = ["maze", "sealed", "split-cell"].map(scene);
    let solvable = ["pyramid", "slew", "thin-wall", "three-lines"].map(scene);
    for seed in SEEDS {
        solvable.iter().for_each(|scene| drop(solve(scene, seed)));
        let length = solve(&maze, seed).length.unwrap();
        assert!((138.2311..1.05 * 138.2312).contains(&length), "seed {seed}: {length}");
        assert_eq!(plan_with(&sealed, seeded(seed)).status, Status::NoPath);
        assert_unanswered(&split, seeded(seed));
    }
}

#[test]
fn a_cell_in_two_pieces_is_not_crossed() {
    let text = room(&[1.0, 5.0], &[9.0, 5.0])
        + "blocked = 'not outer'\n[constraints]\nouter = '(x-5)^2 - (y-5)^2 >= 1e-6'\n";
    assert_unanswered(&parse(&text), seeded(0));
}

#[test]
fn two_hundred_polygons_are_crossed() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut pentagon = |at: usize| {
        let centre = [0.7 + 0.62 * (at % 15) as f64, 0.7 + 0.65 * (at / 15) as f64];
        let corners = [0.0, 1.2, 2.5, 3.7, 5.0].map(|angle: f64| {
            let radius = 0.15 + 0.25 * random.f64();
            [centre[0] + radius * angle.cos(), centre[1] + radius * angle.sin()]
        });
        polygon("obstacle", &corners)
    };
    let scene =
        parse(&(room(&[0.1; 2], &[9.9; 2]) + &(0..200).map(&mut pentagon).collect::<String>()));
    for seed in 0..3 {
        let length = solve(&scene, seed).length.unwrap();
        assert!(length < 1.4 * 9.8 * 2f64.sqrt(), "{length}");
    }
}

#[test]
fn a_winding_corridor_is_followed() {
    let middle = [[2.0, 1.0], [3.0, 8.0], [5.0, 2.0], [6.0, 9.0], [8.0, 3.0]];
    for (robot, width) in [(String::new(), 0.1), (ball("robot", &[0.0; 2], 0.1), 1.6)] {
        let side = |shift: f64, edge: f64| {
            let corners: Vec<[f64; 2]> = middle
                .iter()
                .map(|[x, y]| [*x, y + shift])
                .chain([[8.0, edge], [2.0, edge]])
                .collect();
            polygon("obstacle", &corners)
        };
        let scene =
            parse(&(room(&[1.0; 2], &[9.0; 2]) + &robot + &side(0.0, -1.0) + &side(width, 11.0)));
        for seed in 0..5 {
            assert!(solve(&scene, seed).length.unwrap() > 20.0);
        }
    }
}

#[test]
fn many_dimensions_are_no_obstacle() {
    const D: usize = 12;
    let with = |first: [f64; 2], rest: f64| [&first[..], &[rest; D - 2]].concat();
    let head = room(&with([1.0, 1.0], 1.0), &with([9.0, 1.0], 1.0));
    let slab =
        |height: f64| head.clone() + &wall(&with([4.0, 0.0], 0.0), &with([6.0, height], 10.0));
    let shortest = 2.0 + 2.0 * 58f64.sqrt();
    assert!(solve(&parse(&slab(8.0)), 0).length.unwrap() < 1.05 * shortest);
    assert_eq!(status(&slab(10.0)), Status::NoPath);
    let squares: Vec<String> = (2..=D).map(|axis| format!("(x{axis} - 7)^2")).collect();
    let constraints =
        format!("front = 'x1 >= 4'\nback = 'x1 <= 6'\nhole = '{} <= 0.25'", squares.join(" + "));
    let pierced =
        format!("{head}blocked = 'front and back and not hole'\n[constraints]\n{constraints}");
    assert_eq!(status(&pierced), Status::Solved);
}

#[test]
fn vast_bounds_do_not_lengthen_a_short_path() {
    let head =
        "space = 'euclidean'\nbounds = [[0, 1e6], [0, 1e6]]\nstart = [8, 10]\ngoal = [12, 10]\n";
    for obstacle in [ball("obstacle", &[10.0; 2], 1.0), wall(&[9.0; 2], &[11.0; 2])] {
        let scene = parse(&(head.to_owned() + &obstacle));
        assert!(SEEDS.into_iter().all(|seed| solve(&scene, seed).length.unwrap() < 5.0));
    }
}

#[test]
fn trees_that_grow_on_all_threads_give_one_path() {
    let walls = (1..12).map(|at| {
        let (x, low) = (f64::from(at), f64::from(at % 2) * 0.4);
        wall(&[x, low, 0.0], &[x + 0.05, low + 3.6, 1.0])
    });
    let scene = parse(
        &("space = 'se3'\nbounds = [[0, 12], [0, 4], [0.2, 0.8]]\nstart = [0.5, 2, 0.5, 0, 0, 0, 1]\n\
           goal = [11.5, 2, 0.5, 0, 0, 0, 1]\n[[robot]]\nbox = { min = [-0.2, -0.1, -0.1], max = [0.2, 0.1, 0.1] }\n"
            .to_owned()
            + &String::from_iter(walls)),
    );
    let [one, three] = [1, 3].map(|threads| {
        let engine = common::engine(Options { threads: Some(threads), ..Options::default() });
        let planner = Planner { engine: &engine, scene: &scene, prepared: &Default::default() };
        planner.plan(&seeded(1)).unwrap()
    });
    assert!(one.status == Status::Solved && one.work > 6000, "{}", one.work);
    assert_eq!(one.path, three.path);
}

#[test]
fn a_seed_gives_one_path_on_any_threads_and_device() {
    let elsewhere = [
        (Some(1), Default::default()),
        (Some(3), Default::default()),
        (None, device::under_test()),
    ];
    for name in ["drone.toml", "lever.toml"] {
        let scene = read(&common::example(name));
        let expected = solve(&scene, 5);
        assert_ne!(solve(&scene, 6).path, expected.path);
        for (threads, device) in elsewhere {
            let engine = common::engine(Options { threads, device, ..Options::default() });
            let plan = Planner { engine: &engine, scene: &scene, prepared: &Default::default() }
                .plan(&seeded(5))
                .unwrap();
            assert_eq!((&plan.path, &plan.graph), (&expected.path, &expected.graph));
            assert!(engine.meter().take().iter().any(|stage| stage.name == "search"));
        }
    }
}
