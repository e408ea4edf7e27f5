//! The picture of a motion in R^3 or of a turn: a row of poses along the path.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec3};

use super::solids::{Solid, Stage};
use super::svg::Svg;
use super::{GOAL_COLOUR, OBSTACLE_COLOUR, PATH_COLOUR, ROBOT_COLOUR, START_COLOUR};
use cellgraph_planner::Plan;
use cellgraph_scene::shapes::{Cone, Keep};
use cellgraph_scene::vector::rough;
use cellgraph_scene::{Point, Rational, Scene, number};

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
    let space = &scene.space;
    if plan.path.is_empty() {
        return vec![plan.start[..].into(), plan.goal[..].into()];
    }
    let at = |index: usize| {
        let mut left = space.length(&plan.path) * index as f64 / (count - 1) as f64;
        for pair in plan.path.windows(2) {
            let length = space.distance(&pair[0], &pair[1]);
            if left < length {
                return space.interpolate(&pair[0], &pair[1], left / length);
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
        scene.shapes.robot.iter().map(|part| Solid::of(&part.shape).refined()).collect();
    let obstacles: Vec<Solid> =
        scene.shapes.obstacles.iter().map(|each| Solid::of(&each.shape)).collect();
    let (frame, only_turns) = (scene.space.frame(), scene.space.bounds().is_none());
    let (centre, radius) = if only_turns {
        let radius = robot.iter().chain(&obstacles).map(Solid::radius).fold(0.0, f64::max);
        (DVec3::ZERO, if radius > 0.0 { 1.08 * radius } else { 1.0 })
    } else {
        let half_sides = [0, 1, 2].map(|axis| frame.bounds[axis][1] * frame.scale[axis]);
        (vector(&frame.centre), half_sides.into_iter().fold(0.0, f64::hypot))
    };
    // The corners of a box reach its ball's outline from few directions.
    let zoom = if only_turns { 0.47 } else { 0.52 };
    for (index, pose) in poses.iter().enumerate() {
        let middle = [PANEL * (index as f64 + 0.5), BAND + PANEL / 2.0];
        let mut stage = Stage::new(centre, middle, zoom * PANEL / radius);
        obstacles
            .iter()
            .for_each(|solid| stage.solid(solid, DAffine3::IDENTITY, OBSTACLE_COLOUR, 0.3));
        robot
            .iter()
            .for_each(|solid| stage.solid(solid, scene.space.pose(pose), ROBOT_COLOUR, 1.0));
        if only_turns {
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
    let frame = scene.space.frame();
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
    if scene.shapes.robot.is_empty() {
        stage.dot(&vector(pose), 5.0, ROBOT_COLOUR, 1.0);
    }
}

/// A globe with the cones on it, and each direction of the body that they hold, with its track.
fn draw_directions(stage: &mut Stage, scene: &Scene, plan: &Plan, pose: &[f64], radius: f64) {
    let axes = DVec3::AXES;
    let mut directions: Vec<DVec3> = Vec::new();
    for cone in &scene.shapes.cones {
        let body = direction(&cone.body);
        let known = directions.iter().position(|other| other.dot(body) > 1.0 - 1e-9);
        let number = known.unwrap_or(directions.len());
        directions.extend(known.is_none().then_some(body));
        draw_cone(stage, cone, radius, DIRECTION_COLOURS[number % DIRECTION_COLOURS.len()]);
    }
    if directions.is_empty() && scene.shapes.robot.is_empty() {
        directions.extend(axes);
    }
    for axis in axes.iter().filter(|_| !directions.is_empty()) {
        circle(axis, TAU / 4.0, radius).windows(2).for_each(|arc| stage.line(arc, FAINT, 0.7));
    }
    let trace = if plan.path.is_empty() { Vec::new() } else { states_along(scene, plan, TRACE) };
    for (body, colour) in directions.iter().zip(DIRECTION_COLOURS.iter().cycle()) {
        let tip = |state: &[f64]| scene.space.pose(state).transform_point3(body * radius);
        trace.windows(2).for_each(|pair| stage.line(&[tip(&pair[0]), tip(&pair[1])], colour, 1.5));
        let points: Vec<DVec3> = (0..=8).map(|at| tip(pose) * f64::from(at) / 8.0).collect();
        points.windows(2).for_each(|part| stage.line(part, colour, 2.5));
        stage.dot(&tip(pose), 4.0, colour, 1.0);
    }
}

/// A keep-out cone is a filled cap of the globe; a keep-in cone is only its rim.
fn draw_cone(stage: &mut Stage, cone: &Cone, radius: f64, colour: &str) {
    const RINGS: usize = 3;
    let (axis, angle) = (direction(&cone.world), number::to_f64(&cone.degrees).to_radians());
    let ring = |index: usize| circle(&axis, angle * index as f64 / RINGS as f64, radius);
    ring(RINGS).windows(2).for_each(|arc| stage.line(arc, colour, 1.0));
    for index in (0..RINGS).filter(|_| cone.keep == Keep::Out) {
        for (inner, outer) in ring(index).windows(2).zip(ring(index + 1).windows(2)) {
            stage.patch(&[inner[0], inner[1], outer[1], outer[0]], colour, 0.16);
        }
    }
}

/// The points of a globe at an angle from an axis, the first of them again at the end.
fn circle(axis: &DVec3, angle: f64, radius: f64) -> Vec<DVec3> {
    let (u, v) = axis.any_orthonormal_pair();
    let point = |index: usize| {
        let (sine, cosine) = (TAU * index as f64 / ROUND as f64).sin_cos();
        (axis * angle.cos() + (u * cosine + v * sine) * angle.sin()) * radius
    };
    (0..=ROUND).map(point).collect()
}

fn direction(exact: &[Rational; 3]) -> DVec3 {
    DVec3::from(rough(exact)).normalize_or_zero()
}

fn vector(state: &[f64]) -> DVec3 {
    DVec3::from_slice(state)
}
