//! Scenes as text, and what to ask of them.

use std::path::Path;
use std::time::Duration;

use cellgraph_formats as formats;
use cellgraph_host::backend::{Device, Options};
use cellgraph_planner::{Plan, Planner, Request, Status};
use cellgraph_scene::Scene;
use cellgraph_scene::motion;

use crate::common::{self, Folder};

pub type Triangle = [[f64; 3]; 3];

pub const ROTATION: &str = "space = 'rotation'\n";

pub fn parse(text: &str) -> Scene {
    formats::scene::parse(text, Path::new("scene.toml")).unwrap_or_else(|error| panic!("{error}"))
}

pub fn read(path: &str) -> Scene {
    formats::scene::read(Path::new(path)).unwrap()
}

/// A scene with meshes, which it names `0.obj`, `1.obj` and so on.
pub fn with_meshes(text: &str, meshes: &[&[Triangle]]) -> Scene {
    formats::scene::read(&files(text, meshes).path("scene.toml")).unwrap()
}

/// The same as `scene.toml` in a folder.
pub fn files(text: &str, meshes: &[&[Triangle]]) -> Folder {
    let folder = Folder::new();
    for (number, triangles) in meshes.iter().enumerate() {
        let vertices =
            triangles.as_flattened().iter().map(|[x, y, z]| format!("v {x:?} {y:?} {z:?}\n"));
        let faces = (0..triangles.len())
            .map(|at| format!("f {} {} {}\n", 3 * at + 1, 3 * at + 2, 3 * at + 3));
        folder.write(&format!("{number}.obj"), vertices.chain(faces).collect::<String>());
    }
    folder.write("scene.toml", text);
    folder
}

/// The head of a scene in the cube from 0 to 10.
pub fn room(start: &[f64], goal: &[f64]) -> String {
    let bounds = vec![[0, 10]; start.len()];
    format!("space = 'euclidean'\nbounds = {bounds:?}\nstart = {start:?}\ngoal = {goal:?}\n")
}

pub fn block(role: &str, min: &[f64], max: &[f64]) -> String {
    format!("[[{role}]]\nbox = {{ min = {min:?}, max = {max:?} }}\n")
}

pub fn wall(min: &[f64], max: &[f64]) -> String {
    block("obstacle", min, max)
}

pub fn ball(role: &str, centre: &[f64], radius: f64) -> String {
    format!("[[{role}]]\nball = {{ center = {centre:?}, radius = {radius:?} }}\n")
}

pub fn polygon(role: &str, corners: &[[f64; 2]]) -> String {
    format!("[[{role}]]\npolygon = {corners:?}\n")
}

pub fn mesh(role: &str, number: usize) -> String {
    format!("[[{role}]]\nmesh = '{number}.obj'\n")
}

/// The triangles of a box, facing out.
pub fn cuboid(min: [f64; 3], max: [f64; 3]) -> Vec<Triangle> {
    let face = |axis: usize, high: bool| {
        let corner = |(u, v): (bool, bool)| {
            let (u, v) = if high { (u, v) } else { (v, u) };
            [0, 1, 2].map(|at| if [high, u, v][(at + 3 - axis) % 3] { max[at] } else { min[at] })
        };
        let [a, b, c, d] = [(false, false), (true, false), (true, true), (false, true)].map(corner);
        [[a, b, c], [a, c, d]]
    };
    (0..6).flat_map(|index| face(index / 2, index % 2 == 1)).collect()
}

pub fn reversed(triangles: Vec<Triangle>) -> Vec<Triangle> {
    triangles.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

/// A ring about the z axis. Its seams meet only up to the rounding of a sine.
pub fn torus(
    centre: [f64; 3],
    [major, minor]: [f64; 2],
    [around, across]: [usize; 2],
) -> Vec<Triangle> {
    let point = |i: usize, j: usize| {
        let [(sine, cosine), (up, out)] = [(i, around), (j, across)]
            .map(|(at, of)| (std::f64::consts::TAU * at as f64 / of as f64).sin_cos());
        let radius = major + minor * out;
        [centre[0] + radius * cosine, centre[1] + radius * sine, centre[2] + minor * up]
    };
    let quads = (0..around * across).map(|at| (at / across, at % across));
    quads
        .flat_map(|(i, j)| {
            [
                [point(i, j), point(i + 1, j), point(i + 1, j + 1)],
                [point(i, j), point(i + 1, j + 1), point(i, j + 1)],
            ]
        })
        .collect()
}

pub fn random_state(scene: &Scene, random: &mut fastrand::Rng) -> Vec<f64> {
    let frame = scene.space.frame();
    let mut draw = || {
        let local = frame.bounds.iter().map(|[low, high]| low + random.f64() * (high - low));
        scene.space.state(&frame.to_world(&Vec::from_iter(local))).ok()
    };
    // Some quaternions are too short.
    (0..100).find_map(|_| draw()).unwrap()
}

/// The rotation about an axis of length 1.
pub fn turn(axis: [f64; 3], degrees: f64) -> Vec<f64> {
    let (sine, cosine) = (degrees.to_radians() / 2.0).sin_cos();
    vec![axis[0] * sine, axis[1] * sine, axis[2] * sine, cosine]
}

pub fn is_free(scene: &Scene, path: &[&[f64]]) -> bool {
    let path: Vec<Vec<f64>> = path.iter().map(|state| state.to_vec()).collect();
    motion::check(scene, &path).unwrap().collision.is_none()
}

/// Plans, and holds a solved path to its promise.
#[track_caller]
pub fn plan_with(scene: &Scene, request: Request) -> Plan {
    let engine = common::engine(Options { device: Device::Cpu, ..Options::default() });
    let plan =
        Planner { engine: &engine, scene, prepared: &Default::default() }.plan(&request).unwrap();
    assert_eq!(plan.status == Status::Solved, !plan.path.is_empty());
    if plan.status == Status::Solved {
        assert_eq!([plan.path.first(), plan.path.last()], [Some(&plan.start), Some(&plan.goal)]);
        assert_eq!(motion::check(scene, &plan.path).unwrap().collision, None);
    }
    plan
}

/// With a time limit that no slow machine reaches.
pub fn seeded(seed: u64) -> Request {
    Request { seed, time_limit: Duration::from_secs(600), ..Request::default() }
}

#[track_caller]
pub fn solve(scene: &Scene, seed: u64) -> Plan {
    let plan = plan_with(scene, seeded(seed));
    assert_eq!(plan.status, Status::Solved, "seed {seed}");
    plan
}

pub fn status(text: &str) -> Status {
    plan_with(&parse(text), seeded(0)).status
}

/// For a scene that has no path and no proof of that: every planner has its turns, and none answers.
#[track_caller]
pub fn assert_unanswered(scene: &Scene, request: Request) {
    const WORK: u64 = 16_000;
    let plan = plan_with(scene, Request { most_work: WORK, ..request });
    assert_eq!((plan.status, plan.work), (Status::NotFound, WORK));
}

/// The heights at which a path in the plane crosses an upright line.
pub fn crossings(plan: &Plan, x: f64) -> Vec<f64> {
    let across = plan.path.windows(2).filter(|pair| (pair[0][0] < x) != (pair[1][0] < x));
    across.map(|p| p[0][1] + (p[1][1] - p[0][1]) * (x - p[0][0]) / (p[1][0] - p[0][0])).collect()
}
