use std::path::Path;

use cellgraph_base::vectors::RowSource;
use cellgraph_host::gpu::check;
use cellgraph_scene::sampling::Sampling;

use super::engine::PTX;
use super::{Device, DeviceCheck, Result, Sampler};

const SAMPLES: usize = 2000;
const CONSTRAINTS: usize = 40;

/// A scene for each kernel that classifies: its name, its space, and the terms of its constraints.
const SCENES: &[(&str, &str, &str)] = &[
    ("planes", "space = 'euclidean'\nbounds = [[-1, 1], [-1, 1]]", "x y"),
    ("quadrics", "space = 'euclidean'\nbounds = [[-1, 1], [-1, 1]]", "x y x^2 xy"),
    (
        "quadrics in R^4",
        "space = 'euclidean'\nbounds = [[-1, 1], [-1, 1], [-1, 1], [-1, 1]]",
        "x1 x2 x3 x4 x1^2 x2^2 x3^2 x4^2 x1x2 x3x4",
    ),
    ("rotations", "space = 'rotation'", "r11 r12 r13 r21 r22 r23 r31 r32 r33"),
    ("se2", "space = 'se2'\nbounds = [[-1, 1], [-1, 1]]", "x y cos sin xy xcos"),
    ("se3", "space = 'se3'\nbounds = [[-1, 1], [-1, 1], [-1, 1]]", "x z r11 r23 r32 y^2 xr12"),
];

/// Runs every kernel on a device, and compares with the CPU. [`Device::Auto`] is the first GPU.
///
/// A difference is no error: see [`DeviceCheck::agree`]. Fails if the device cannot be used.
pub fn check_device(device: Device) -> Result<DeviceCheck> {
    let mut scenes = Vec::new();
    for (name, space, terms) in SCENES {
        let text = format!("{space}\n[constraints]\n{}", constraints(terms));
        scenes.push((name, cellgraph_formats::scene::parse(&text, Path::new(name))?));
    }
    let mut samplings = Vec::new();
    for (sampler, how) in [(Sampler::Uniform, "at random"), (Sampler::Lines, "along lines")] {
        for (name, scene) in &scenes {
            let sampling = Sampling::random(scene, sampler, SAMPLES, 1)?;
            samplings.push((format!("sampling {name} {how}"), sampling));
        }
    }
    let sources: Vec<(String, &dyn RowSource)> =
        samplings.iter().map(|(name, sampling)| (name.clone(), sampling as _)).collect();
    check::check(device, PTX, &sources)
}

/// Inequalities whose weights have no pattern that matters.
fn constraints(terms: &str) -> String {
    let mut state = 1;
    let mut weight = || {
        state = state * 75 % 65_537_i32;
        state % 1999 - 999
    };
    let mut text = String::new();
    for index in 0..CONSTRAINTS {
        let sum: Vec<_> = terms.split(' ').map(|term| format!("{} {term}", weight())).collect();
        text += &format!("c{index} = '{} >= {}'\n", sum.join(" + "), weight() / 2);
    }
    text
}
