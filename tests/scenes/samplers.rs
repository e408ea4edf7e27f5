//! What a seed gives, and how its samples are spread.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use cellgraph_base::vectors::Sampler;
use cellgraph_scene::sampling::Sampling;

use crate::common::Folder;
use crate::{ROTATIONS, SAMPLERS, build, cube, random_scene, scene, with_constraints};

const COUNT: usize = 40_000;

fn states(text: &str, sampler: Sampler) -> Vec<f64> {
    let scene = scene(text);
    let all: Vec<u32> = (0..COUNT as u32).collect();
    Sampling::random(&scene, sampler, COUNT, 5).unwrap().states(&all).unwrap()
}

/// The Kolmogorov-Smirnov test, which a uniform sample fails once in a thousand times.
#[track_caller]
fn assert_uniform(values: impl Iterator<Item = f64>) {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let count = values.len() as f64;
    let gaps = values.iter().zip(0..).map(|(value, rank)| (value - f64::from(rank) / count).abs());
    let widest = gaps.fold(0.0, f64::max);
    assert!(widest < 1.95 / count.sqrt(), "{widest}");
}

#[test]
fn points_are_uniform_and_their_coordinates_independent() {
    let states = states("space = 'euclidean'\nbounds = [[10, 13], [-0.5, 0]]", Sampler::Uniform);
    let units = || states.chunks(2).map(|point| [(point[0] - 10.0) / 3.0, point[1] * -2.0]);
    assert_uniform(units().map(|[x, _]| x));
    assert_uniform(units().map(|[_, y]| y));
    assert_uniform(units().map(|[x, y]| x.max(y).powi(2)));
    assert_uniform(units().zip(units().skip(1)).map(|([_, y], [x, _])| x.max(y).powi(2)));
}

#[test]
fn rotations_follow_the_haar_measure() {
    let states = states(ROTATIONS, Sampler::Uniform);
    // Seen from any fixed rotation, the angle a has the distribution (a - sin a) / pi.
    for from in
        [[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 0.0], [0.5, -0.5, 0.5, 0.5], [0.0, 0.6, 0.8, 0.0]]
    {
        assert_uniform(states.chunks(4).map(|q| {
            let angle = 2.0 * q.iter().zip(from).map(|(a, b)| a * b).sum::<f64>().abs().acos();
            (angle - angle.sin()) / PI
        }));
    }
}

#[test]
fn both_samplers_give_unit_quaternions() {
    for sampler in [Sampler::Uniform, Sampler::Lines] {
        for q in states(&random_scene(ROTATIONS, "r11 r23 r31", 9), sampler).chunks(4) {
            assert!((q.iter().map(|part| part * part).sum::<f64>() - 1.0).abs() < 4e-15);
        }
    }
}

#[test]
fn lines_reach_every_corner() {
    let corners = ["x + y > 1.8", "x - y > 1.8", "y - x > 1.8", "x + y < -1.8"];
    let states = states(&with_constraints(&cube(2), &corners), Sampler::Lines);
    let in_corner = states.chunks(2).filter(|point| point[0].abs() + point[1].abs() > 1.8);
    let reached: BTreeSet<_> = in_corner.map(|point| (point[0] > 0.0, point[1] > 0.0)).collect();
    assert_eq!(reached.len(), 4);
}

#[test]
fn a_seed_gives_the_same_labels_on_any_number_of_threads() {
    let (folder, text) = (Folder::new(), random_scene(ROTATIONS, "r11 r12 r23 r31 r33", 40));
    for sampler in SAMPLERS {
        let labels = |seed, threads| {
            let options = ["--sampler", sampler, "--seed", seed, "--threads", threads];
            let more = ["--samples", "30001", "--labels", "labels.txt"];
            build(&folder, &text, &[&options[..], &more].concat()).exits(0);
            folder.read_text("labels.txt")
        };
        let alone = labels("1", "1");
        assert_eq!(alone.lines().count(), 30001);
        assert!(labels("1", "2") == alone && labels("1", "7") == alone);
        assert!(labels("2", "2") != alone);
    }
}

#[test]
fn lines_keep_the_graph_together() {
    let text = random_scene(ROTATIONS, "r11 r12 r13 r21 r22 r23 r31 r32 r33", 96);
    let components = |sampler| {
        let options = ["--sampler", sampler, "--samples", "20000", "--components"];
        build(&Folder::new(), &text, &options).exits(0).json()["components"].as_u64().unwrap()
    };
    assert!(components("lines") * 20 < components("uniform"));
}

#[test]
fn no_samples_give_an_empty_graph() {
    for sampler in SAMPLERS {
        let run = build(&Folder::new(), ROTATIONS, &["--sampler", sampler, "--samples", "0"]);
        assert_eq!(run.exits(0).json()["cells"], 0);
    }
}
