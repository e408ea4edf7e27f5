use std::path::Path;
use std::sync::Arc;

use cellgraph_base::vectors::RowSource;
use cellgraph_host::gpu::check;
use cellgraph_scene::kinematics::{Joint, KinematicTree, Link, Variable};
use cellgraph_scene::sampling::{ArmSampling, Sampling};
use cellgraph_scene::shapes::{Arm, Body, Form, Placing, Primitive, Shape, Shapes};
use cellgraph_scene::space::Joints;
use cellgraph_scene::{Pose, Scene};
use glam::DVec3;

use super::engine::PTX;
use super::{Device, DeviceCheck, Place, Result, Sampler};

const SAMPLES: usize = 2000;
const ARM_SAMPLES: usize = 300;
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
    let arm = arm()?;
    let states = ArmSampling::random(&arm, Sampler::Uniform, ARM_SAMPLES, 1)?;
    let sources =
        samplings.iter().map(|(name, sampling)| (name.clone(), sampling as &dyn RowSource));
    let sources = Vec::from_iter(sources.chain([("the states of an arm".into(), &states as _)]));
    check::check(device, PTX, &sources)
}

/// One of four bars, beside a post and a beam.
fn arm() -> Result<Scene> {
    let solid = |form, position| {
        Shape::Primitive(Primitive { form, pose: Pose { position, ..Pose::default() } })
    };
    let bar = Form::Box { sides: DVec3::new(0.7, 0.2, 0.2) };
    let link = |number: usize| Link {
        name: format!("link {number}"),
        parent: number.checked_sub(1),
        origin: Pose { position: DVec3::X, ..Pose::default() },
        joint: number.checked_sub(1).map(|variable| Joint {
            axis: DVec3::AXES[2 - variable / 2],
            is_prismatic: false,
            variable,
            multiplier: 1.0,
            offset: 0.0,
        }),
    };
    let variables = Vec::from_iter((1..4).map(|number| Variable {
        name: format!("joint {number}"),
        limits: None,
        velocity: None,
    }));
    let space = Arc::new(Joints::new(&variables));
    let (tree, shapes) = (
        KinematicTree { links: (0..4).map(link).collect(), variables },
        (0..4).map(|link| (link, solid(bar, DVec3::X / 2.0))).collect(),
    );
    let obstacles =
        [("post", Form::Cylinder { radius: 0.4, height: 2.0 }, 1.5), ("beam", bar, -1.0)].map(
            |(name, form, y)| {
                Body::new(
                    name.into(),
                    Place::Part(name.into()),
                    Placing::still(solid(form, DVec3::new(2.0, y, 0.0))),
                )
            },
        );
    let shapes = Shapes {
        arm: Some(Arc::new(Arm { tree, shapes, ..Arm::default() })),
        obstacles: obstacles.into(),
        ..Shapes::default()
    };
    Scene::new("arm", space, Default::default()).with_shapes(shapes)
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
