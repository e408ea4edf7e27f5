//! The CPU's sampler and classifier, against exact arithmetic.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use cellgraph_base::simd::Simd;
use cellgraph_base::vectors::{RowSource, Sampler};
use cellgraph_base::{Alphabet, Vectors};
use cellgraph_formats::scene::parse;
use cellgraph_scene::sampling::Sampling;
use cellgraph_scene::{Constraint, Scene};

const SAMPLERS: [Sampler; 2] = [Sampler::Uniform, Sampler::Lines];

fn scene(header: &str, inequalities: &[impl AsRef<str>]) -> Scene {
    let mut text = format!("{header}\n[constraints]\n");
    for (index, inequality) in inequalities.iter().enumerate() {
        writeln!(text, "c{index} = '{}'", inequality.as_ref()).unwrap();
    }
    parse(&text, Path::new("test.toml")).unwrap()
}

fn plane(inequalities: &[&str]) -> Scene {
    scene("space = 'euclidean'\nbounds = [[-2, 2], [-2, 2]]", inequalities)
}

/// Scenes of each kind, with lengths on both sides of a byte and of a group.
fn random_scenes() -> Vec<Scene> {
    let mut random = fastrand::Rng::with_seed(1);
    let cube = |d| format!("space = 'euclidean'\nbounds = [{}]", "[-1, 1.5],".repeat(d));
    let rotation = "space = 'rotation'".to_owned();
    let entries = "r11 r12 r13 r21 r22 r23 r31 r32 r33";
    let kinds = [
        (cube(1), "x x^2", 1),
        (cube(2), "x y", 17),
        (cube(3), "x y z xy z^2", 32),
        (cube(7), "x1 x2 x3 x4 x5 x6 x7 x2x7", 41),
        (rotation.clone(), entries, 8),
        (rotation, entries, 70),
        (cube(2).replace("euclidean", "se2"), "x y cos sin xy xcos ysin", 21),
        (cube(3).replace("euclidean", "se3"), "x z r11 r23 r32 y^2 xr12 zr33", 35),
    ];
    let mut inequality = |terms: &str| {
        let sum = terms.split(' ').map(|term| format!("{} {term}", random.i32(-999..1000)));
        format!("{} >= {}", sum.collect::<Vec<_>>().join(" + "), random.i32(-500..500))
    };
    let scenes = kinds.iter().map(|(header, terms, count)| {
        scene(header, &(0..*count).map(|_| inequality(terms)).collect::<Vec<_>>())
    });
    scenes.collect()
}

fn vectors(sampling: &Sampling) -> Vectors {
    let mut bytes = Vec::new();
    let mut collect = |batch: &Vectors| {
        bytes.extend(batch.bytes());
        Ok(())
    };
    sampling.for_each_batch(&mut collect).unwrap();
    Vectors::new(bytes, sampling.length(), Alphabet::Bits).unwrap()
}

fn texts(vectors: &Vectors) -> Vec<String> {
    (0..vectors.len()).map(|row| vectors.text(row)).collect()
}

fn cells(scene: &Scene, sampler: Sampler, count: usize) -> BTreeSet<String> {
    texts(&vectors(&Sampling::random(scene, sampler, count, 0).unwrap())).into_iter().collect()
}

#[test]
fn every_simd_level_gives_the_exact_signs_of_the_states() {
    for scene in random_scenes() {
        for sampler in SAMPLERS {
            let sampling = Sampling::random(&scene, sampler, 131, 7).unwrap();
            let states = sampling.states(&(0..131).collect::<Vec<_>>()).unwrap();
            let mut expected = Vec::new();
            for state in states.chunks(scene.space.state_length()) {
                assert!(scene.space.contains(state));
                let variables = scene.space.exact_variables(state);
                let bit = |c: &Constraint| ['0', '1'][usize::from(c.is_satisfied(&variables))];
                expected.push(scene.declared.iter().map(bit).collect::<String>());
            }
            for simd in Simd::supported() {
                let mut again = Sampling::random(&scene, sampler, 131, 7).unwrap();
                again.simd = simd;
                assert_eq!(texts(&vectors(&again)), expected, "{sampler:?} {simd:?}");
                assert_eq!(again.states(&[130]).unwrap(), sampling.states(&[130]).unwrap());
            }
            let given = Sampling::from_states(&scene, states).unwrap();
            assert_eq!(vectors(&given), vectors(&sampling));
        }
    }
}

#[test]
fn samples_carry_on_across_batches() {
    // States of 500 numbers make a batch of about 2,000 samples.
    let header = format!("space = 'euclidean'\nbounds = [{}]", "[-1, 1],".repeat(500));
    let inequalities: Vec<String> = (1..=9).map(|axis| format!("x{axis} >= x500 / 2")).collect();
    let scene = scene(&header, &inequalities);
    for sampler in SAMPLERS {
        let sampling = Sampling::random(&scene, sampler, 4500, 3).unwrap();
        let picked: Vec<u32> = (0..4500).rev().step_by(7).collect();
        let given = Sampling::from_states(&scene, sampling.states(&picked).unwrap()).unwrap();
        let all = texts(&vectors(&sampling));
        assert_eq!(all.len(), 4500);
        let expected: Vec<_> = picked.iter().map(|&sample| all[sample as usize].clone()).collect();
        assert_eq!(texts(&vectors(&given)), expected);
    }
}

#[test]
fn a_line_steps_from_neighbour_to_neighbour() {
    for scene in random_scenes().iter().filter(|scene| scene.declared.len() > 30) {
        let rows = texts(&vectors(&Sampling::random(scene, Sampler::Lines, 3000, 1).unwrap()));
        let distance = |a: &str, b: &str| a.bytes().zip(b.bytes()).filter(|(a, b)| a != b).count();
        let jumps = rows.windows(2).filter(|pair| distance(&pair[0], &pair[1]) != 1).count();
        // Only the step from one line to the next jumps, and a line here meets ten cells or more.
        assert!(jumps < 300, "{jumps}");
    }
}

#[test]
fn lines_find_a_sliver_that_uniform_samples_miss() {
    let scene = plane(&["x + y >= 0.3", "x + y >= 0.300000001"]);
    assert!(cells(&scene, Sampler::Lines, 50).contains("10"));
    assert!(!cells(&scene, Sampler::Uniform, 10_000).contains("10"));
}

#[test]
fn lines_invent_no_cell_where_surfaces_touch_or_overlap() {
    for inequalities in [
        &["x >= 0.3", "x^2 >= 0.09"][..],
        &["(x - 0.1)(y - 0.7) >= 0", "x >= 0.1", "y >= 0.7"],
        &["(x - 0.3y - 0.1)^2 >= 0"],
        &["x^2 > 0", "x >= 1", "x >= -1"],
    ] {
        let scene = plane(inequalities);
        assert_eq!(cells(&scene, Sampler::Lines, 100_000), cells(&scene, Sampler::Uniform, 5000));
    }
    let scene =
        scene("space = 'rotation'", &["r11 <= 1", "qx qy >= 0", "qx qz >= 0", "qy qz >= 0"]);
    assert_eq!(cells(&scene, Sampler::Lines, 100_000), cells(&scene, Sampler::Uniform, 5000));
}

#[test]
fn points_on_a_surface_get_the_bit_of_their_decimals() {
    let scene = plane(&["x + y <= 0.3", "y > 0.2", "x^2 + y^2 >= 1"]);
    let states = vec![0.1, 0.2, 0.1, 0.20000000000000004, 0.6, 0.8, -0.28, -0.96, 1e200, -1e200];
    for count in [1, 4, 5] {
        let given = Sampling::from_states(&scene, states[..2 * count].to_vec()).unwrap();
        assert_eq!(texts(&vectors(&given)), ["100", "010", "011", "101", "101"][..count]);
    }
}
