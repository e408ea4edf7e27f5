//! A motion in space as binary glTF: the obstacles, the track, and the robot moving along it.

use std::f64::consts::FRAC_1_SQRT_2;

use cellgraph_base::{Error, Result};
use cellgraph_planner::Plan;
use cellgraph_scene::shapes::{Body, Keep, Shape};
use cellgraph_scene::{Pose, Scene, State};
use glam::{DQuat, DVec3};
use serde_json::{Value, json};

use super::arm::Figure;
use super::page::{GOAL_COLOUR, PATH_COLOUR, ROBOT_COLOUR, START_COLOUR, obstacle_colour};
use super::sky;
use super::solids::{Solid, channels, extent};
use super::track::{self, Track};

/// The length of a motion that has no times of its own.
const SECONDS: f64 = 8.0;
/// glTF's numbers for kinds of primitive, of number and of buffer.
const LINE_STRIP: u8 = 3;
const TRIANGLES: u8 = 4;
const FLOAT: u32 = 5126;
const VERTICES: u32 = 34962;

/// The document's lists, and the bytes that they refer to.
#[derive(Default)]
struct Document {
    nodes: Vec<Value>,
    meshes: Vec<Value>,
    materials: Vec<Value>,
    accessors: Vec<Value>,
    views: Vec<Value>,
    samplers: Vec<Value>,
    channels: Vec<Value>,
    bytes: Vec<u8>,
    has_overflowed: bool,
}

/// `times` is empty, or has one for each state of the path.
pub fn animate(scene: &Scene, plan: &Plan, times: &[f64], title: &str) -> Result<Vec<u8>> {
    let mut document = Document::default();
    let mut world = Vec::new();
    for body in scene.shapes.obstacles.chunks(1) {
        world.extend(document.bodies(body, obstacle_colour(plan, &body[0].name), 0.35));
    }
    match Figure::new(scene, plan) {
        Some(figure) => {
            let frames = match times {
                [] => figure
                    .frames()
                    .into_iter()
                    .map(|(share, state)| (share * SECONDS, state))
                    .collect(),
                _ => Vec::from_iter(times.iter().copied().zip(plan.path.iter().cloned())),
            };
            add_arm(&figure, &frames, &mut document, &mut world)
        }
        None => add_body(scene, plan, times, &mut document, &mut world),
    }
    // In glTF y is up.
    let upright = if is_y_up(scene) {
        DQuat::IDENTITY
    } else {
        DQuat::from_xyzw(-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2)
    };
    let root =
        document.node(json!({"name": title, "children": world, "rotation": upright.to_array()}));
    document.finish(root).map_err(|cause| Error::input(cause).in_file(&scene.file))
}

/// A node for each link, within that of its parent.
fn add_arm(
    figure: &Figure,
    frames: &[(f64, State)],
    document: &mut Document,
    world: &mut Vec<usize>,
) {
    let links = &figure.arm.tree.links;
    let mut children = vec![Vec::new(); links.len()];
    for (number, (link, name, shape)) in figure.parts().enumerate() {
        let colour = if number < figure.arm.shapes.len() { ROBOT_COLOUR } else { GOAL_COLOUR };
        let triangles = Solid::of(shape).into_triangles();
        children[link].push(document.shape(
            &format!("the shape of {name}"),
            triangles.as_flattened(),
            TRIANGLES,
            colour,
            1.0,
        ));
    }
    let times = (frames.len() > 1).then(|| document.times(frames.iter().map(|(time, _)| *time)));
    for (number, link) in links.iter().enumerate().rev() {
        let poses = Vec::from_iter(frames.iter().map(|(_, state)| link.pose(state)));
        let mut node = json!({"name": link.name, "translation": poses[0].position.to_array(), "rotation": poses[0].rotation.to_array()});
        if !children[number].is_empty() {
            node["children"] = json!(children[number]);
        }
        let node = document.node(node);
        link.parent.map_or(&mut *world, |parent| &mut children[parent]).push(node);
        match times.zip(link.joint) {
            Some((times, joint)) if joint.is_prismatic => document.slide(node, times, &poses),
            Some((times, _)) => document.turn(node, times, &poses),
            None => {}
        }
    }
    if times.is_some() {
        world.push(document.shape("path", &figure.track(), LINE_STRIP, PATH_COLOUR, 1.0));
    }
}

fn add_body(
    scene: &Scene,
    plan: &Plan,
    times: &[f64],
    document: &mut Document,
    world: &mut Vec<usize>,
) {
    let shapes = &scene.shapes;
    let radius = track::radius(&Vec::from_iter(shapes.robot.iter().map(|it| Solid::of(&it.shape))));
    let track = Track::new(scene, plan, if radius > 0.0 { radius } else { 1.0 });
    let [low, high] = extent(track.corners.iter().map(|pose| pose.position));
    let size = [radius, low.distance(high) / 20.0, 1.0]
        .into_iter()
        .find(|size| *size > 0.0)
        .unwrap_or(1.0);
    let mut parts = document.bodies(&shapes.robot, ROBOT_COLOUR, 1.0);
    if parts.is_empty() {
        let point = Solid::Ball(DVec3::ZERO, size / 8.0).into_triangles();
        parts.push(document.shape("the robot", point.as_flattened(), TRIANGLES, ROBOT_COLOUR, 1.0));
    }
    // Cones hold directions wherever the robot is, so they go with it but do not turn.
    let mut carried = Vec::new();
    for cone in &shapes.cones {
        let rim: Vec<DVec3> = sky::rim(cone, 64).map(|direction| direction * 2.0 * size).collect();
        let side: Vec<DVec3> =
            rim.windows(2).flat_map(|pair| [DVec3::ZERO, pair[0], pair[1]]).collect();
        let colour = if cone.keep == Keep::In { START_COLOUR } else { PATH_COLOUR };
        carried.push(document.shape(&cone.name, &side, TRIANGLES, colour, 0.25));
        let pointer = [DVec3::ZERO, sky::direction(&cone.body) * 2.2 * size];
        parts.push(document.shape(
            &format!("the direction of {}", cone.name),
            &pointer,
            LINE_STRIP,
            GOAL_COLOUR,
            1.0,
        ));
    }
    let start = track.corners[0];
    let turning = document
        .node(json!({"name": "robot", "children": parts, "rotation": start.rotation.to_array()}));
    carried.push(turning);
    let moving = document.node(
        json!({"name": "position", "children": carried, "translation": start.position.to_array()}),
    );
    world.push(moving);
    if track.is_path && low != high {
        let line: Vec<DVec3> = track.corners.iter().map(|pose| pose.position).collect();
        world.push(document.shape("path", &line, LINE_STRIP, PATH_COLOUR, 1.0));
    }
    if track.is_path && track.length() > 0.0 {
        let times = match times {
            [] => document.times(track.shares().map(|share| share * SECONDS)),
            _ => document.times(times.iter().copied()),
        };
        document.slide(moving, times, &track.corners);
        document.turn(turning, times, &track.corners);
    }
}

/// Otherwise z is up, as it always is for a robot that drives on the plane of x and y.
fn is_y_up(scene: &Scene) -> bool {
    let says_so = |body: &Body| match &body.shape {
        Shape::Mesh(mesh) if mesh.is_y_up => {
            Some(mesh.placing().y_axis.normalize().y > FRAC_1_SQRT_2)
        }
        _ => None,
    };
    let mut votes = scene.shapes.obstacles.iter().filter_map(says_so).peekable();
    scene.shapes.arm.is_none()
        && scene.space.limits().len() != 2
        && votes.peek().is_some()
        && votes.all(|is_y_up| is_y_up)
}

impl Document {
    fn node(&mut self, node: Value) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn bodies(&mut self, bodies: &[Body], colour: &str, opacity: f64) -> Vec<usize> {
        let add = |body: &Body| {
            self.shape(
                &body.name,
                Solid::of(&body.shape).into_triangles().as_flattened(),
                TRIANGLES,
                colour,
                opacity,
            )
        };
        bodies.iter().map(add).collect()
    }

    /// Adds a node with a mesh. Without normals, a viewer shades each face flat.
    fn shape(
        &mut self,
        name: &str,
        corners: &[DVec3],
        mode: u8,
        colour: &str,
        opacity: f64,
    ) -> usize {
        let [red, green, blue] =
            channels(colour).map(|channel| (f64::from(channel) / 255.0).powf(2.2));
        let material = json!({
            "pbrMetallicRoughness": {"baseColorFactor": [red, green, blue, opacity], "metallicFactor": 0},
            "alphaMode": if opacity < 1.0 { "BLEND" } else { "OPAQUE" },
            "doubleSided": true,
        });
        let number = self
            .materials
            .iter()
            .position(|known| *known == material)
            .unwrap_or(self.materials.len());
        self.materials.extend((number == self.materials.len()).then_some(material));
        let positions = self.accessor(corners.iter().map(DVec3::to_array));
        self.views[positions]["target"] = VERTICES.into();
        self.meshes.push(json!({"primitives": [{"attributes": {"POSITION": positions}, "mode": mode, "material": number}]}));
        self.node(json!({"name": name, "mesh": self.meshes.len() - 1}))
    }

    /// The accessor of some times.
    fn times(&mut self, times: impl Iterator<Item = f64>) -> usize {
        // Times must rise, in 32 bits too.
        let rising = |last: &mut f64, time: f64| {
            *last = time.max(*last + 1e-5 + 1e-6 * last.abs());
            Some([*last])
        };
        self.accessor(times.scan(-1.0, rising))
    }

    /// glTF blends positions along lines and rotations along geodesics, as a motion does.
    fn slide(&mut self, node: usize, times: usize, poses: &[Pose]) {
        let output = self.accessor(poses.iter().map(|pose| pose.position.to_array()));
        self.channel(node, "translation", [times, output]);
    }

    fn turn(&mut self, node: usize, times: usize, poses: &[Pose]) {
        let nearer = |last: &mut DQuat, pose: &Pose| {
            *last = if last.dot(pose.rotation) < 0.0 { -pose.rotation } else { pose.rotation };
            Some(last.to_array())
        };
        let output = self.accessor(poses.iter().scan(poses[0].rotation, nearer));
        self.channel(node, "rotation", [times, output]);
    }

    fn channel(&mut self, node: usize, path: &str, [input, output]: [usize; 2]) {
        self.channels
            .push(json!({"sampler": self.samplers.len(), "target": {"node": node, "path": path}}));
        self.samplers.push(json!({"input": input, "output": output}));
    }

    /// Each accessor has the view with its own number.
    fn accessor<const N: usize>(&mut self, items: impl IntoIterator<Item = [f64; N]>) -> usize {
        let (offset, mut low, mut high) =
            (self.bytes.len(), vec![f64::INFINITY; N], vec![f64::NEG_INFINITY; N]);
        for (part, number) in items.into_iter().flat_map(|item| item.into_iter().enumerate()) {
            let rounded = number as f32;
            self.has_overflowed |= !rounded.is_finite();
            (low[part], high[part]) =
                (low[part].min(rounded.into()), high[part].max(rounded.into()));
            self.bytes.extend(rounded.to_le_bytes());
        }
        let (length, kind) =
            (self.bytes.len() - offset, if N == 1 { "SCALAR".into() } else { format!("VEC{N}") });
        self.accessors.push(json!({
            "bufferView": self.views.len(), "componentType": FLOAT, "type": kind,
            "count": length / (N * size_of::<f32>()), "min": low, "max": high,
        }));
        self.views.push(json!({"buffer": 0, "byteOffset": offset, "byteLength": length}));
        self.views.len() - 1
    }

    /// The error is a cause.
    fn finish(self, root: usize) -> Result<Vec<u8>, &'static str> {
        if self.has_overflowed {
            return Err("the scene is too large for glTF, whose numbers have 32 bits");
        }
        let mut document = json!({
            "asset": {"version": "2.0", "generator": "cellgraph"},
            "scene": 0, "scenes": [{"nodes": [root]}],
            "nodes": self.nodes, "meshes": self.meshes, "materials": self.materials,
            "accessors": self.accessors, "bufferViews": self.views, "buffers": [{"byteLength": self.bytes.len()}],
        });
        if !self.channels.is_empty() {
            document["animations"] =
                json!([{"name": "motion", "samplers": self.samplers, "channels": self.channels}]);
        }
        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let total = u32::try_from(28 + text.len() + self.bytes.len())
            .map_err(|_| "the scene's glTF would be over 4 GiB")?;
        let [total, first, second] =
            [total, text.len() as u32, self.bytes.len() as u32].map(u32::to_le_bytes);
        Ok([
            &b"glTF"[..],
            &2u32.to_le_bytes(),
            &total,
            &first,
            b"JSON",
            &text,
            &second,
            b"BIN\0",
            &self.bytes,
        ]
        .concat())
    }
}
