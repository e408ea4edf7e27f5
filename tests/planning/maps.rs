//! Occupancy maps.

use cellgraph::{Engine, PlanOptions, Scene, Status};
use fastrand::Rng;

use crate::common::{Folder, reference};
use crate::scenes::{parse, plan_with, room, seeded, wall};

const YAML: &str = "image: map.pgm\nresolution: 0.5\norigin: [-1.0, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
/// The top row is white, unknown grey and black; the bottom row is white.
const PGM: &[u8] = b"P5\n# A comment\n3 2\n255\n\xfe\xcd\x00\xfe\xfe\xfe";

fn scene_of(folder: &Folder, map: &str) -> cellgraph::Result<Scene> {
    scene_with(folder, &format!("map = '{map}'"))
}

fn scene_with(folder: &Folder, keys: &str) -> cellgraph::Result<Scene> {
    Scene::read(folder.write("scene.toml", format!("space = 'euclidean'\n{keys}")))
}

fn is_free(scene: &Scene, state: [f64; 2]) -> bool {
    scene.check(&[state]).unwrap().collision.is_none()
}

#[test]
fn a_map_plans_as_its_squares_do() {
    let (folder, engine, mut solved) = (Folder::new(), Engine::new().unwrap(), 0);
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let is_wall: Vec<bool> = (0..100).map(|at| at % 99 != 0 && random.f64() < 0.3).collect();
        let rows = is_wall.chunks(10).map(|row| {
            row.iter().map(|&is| if is { '@' } else { '.' }).collect::<String>() + "\r\n"
        });
        folder.write(
            "a.map",
            "type octile\r\nheight 10\r\nwidth 10\r\nmap\r\n".to_owned()
                + &rows.collect::<String>(),
        );
        let squares =
            (0..100).filter(|&at| is_wall[at]).map(|at| [(at % 10) as f64, (at / 10) as f64]);
        let mut walls: String = squares.map(|min| wall(&min, &min.map(|x| x + 1.0))).collect();
        let margin = [0.0, 0.25][seed as usize % 2];
        if margin > 0.0 {
            walls.insert_str(0, "boundary = [[0, 0], [10, 0], [10, 10], [0, 10]]\n");
        }
        let boxes = plan_with(
            &parse(&format!("{}margin = {margin}\n{walls}", room(&[0.5; 2], &[9.5; 2]))),
            seeded(0),
        );
        let scene = scene_of(&folder, "a.map").unwrap().with_margin(margin).unwrap();
        let plan =
            engine.plan(&scene, &PlanOptions::new().start(&[0.5; 2]).goal(&[9.5; 2])).unwrap();
        assert_eq!(
            (plan.status(), plan.is_shortest()),
            (boxes.status, boxes.status == Status::Solved),
            "{seed}"
        );
        assert!(
            (plan.length().unwrap_or(0.0) - boxes.length.unwrap_or(0.0)).abs() < 1e-6,
            "{seed}"
        );
        solved += usize::from(plan.is_shortest());
        // Its constraints, which `build` uses, block the same squares.
        let compiled = cellgraph_formats::scene::read(&folder.path("scene.toml")).unwrap();
        let checker = cellgraph_scene::motion::Checker::new(&compiled).unwrap();
        for (at, &is_wall) in is_wall.iter().enumerate() {
            let middle = [(at % 10) as f64 + 0.5, (at / 10) as f64 + 0.5];
            assert_eq!(
                [
                    is_free(&scene, middle),
                    cellgraph_scene::Validity::is_free(&checker, &middle, &middle)
                ],
                [!is_wall; 2]
            );
        }
    }
    assert!((5..35).contains(&solved), "both answers should occur: {solved}");
}

#[test]
fn ros_maps_follow_the_rules_of_map_server() {
    let folder = Folder::new();
    let top_row = |yaml: &str, image: &[u8]| {
        folder.write("map.yaml", yaml);
        folder.write("map.pgm", image);
        let scene = scene_of(&folder, "map.yaml").unwrap();
        [-0.75, -0.25, 0.25].map(|x| is_free(&scene, [x, 2.75]))
    };
    assert_eq!(top_row(YAML, PGM), [true, false, false]);
    assert_eq!(top_row(&YAML.replace("0.196", "0.25"), PGM), [true, false, false]);
    assert_eq!(top_row(&YAML.replace("negate: 0", "negate: true"), PGM), [false, false, true]);
    assert_eq!(top_row(&format!("{YAML}mode: raw"), PGM), [false, false, true]);
    assert_eq!(top_row(&format!("{YAML}mode: scale"), PGM), [true, false, false]);
    assert_eq!(top_row(YAML, b"P2 3 2 15  15 12 0  15 15 15"), [true, false, false]);
    // A PNG of the same size, whose top row is white, transparent white, and red.
    let png = include_bytes!("map.png");
    assert_eq!(top_row(&format!("{YAML}mode: scale"), png), [true, false, false]);
    assert_eq!(top_row(&YAML.replace("0.196", "0.3"), png), [true, false, false]);
    // A pixel on the threshold is not free, and a colour is as dark as its luma or its mean.
    let strict = YAML.replace("0.196", "0.2");
    assert_eq!(top_row(&strict, b"P2 3 2 255  206 204 203  0 0 0"), [true, false, false]);
    let colours = b"P3 3 1 255  255 255 240  255 150 255  255 255 60";
    assert_eq!(top_row(&YAML.replace(", 2,", ", 2.5,"), colours), [true, false, false]);

    top_row(&YAML.replace(", 0]", ", 1.5707963267948966]"), PGM);
    let turned = scene_of(&folder, "map.yaml").unwrap();
    assert_eq!([2.25, 2.75, 3.25].map(|y| is_free(&turned, [-1.75, y])), [true, false, false]);
}

#[test]
fn unknown_and_costly_squares_follow_the_scene() {
    let folder = Folder::new();
    for (mode, pixels, keys, free) in [
        ("trinary", "205 100 89", "unknown = 'free'", [true, true, false]),
        ("trinary", "205 100 254", "cost_limit = 99", [false, false, true]),
        ("raw", "50 51 255", "cost_limit = 50", [true, false, false]),
        ("raw", "1 100 101", "unknown = 'free'", [false, false, true]),
        ("scale", "205 147 146", "cost_limit = 50", [true, true, false]),
    ] {
        folder.write("map.yaml", format!("{YAML}mode: {mode}"));
        folder.write("map.pgm", format!("P2 3 1 255 {pixels}"));
        let scene = scene_with(&folder, &format!("map = 'map.yaml'\n{keys}")).unwrap();
        assert_eq!([-0.75, -0.25, 0.25].map(|x| is_free(&scene, [x, 2.25])), free, "{mode} {keys}");
    }
}

#[test]
fn the_outside_of_the_first_map_blocks_and_a_mask_only_adds() {
    let folder = Folder::new();
    folder.write("a.map", "type octile\nheight 1\nwidth 3\nmap\n...\n");
    folder.write("mask.map", "type octile\nheight 1\nwidth 2\nmap\n.@\n");
    let keys = "map = ['a.map', 'mask.map']\nbounds = [[-50, 50], [-1, 2]]";
    let offset = "robot = [{ ball = { center = [90, 0], radius = 0.1 } }]";
    for (more, free) in [
        ("", [false, true, false, true, false]),
        ("unknown = 'free'", [true, true, false, true, true]),
        (offset, [false; 5]),
    ] {
        let scene = scene_with(&folder, &format!("{keys}\n{more}")).unwrap();
        let compiled = cellgraph_formats::scene::read(&folder.path("scene.toml")).unwrap();
        let checker = cellgraph_scene::motion::Checker::new(&compiled).unwrap();
        let states = [-40.0, 0.5, 1.5, 2.5, 50.0].map(|x| [x, 0.5]);
        assert_eq!(states.map(|state| is_free(&scene, state)), free, "{more}");
        assert_eq!(states.map(|it| cellgraph_scene::Validity::is_free(&checker, &it, &it)), free);
    }
}

#[test]
fn faulty_maps_are_refused_with_their_place() {
    let folder = Folder::new();
    folder.write("map.pgm", &PGM[..PGM.len() - 1]);
    let head = "type octile\nheight 2\nwidth 2\nmap\n";
    for (name, text, parts) in [
        ("a.map", format!("{head}..\n.\n"), ["a.map: line 6", "1 squares"]),
        ("a.map", format!("{head}..\n"), ["a.map: line 5", "1 rows"]),
        ("a.map", format!("{head}..\n.x\n"), ["line 6, column 2", "'x'"]),
        ("a.map", head.replace('2', "99999999999"), ["a.map", "squares"]),
        ("a.yaml", YAML.replace("0.5", "0"), ["a.yaml", "`resolution`"]),
        ("a.yaml", YAML.replace("free_thresh", "free"), ["`free_thresh`", "missing"]),
        ("a.yaml", YAML.replace("2, 0]", "2"), ["a.yaml: line", "YAML"]),
        ("a.yaml", YAML.replace("map.pgm", "gone.pgm"), ["`image`", "gone.pgm"]),
        ("a.yaml", YAML.into(), ["map.pgm", "not a whole"]),
    ] {
        folder.write(name, text);
        let message = scene_of(&folder, name).unwrap_err().to_string();
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn the_published_lengths_of_a_game_map_are_met() {
    let scene = scene_of(&Folder::new(), &reference("data/maps/AcrosstheCape.map")).unwrap();
    let text = std::fs::read_to_string(reference("data/maps/AcrosstheCape.lengths")).unwrap();
    let numbers: Vec<f64> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let queries: Vec<[&[f64]; 2]> = numbers.chunks(5).map(|row| [&row[..2], &row[2..4]]).collect();
    let plans = Engine::new().unwrap().plan_many(&scene, &queries, &PlanOptions::new()).unwrap();
    assert_eq!(plans.len(), 190);
    for (plan, row) in plans.iter().zip(numbers.chunks(5)) {
        assert!(
            plan.is_shortest() && (plan.length().unwrap() / row[4] - 1.0).abs() < 1e-5,
            "{row:?}: {plan:?}"
        );
    }
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn the_grey_of_published_maps_is_unknown_whatever_their_threshold() {
    let scene = |name: &str| {
        scene_of(&Folder::new(), &reference(&format!("data/maps/{name}.yaml"))).unwrap()
    };
    assert!(!is_free(&scene("depot"), [0.01, 15.34]));
    assert!(!is_free(&scene("tb3_sandbox"), [-9.9, -9.9]));
    let (sandbox, options) = (scene("tb3_sandbox").with_margin(0.2).unwrap(), PlanOptions::new());
    let plan = Engine::new()
        .unwrap()
        .plan(&sandbox, &options.start(&[-2.0, -0.5]).goal(&[2.0, 0.5]))
        .unwrap();
    assert!(plan.is_shortest() && plan.clearance().unwrap() > 0.2, "{plan:?}");
}
