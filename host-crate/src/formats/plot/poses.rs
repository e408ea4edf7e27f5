//! The picture of a motion in R^3 or of a turn: a row of poses along the path.

use std::f64::consts::TAU;

use cellgraph_kernels::sampling::rotation::matrix;

use super::solids::{Solid, Stage, Vector};
use super::svg::Svg;
use super::{GOAL_COLOUR, OBSTACLE_COLOUR, PATH_COLOUR, ROBOT_COLOUR, START_COLOUR};
use crate::geometry::vector::{cross, dot, norm, plus, rough, times, unit};
use crate::motion::{Metric, Point};
use crate::planner::Plan;
use crate::scene::{Cone, Keep, Scene, number};

const POSES: usize = 5;
const PANEL: f64 = 270.0;
/// The height of the title above the panels, and of the labels below.
const BAND: f64 = 34.0;
/// The states that trace where a direction of the body goes.
const TRACE: usize = 60;
/// The corners of a circle.
const ROUND: usize = 36;
const FAINT: &str = "#c3c8d1";
/// For the directions that cones hold, in turn; without cones, for the body's axes.
const DIRECTION_COLOURS: [&str; 4] = [PATH_COLOUR, START_COLOUR, GOAL_COLOUR, "#8a4fbf"];

/// States evenly spread along the path, both ends included; without a path, only the ends.
pub fn states_along(scene: &Scene, plan: &Plan, count: usize) -> Vec<Point> {
    let metric = Metric::of(scene);
    if plan.path.is_empty() {
        return vec![plan.start[..].into(), plan.goal[..].into()];
    }
    let at = |index: usize| {
        let mut left = metric.length(&plan.path) * index as f64 / (count - 1) as f64;
        for pair in plan.path.windows(2) {
            let length = metric.distance(&pair[0], &pair[1]);
            if left < length {
                // On a geodesic, the parameter of the chord is not the share of the angle.
                let weight = |part: f64| if metric.rotation { (part / 2.0).sin() } else { part };
                let t = weight(left) / (weight(left) + weight(length - left));
                return metric.between(&pair[0], &pair[1], t);
            }
            left -= length;
        }
        plan.goal[..].into()
    };
    (0..count).map(at).collect()
}

pub fn draw(scene: &Scene, plan: &Plan, title: &str) -> String {
    let poses = states_along(scene, plan, POSES);
    let mut svg = Svg::new([PANEL * poses.len() as f64, PANEL + 2.0 * BAND], title);
    svg.text([14.0, BAND - 12.0], title, "font-size=\"14\"");
    let robot: Vec<Solid> =
        scene.robot.iter().map(|part| Solid::of(&part.shape).refined()).collect();
    let obstacles: Vec<Solid> = scene.obstacles.iter().map(|each| Solid::of(&each.shape)).collect();
    let frame = scene.table.frame();
    let (centre, radius) = if frame.rotation {
        let radius = robot.iter().chain(&obstacles).map(Solid::radius).fold(0.0, f64::max);
        ([0.0; 3], if radius > 0.0 { 1.08 * radius } else { 1.0 })
    } else {
        let half_sides = [0, 1, 2].map(|axis| frame.bounds[axis][1] * frame.scale[axis]);
        (vector(&frame.centre), half_sides.into_iter().fold(0.0, f64::hypot))
    };
    // The corners of a box reach its ball's outline from few directions.
    let zoom = if frame.rotation { 0.47 } else { 0.52 };
    for (index, pose) in poses.iter().enumerate() {
        let middle = [PANEL * (index as f64 + 0.5), BAND + PANEL / 2.0];
        let mut stage = Stage::new(centre, middle, zoom * PANEL / radius);
        obstacles.iter().for_each(|solid| stage.solid(solid, |at| *at, OBSTACLE_COLOUR, 0.3));
        let place =
            |at: &Vector| if frame.rotation { turn(pose, at) } else { plus(at, &vector(pose)) };
        robot.iter().for_each(|solid| stage.solid(solid, place, ROBOT_COLOUR, 1.0));
        if frame.rotation {
            draw_directions(&mut stage, scene, plan, pose, radius);
        } else {
            draw_translation(&mut stage, scene, plan, pose);
        }
        stage.paint(&mut svg);
        let label = match poses.len() - 1 {
            _ if index == 0 => "start".to_owned(),
            last if index == last => "goal".to_owned(),
            last => format!("{}%", 100 * index / last),
        };
        svg.text([middle[0], PANEL + 1.5 * BAND], &label, "text-anchor=\"middle\"");
    }
    svg.finish()
}

fn draw_translation(stage: &mut Stage, scene: &Scene, plan: &Plan, pose: &[f64]) {
    let frame = scene.table.frame();
    let corner = |bits: usize| {
        vector(&frame.to_world(&[0, 1, 2].map(|at| frame.bounds[at][bits >> at & 1])))
    };
    for (bits, axis) in (0..8).flat_map(|bits| [1, 2, 4].map(|axis| (bits, axis))) {
        if bits & axis == 0 {
            stage.line(&[corner(bits), corner(bits | axis)], FAINT, 1.0);
        }
    }
    if !plan.path.is_empty() {
        for pair in states_along(scene, plan, TRACE).windows(2) {
            stage.line(&[vector(&pair[0]), vector(&pair[1])], PATH_COLOUR, 2.0);
        }
    }
    stage.dot(&vector(&plan.start), 4.0, START_COLOUR, 1.0);
    stage.dot(&vector(&plan.goal), 4.0, GOAL_COLOUR, 1.0);
    if scene.robot.is_empty() {
        stage.dot(&vector(pose), 5.0, ROBOT_COLOUR, 1.0);
    }
}

/// A globe with the cones on it, and each direction of the body that they hold, with its track.
fn draw_directions(stage: &mut Stage, scene: &Scene, plan: &Plan, pose: &[f64], radius: f64) {
    let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let mut directions: Vec<Vector> = Vec::new();
    for cone in &scene.cones {
        let body = unit(&rough(&cone.body));
        let known = directions.iter().position(|other| dot(other, &body) > 1.0 - 1e-9);
        let number = known.unwrap_or(directions.len());
        directions.extend(known.is_none().then_some(body));
        draw_cone(stage, cone, radius, DIRECTION_COLOURS[number % DIRECTION_COLOURS.len()]);
    }
    if directions.is_empty() && scene.robot.is_empty() {
        directions.extend(axes);
    }
    for axis in axes.iter().filter(|_| !directions.is_empty()) {
        circle(axis, TAU / 4.0, radius).windows(2).for_each(|arc| stage.line(arc, FAINT, 0.7));
    }
    let trace = if plan.path.is_empty() { Vec::new() } else { states_along(scene, plan, TRACE) };
    for (body, colour) in directions.iter().zip(DIRECTION_COLOURS.iter().cycle()) {
        let tip = |state: &[f64]| turn(state, &times(body, &radius));
        trace.windows(2).for_each(|pair| stage.line(&[tip(&pair[0]), tip(&pair[1])], colour, 1.5));
        let points: Vec<Vector> =
            (0..=8).map(|at| times(&tip(pose), &(f64::from(at) / 8.0))).collect();
        points.windows(2).for_each(|part| stage.line(part, colour, 2.5));
        stage.dot(&tip(pose), 4.0, colour, 1.0);
    }
}

/// A keep-out cone is a filled cap of the globe; a keep-in cone is only its rim.
fn draw_cone(stage: &mut Stage, cone: &Cone, radius: f64, colour: &str) {
    const RINGS: usize = 3;
    let (axis, angle) = (unit(&rough(&cone.world)), number::to_f64(&cone.degrees).to_radians());
    let ring = |index: usize| circle(&axis, angle * index as f64 / RINGS as f64, radius);
    ring(RINGS).windows(2).for_each(|arc| stage.line(arc, colour, 1.0));
    for index in (0..RINGS).filter(|_| cone.keep == Keep::Out) {
        for (inner, outer) in ring(index).windows(2).zip(ring(index + 1).windows(2)) {
            stage.patch(&[inner[0], inner[1], outer[1], outer[0]], colour, 0.16);
        }
    }
}

/// The points of a globe at an angle from an axis, the first of them again at the end.
fn circle(axis: &Vector, angle: f64, radius: f64) -> Vec<Vector> {
    let other = if norm(&axis[1..]) > 0.5 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
    let u = unit(&cross(axis, &other));
    let v = cross(axis, &u);
    let point = |index: usize| {
        let (sine, cosine) = (TAU * index as f64 / ROUND as f64).sin_cos();
        let side = times(&plus(&times(&u, &cosine), &times(&v, &sine)), &angle.sin());
        times(&plus(&times(axis, &angle.cos()), &side), &radius)
    };
    (0..=ROUND).map(point).collect()
}

fn turn(rotation: &[f64], point: &Vector) -> Vector {
    let entries = matrix(std::array::from_fn(|part| rotation[part]));
    [0, 3, 6].map(|row| dot(&entries[row..row + 3], point))
}

fn vector(state: &[f64]) -> Vector {
    [state[0], state[1], state[2]]
}
