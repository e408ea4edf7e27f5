//! Timed motions.

use cellgraph::{Engine, PlanOptions, Scene, States, Trajectory};
use glam::DQuat;

use crate::common::{Folder, example};
use crate::solved;

/// An example with other limits, and the numbers of a velocity that each of those is for.
fn examples(limits: &str) -> Vec<(Scene, Vec<std::ops::Range<usize>>)> {
    let names = ["warehouse", "parking", "car", "lever", "spacecraft", "stairwell", "shelf"];
    let read = |name: &str| {
        let file = example(&format!("{name}.toml"));
        let text = std::fs::read_to_string(&file).unwrap().replace("\nlimits =", "\n#");
        let scene = Scene::from_bytes(format!("limits = {limits}\n{text}").into(), file).unwrap();
        let groups = match (name, scene.state_length()) {
            ("shelf", count) => Vec::from_iter((0..count).map(|at| at..at + 1)),
            ("parking" | "car", _) => vec![0..2, 2..3],
            (_, 7) => vec![0..3, 3..6],
            (_, count) => std::iter::once(0..count.min(3)).collect(),
        };
        (scene, groups)
    };
    names.map(read).into()
}

/// The mean velocity between each two rows.
fn differences(trajectory: &Trajectory, rate: f64) -> Vec<Vec<f64>> {
    let (states, freedom) =
        (Vec::from_iter(trajectory.states()), trajectory.velocities().next().unwrap().len());
    let step = |pair: &[&[f64]]| {
        let mut step = Vec::from_iter(pair[0].iter().zip(pair[1]).map(|(a, b)| (b - a) * rate));
        if step.len() > freedom {
            let [from, to] = [pair[0], pair[1]].map(|it| DQuat::from_slice(&it[freedom - 3..]));
            let turn = (to * from.inverse()).xyz();
            step.splice(
                freedom - 3..,
                (turn.normalize_or_zero() * 2.0 * turn.length().asin() * rate).to_array(),
            );
        }
        step
    };
    states.windows(2).map(step).collect()
}

fn changes(rows: &[Vec<f64>], rate: f64) -> Vec<Vec<f64>> {
    rows.windows(2)
        .map(|it| it[0].iter().zip(&it[1]).map(|(a, b)| (b - a) * rate).collect())
        .collect()
}

fn norm(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.fold(0.0, f64::hypot)
}

#[test]
fn the_limits_hold_between_the_rows_of_every_space() {
    let rate = 500.0;
    for (text, limits) in [
        ("{ velocity = 1.5, acceleration = 2 }", [1.5, 2.0, f64::INFINITY]),
        ("{ velocity = 1.5, acceleration = 2, jerk = 9 }", [1.5, 2.0, 9.0]),
        ("{ velocity = 9, acceleration = 30, jerk = 4 }", [9.0, 30.0, 4.0]),
    ] {
        for (scene, groups) in examples(text) {
            let plan = solved(&scene, PlanOptions::new());
            let trajectory = plan.trajectory(rate).unwrap();
            let velocities = differences(&trajectory, rate);
            let accelerations = changes(&velocities, rate);
            let mut used = 0.0f64;
            for (rows, limit) in [&velocities, &accelerations, &changes(&accelerations, rate)]
                .into_iter()
                .zip(limits)
            {
                let each = rows
                    .iter()
                    .flat_map(|row| groups.iter().map(|it| norm(row[it.clone()].iter().copied())));
                used = used.max(each.fold(0.0, f64::max) / limit);
            }
            assert!((0.9..1.0001).contains(&used), "{used} of {text} in {:?}", plan.path());
            let (written, states) =
                (Vec::from_iter(trajectory.velocities()), Vec::from_iter(trajectory.states()));
            for (mean, pair) in velocities.iter().zip(written.windows(2)) {
                assert!(
                    norm((0..mean.len()).map(|at| mean[at] - pair[0][at].midpoint(pair[1][at])))
                        < 2.0 * limits[1] / rate
                );
            }
            for (mean, written) in accelerations.iter().zip(trajectory.accelerations().skip(1)) {
                assert!(
                    norm(mean.iter().zip(written).map(|(a, b)| a - b)) < 2.0 * limits[2] / rate
                );
            }
            assert!([written[0], written[written.len() - 1]].concat().iter().all(|it| *it == 0.0));
            let verdict = scene.check(&states).unwrap();
            assert!(
                verdict.collision.is_none()
                    && verdict.joins_ends
                    && verdict.drivable != Some(false),
                "{verdict:?}"
            );
        }
    }
}

#[test]
fn few_rows_are_a_free_path_too() {
    for (scene, _) in examples("{ velocity = 3, acceleration = 6 }") {
        for rate in [0.5, 7.0] {
            let trajectory = solved(&scene, PlanOptions::new()).trajectory(rate).unwrap();
            assert_eq!(scene.check(&Vec::from_iter(trajectory.states())).unwrap().collision, None);
        }
    }
}

fn duration(keys: &str, path: &[f64]) -> f64 {
    let scene =
        Scene::parse(&format!("space = 'euclidean'\nbounds = [[-1, 11], [-1, 11]]\n{keys}"))
            .unwrap();
    let plan = Engine::new().unwrap().follow(&scene, &States::new(&scene, path.into()).unwrap());
    let trajectory = plan.unwrap().trajectory(1000.0).unwrap();
    assert_eq!(scene.check(&Vec::from_iter(trajectory.states())).unwrap().collision, None);
    trajectory.duration()
}

#[test]
fn durations_are_those_known_in_closed_form() {
    let (limits, line, corner) = (
        "limits = { velocity = 2, acceleration = 1 }",
        [0.0, 0.0, 10.0, 0.0],
        [0.0, 0.0, 10.0, 0.0, 10.0, 10.0],
    );
    let dotted = Vec::from_iter((0..=200).flat_map(|at| [f64::from(at) / 20.0, 0.0]));
    let narrow = "boundary = [[-1, -1e-9], [10.000000001, -1e-9], [10.000000001, 11], [9.999999999, 11], [9.999999999, 1e-9], [-1, 1e-9]]";
    let disc = "constraints = { disc = '(x - 9)^2 + (y - 1)^2 <= 0.9' }\nblocked = 'disc'";
    for (keys, path, [least, most]) in [
        (limits.into(), &line[..], [7.0, 7.002]),
        (limits.into(), &dotted, [7.0, 7.02]),
        (limits.into(), &[0.0, 0.0, 1.0, 0.0], [2.0, 2.002]),
        (limits.into(), &[1.0; 4], [0.0, 0.0]),
        ("limits = { velocity = 2, acceleration = 1, jerk = 1 }".into(), &line, [8.0, 8.002]),
        (limits.into(), &corner, [12.0, 12.002]),
        (format!("{limits}\n{disc}"), &corner, [12.01, 13.5]),
        (format!("{limits}\n{narrow}"), &corner, [14.0, 14.003]),
    ] {
        assert!(
            (least..=most).contains(&duration(&keys, path)),
            "{keys}: {}",
            duration(&keys, path)
        );
    }
}

#[test]
fn what_is_written_is_read_back() {
    let folder = Folder::new();
    for (name, header) in [
        ("shelf", "t,pan,lift,elbow,roll,pitch,spin,pan_velocity,"),
        ("car", "t,x,y,theta,x_velocity,"),
    ] {
        let scene = example(&format!("{name}.toml"));
        for file in ["a.csv", "a.json"] {
            let options = [
                "--trajectory",
                file,
                "--rate",
                "50",
                "--path",
                "path.csv",
                "--spacing",
                "0.1",
                "--json",
            ];
            let plan = folder.run(&[&["plan", &scene][..], &options].concat()).exits(0).json();
            let read = folder.run(&["check", &scene, file, "--json"]).exits(0);
            assert_eq!(
                (read.json()["states"].as_f64(), &*read.stderr),
                (Some((plan["duration"].as_f64().unwrap() * 50.0).round() + 1.0), "")
            );
        }
        assert!(folder.read_text("a.csv").starts_with(header));
        assert!(header[2..].starts_with(folder.read_text("path.csv").lines().next().unwrap()));
        let message: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
        assert_eq!(
            message["points"][51]["time_from_start"],
            serde_json::json!({"sec": 1, "nanosec": 20_000_000})
        );
        let scene = Scene::read(scene).unwrap();
        let spaced = States::read(&scene, folder.path("path.csv")).unwrap();
        let steps = Vec::from_iter(
            spaced
                .iter()
                .zip(spaced.iter().skip(1))
                .map(|(a, b)| scene.distance_between(a, b).unwrap()),
        );
        assert!(steps.iter().all(|it| *it <= 0.1));
        assert!(
            (steps.iter().sum::<f64>() - solved(&scene, PlanOptions::new()).length().unwrap())
                .abs()
                < 1e-9
        );
    }
    folder
        .run(&["plan", &example("shelf.toml"), "--trajectory", "b.json", "--rate", "5000"])
        .exits(0);
    assert!(
        folder.read_text("b.json").contains("0.000000")
            && !folder.read_text("b.json").contains("e-")
    );
    folder.write(
        "b.json",
        folder.read_text("a.json").replacen("\"positions\":[", "\"positions\":[0,", 1),
    );
    folder.run(&["check", &example("car.toml"), "b.json"]).refused(&["b.json", "point 1"]);
    folder.run(&["check", &example("shelf.toml"), "a.json"]).refused(&["a.json", "pan lift"]);
}

#[test]
fn limits_are_read_from_moveit_and_never_guessed() {
    let folder = Folder::new();
    let run = |limits: &str| {
        let urdf = example("arm/heron.urdf");
        folder.write("arm.toml", format!("space = 'joints'\nurdf = '{urdf}'\njoints = ['pan']\nstart = [-3]\ngoal = [3]\n{limits}"));
        folder.run(&["plan", "arm.toml", "--trajectory", "a.csv", "--json"])
    };
    let yaml = |rest: &str| {
        folder.write("limits.yaml", format!("joint_limits:\n  other: {{}}\n  pan:\n    has_velocity_limits: false\n    max_velocity: 0\n{rest}"));
        run("limits = 'limits.yaml'")
    };
    let accelerating = "    has_acceleration_limits: true\n    max_acceleration: 1.0\n";
    for run in [
        yaml(accelerating),
        run("limits = { acceleration = [1] }"),
        run("limits.acceleration.pan = 1"),
    ] {
        assert!((run.exits(0).json()["duration"].as_f64().unwrap() - 5.0).abs() < 0.011);
    }
    yaml("    has_acceleration_limits: false\n    max_acceleration: 0\n")
        .refused(&["acceleration of pan"]);
    yaml(&format!("{accelerating}    max_position: 1\n")).refused(&[
        "limits.yaml",
        "line 8",
        "URDF",
    ]);
    run("").refused(&["arm.toml", "`limits`"]);
    run("limits = { acceleration = 0 }").refused(&["line 6", "a limit from"]);
    run("limits = { acceleration = [1, 2] }").refused(&["line 6", "1 joints"]);
}

#[test]
fn the_animation_runs_in_the_trajectory_s_time() {
    let plan = solved(&Scene::read(example("shelf.toml")).unwrap(), PlanOptions::new());
    let binary = plan.animation().unwrap();
    let length = u32::from_le_bytes(binary[12..16].try_into().unwrap()) as usize;
    let document: serde_json::Value = serde_json::from_slice(&binary[20..20 + length]).unwrap();
    let times = &document["accessors"]
        [document["animations"][0]["samplers"][0]["input"].as_u64().unwrap() as usize];
    assert!(
        (times["max"][0].as_f64().unwrap() - plan.trajectory(100.0).unwrap().duration()).abs()
            < 1e-5
    );
    assert!(plan.picture().unwrap().contains("velocities, against their limits"));
}
