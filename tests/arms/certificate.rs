//! The check of a motion: against dense samples, and on cases that fall between any samples.

use std::f64::consts::PI;

use cellgraph::{Scene, SceneBuilder, Shape};
use fastrand::Rng;

use crate::common::Folder;
use crate::random::Robot;
use crate::{Urdf, hit};

/// parry's distances to round shapes are no closer than this.
const ORACLE_ERROR: f64 = 1e-4;

#[test]
fn random_robots_agree_with_dense_samples() {
    const SAMPLES: usize = 60;
    let (mut random, mut counts) = (Rng::with_seed(1), [0; 3]);
    for _ in 0..60 {
        let robot = Robot::new(&mut random);
        let (scene, margin) = (&robot.scene, robot.margin);
        let is_blocked =
            |[world, own]: [f64; 2]| world < margin - ORACLE_ERROR || world.min(own) == 0.0;
        for _ in 0..5 {
            let from = robot.state(&mut random);
            let to = scene.interpolate(&from, &robot.state(&mut random), random.f64()).unwrap();
            let verdict = scene.check(&[&from, &to]).unwrap();
            let until = verdict.collision.as_ref().map_or(1.0, |hit| hit.fraction * (1.0 - 1e-2));
            let samples = (0..=SAMPLES).filter(|_| until > 0.0).map(|at| {
                robot.distances(
                    &scene.interpolate(&from, &to, until * at as f64 / SAMPLES as f64).unwrap(),
                )
            });
            let samples = Vec::from_iter(samples);
            assert!(!samples.iter().copied().any(is_blocked), "{from:?} {to:?} {verdict:?}");
            let Some(hit) = verdict.collision else {
                for (side, own) in
                    [verdict.clearance, verdict.self_clearance].into_iter().enumerate()
                {
                    let least = samples.iter().map(|it| it[side]).fold(f64::INFINITY, f64::min);
                    let step = samples
                        .windows(2)
                        .map(|it| (it[0][side] - it[1][side]).abs())
                        .fold(0.0, f64::max);
                    let own = own.unwrap_or(f64::INFINITY);
                    assert!(
                        own <= least + ORACLE_ERROR
                            && own >= 0.99 * least - 2.0 * step - ORACLE_ERROR,
                        "{own} {least}"
                    );
                }
                counts[0] += 1;
                continue;
            };
            let names = [hit.link.as_deref().unwrap(), &hit.obstacle];
            let is_named = |pair: &[&crate::random::Solid; 2]| {
                pair.iter().all(|it| names.contains(&&*it.name))
            };
            let pair = robot.pairs().into_iter().find(is_named).unwrap();
            let kept = if hit.obstacle.starts_with('o') { margin } else { 0.0 };
            // For parry a mesh has no inside.
            let may_be_inside = hit.fraction == 0.0 && pair.iter().any(|solid| solid.is_mesh);
            assert!(
                Robot::distance(&robot.poses(&hit.state), pair) <= kept + ORACLE_ERROR
                    || may_be_inside,
                "{hit:?}"
            );
            counts[1 + usize::from(hit.fraction > 0.0)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn batches_and_poses_agree_with_single_states() {
    let (mut random, mut free) = (Rng::with_seed(2), 0);
    for _ in 0..20 {
        let robot = Robot::new(&mut random);
        let states = Vec::from_iter((0..37).map(|_| robot.state(&mut random)));
        let (verdicts, poses) =
            (robot.scene.free(&states).unwrap(), robot.scene.pose("l3", &states).unwrap());
        for ((state, is_free), matrix) in states.iter().zip(verdicts).zip(poses) {
            assert_eq!(robot.scene.check(&[state]).unwrap().collision.is_none(), is_free);
            let point = robot.poses(state)[3] * parry3d_f64::math::Vector::new(1.0, 2.0, 3.0);
            for (row, right) in matrix.iter().zip(point.to_array()) {
                assert!((row[0] + 2.0 * row[1] + 3.0 * row[2] + row[3] - right).abs() < 1e-12);
            }
            free += usize::from(is_free);
        }
    }
    assert!((100..640).contains(&free), "{free}");
}

fn scene(urdf: Urdf, obstacles: impl IntoIterator<Item = Shape>) -> Scene {
    let folder = Folder::new();
    let builder = SceneBuilder::arm(folder.write("robot.urdf", urdf.text()));
    obstacles.into_iter().fold(builder, SceneBuilder::obstacle).build().unwrap()
}

#[test]
fn the_tip_of_a_long_link_meets_a_thin_wire() {
    let boom = || {
        Urdf::new().link(
            "boom",
            "base",
            "revolute",
            "0 0 0",
            "0 0 1",
            "<origin xyz='5 0 0'/><geometry><box size='10 1e-6 1e-6'/></geometry>",
        )
    };
    for angle in (0..50).map(|step| -2.9 + 0.1173 * f64::from(step)) {
        let wire = |radius: f64| {
            Shape::cylinder(1e-7, 1.0)
                .translate([radius * angle.cos(), radius * angle.sin(), 0.0])
                .name("wire")
        };
        let verdict =
            scene(boom(), [wire(10.0 - 1e-6)]).check(&[[-3.0], [3.0]]).unwrap().collision.unwrap();
        assert_eq!((verdict.link.as_deref(), &*verdict.obstacle), (Some("boom"), "wire"));
        assert!((verdict.state[0] - angle).abs() < 1e-6);
        assert_eq!(hit(&scene(boom(), [wire(10.0 + 1e-6)]), &[&[-3.0], &[3.0]]), None);
    }
}

/// The wrist turns a whole number of times between any two of 16, or of 61, even samples.
#[test]
fn a_fast_wrist_is_followed_through_every_turn() {
    let blade = "<origin xyz='0.1 0 0'/><geometry><box size='0.2 0.001 0.001'/></geometry>";
    let arm = || {
        Urdf::new()
            .link("slide", "base", "prismatic", "0 0 0", "0 0 1", "")
            .link("blade", "slide", "revolute", "0 0 0", "0 0 1", blade)
            .limits(1000.0)
    };
    let pin = |x: f64| Shape::cuboid([x, -1e-4, 0.4], [x + 1e-4, 1e-4, 0.42]).name("pin");
    let path: [&[f64]; 2] = [&[0.0, 0.0], &[1.0, 120.0 * PI]];
    assert_eq!(hit(&scene(arm(), [pin(-0.2)]), &path), Some("blade on pin".into()));
    assert_eq!(hit(&scene(arm(), [pin(-0.20011)]), &path), None);
}

#[test]
fn a_finger_grazes_the_forearm() {
    for (gap, expected) in [(-1e-7, Some("finger on forearm".to_owned())), (1e-7, None)] {
        let forearm = "<origin xyz='0.2 0 0'/><geometry><box size='0.4 0.02 0.02'/></geometry>";
        let urdf = Urdf::new()
            .link("forearm", "base", "revolute", "0 0 0", "0 1 0", forearm)
            .link("hand", "forearm", "continuous", "0.45 0 0", "0 0 1", "")
            .link(
                "finger",
                "hand",
                "fixed",
                &format!("0.2 0 {}", 0.015 + gap),
                "0 0 1",
                "<geometry><sphere radius='0.005'/></geometry>",
            );
        assert_eq!(hit(&scene(urdf, []), &[&[-2.0, 2.1], &[1.5, -1.9]]), expected);
    }
}

#[test]
fn a_continuous_joint_takes_the_shorter_way_and_both_at_a_half_turn() {
    let ball = "<origin xyz='1 0 0'/><geometry><sphere radius='0.1'/></geometry>";
    let urdf = Urdf::new().link("ball", "base", "continuous", "0 0 0", "0 0 1", ball);
    let scene = scene(urdf, [Shape::ball([0.0, 1.0, 0.0], 0.1).name("post")]);
    for (from, to, is_free) in [
        (0.0, 3.0, false),
        (0.0, 3.3, true),
        (0.0, PI, false),
        (0.0, -PI, false),
        (20.0 * PI, -3.0, true),
    ] {
        assert_eq!(hit(&scene, &[&[from], &[to]]).is_none(), is_free, "{from} {to}");
    }
}

#[test]
fn solids_hold_links_and_links_hold_obstacles() {
    let folder = Folder::new();
    let cube = |half: f64| cellgraph_scene::shapes::box_triangles(&[-half; 3], &[half; 3]);
    let corners = cube(0.5).into_iter().flatten().map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    let faces = (0..12).map(|at| format!("f {} {} {}\n", 3 * at + 1, 3 * at + 2, 3 * at + 3));
    let file = folder.write("cube.obj", String::from_iter(corners.chain(faces)));
    for geometry in
        [format!("<mesh filename='file://{}'/>", file.display()), "<box size='1 1 1'/>".into()]
    {
        let urdf = || {
            Urdf::new().link(
                "cube",
                "base",
                "prismatic",
                "0 0 0",
                "1 0 0",
                &format!("<geometry>{geometry}</geometry>"),
            )
        };
        for (obstacle, is_free) in [
            (Shape::mesh(cube(2.0)), false),
            (Shape::mesh(cube(2.0)).solid(false), true),
            (Shape::cylinder(3.0, 3.0), false),
            (Shape::mesh(cube(0.01)), false),
            (Shape::ball([0.0; 3], 0.01), false),
        ] {
            let scene = scene(urdf(), [obstacle]);
            assert_eq!(hit(&scene, &[&[0.0], &[0.1]]).is_none(), is_free);
            assert_eq!(scene.free(&[[0.0]]).unwrap(), [is_free]);
        }
        let pea = urdf().link("stalk", "cube", "fixed", "0 0 0", "1 0 0", "").link(
            "pea",
            "stalk",
            "prismatic",
            "0 0 0",
            "0 1 0",
            "<geometry><sphere radius='0.01'/></geometry>",
        );
        assert_eq!(scene(pea, []).free(&[[0.0, 0.0], [0.0, 0.6]]).unwrap(), [false, true]);
    }
}

#[test]
fn a_cylinder_is_not_the_capsule_round_it_in_any_space() {
    let probe = || Shape::ball([0.0; 3], 0.01);
    let urdf = Urdf::new().link(
        "probe",
        "base",
        "prismatic",
        "0 0 0",
        "1 0 0",
        "<geometry><sphere radius='0.01'/></geometry>",
    );
    let folder = Folder::new();
    let spaces: [(SceneBuilder, &[f64], &[f64]); 4] = [
        (
            SceneBuilder::euclidean(&[[-3.0, 3.0]; 3]).robot(probe()),
            &[-2.0, 0.0, 0.0],
            &[2.0, 0.0, 0.0],
        ),
        (SceneBuilder::se2(&[[-3.0, 3.0]; 2]).robot(probe()), &[-2.0, 0.0, 0.0], &[2.0, 0.0, 1.0]),
        (
            SceneBuilder::se3(&[[-3.0, 3.0]; 3]).robot(probe()),
            &[-2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
            &[2.0, 0.0, 0.0, 0.6, 0.0, 0.0, 0.8],
        ),
        (SceneBuilder::arm(folder.write("robot.urdf", urdf.text())), &[-2.0], &[2.0]),
    ];
    for (builder, from, to) in spaces {
        let turned = |shape: Shape| shape.rotate([1.0, 0.0, 0.0, 1.0]).translate([0.0, 1.03, 0.0]);
        let verdict = |shape| {
            builder.clone().obstacle(turned(shape)).build().unwrap().check(&[from, to]).unwrap()
        };
        assert!((verdict(Shape::cylinder(0.5, 2.0)).clearance.unwrap() - 0.02).abs() < 2e-4);
        assert!(verdict(Shape::capsule(0.5, 2.0)).collision.is_some());
        assert!(
            verdict(Shape::cuboid([-0.1, -0.1, -1.025], [0.1, 0.1, 1.025])).collision.is_some()
        );
    }
}

#[test]
fn flat_shapes_turn_and_then_move() {
    for bar in [
        "box = { min = [0, -0.1], max = [2, 0.1] }",
        "polygon = [[0, -0.1], [2, 0], [0, 0.1]]",
        "ball = { center = [1.5, 0], radius = 0.1 }",
    ] {
        for angle in ["1.5708", "{ degrees = 90 }"] {
            let text = format!(
                "space = 'euclidean'\nbounds = [[0, 5], [0, 5]]\n[[obstacle]]\n{bar}\nrotate = {angle}\ntranslate = [1, 2]"
            );
            assert_eq!(
                Scene::parse(&text).unwrap().free(&[[1.0, 3.5], [2.5, 2.0]]).unwrap(),
                [false, true]
            );
        }
    }
}
