//! Motions that a robot can follow, and why a plan fails.

#[path = "../common/mod.rs"]
mod common;

mod driving;
mod explaining;
mod room;
mod trajectories;

use std::time::Duration;

use cellgraph::{Engine, Plan, PlanOptions, Scene, Status};

fn plan(scene: &Scene, options: PlanOptions) -> Plan {
    Engine::new().unwrap().plan(scene, &options).unwrap()
}

#[track_caller]
fn solved(scene: &Scene, options: PlanOptions) -> Plan {
    let plan = plan(scene, options.time_limit(Duration::MAX));
    assert_eq!(plan.status(), Status::Solved, "{:?}", plan.obstacle());
    let verdict = scene.check(plan.path()).unwrap();
    assert!(verdict.collision.is_none() && verdict.drivable != Some(false), "{verdict:?}");
    plan
}

/// States in small steps along a path.
fn along(scene: &Scene, path: &[Vec<f64>], steps: u32) -> Vec<Vec<f64>> {
    let places = path
        .windows(2)
        .flat_map(|pair| (0..=steps).map(move |at| (pair, f64::from(at) / f64::from(steps))));
    places.map(|(pair, share)| scene.interpolate(&pair[0], &pair[1], share).unwrap()).collect()
}
