//! Random robots among random shapes, with their own kinematics and parry's distances.

use std::fmt::Write;

use cellgraph::Scene;
use fastrand::Rng;
use parry3d_f64::math::{Pose, Rotation, Vector};
use parry3d_f64::shape::SharedShape;

use crate::common::Folder;

pub struct Solid {
    pub name: String,
    /// The link that it is on; `None` for an obstacle.
    link: Option<usize>,
    pose: Pose,
    shape: SharedShape,
    pub is_mesh: bool,
}

struct Link {
    parent: usize,
    origin: Pose,
    axis: Vector,
    is_prismatic: bool,
    /// The variable, the multiplier and the offset.
    drive: Option<(usize, f64, f64)>,
}

pub struct Robot {
    pub scene: Scene,
    /// Holds its `scene.toml`.
    pub folder: Folder,
    pub margin: f64,
    /// Infinite for a continuous joint.
    pub limits: Vec<f64>,
    /// All but the root, which is link 0.
    links: Vec<Link>,
    pub solids: Vec<Solid>,
}

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

fn vector(random: &mut Rng, size: f64) -> Vector {
    Vector::from([(); 3].map(|()| between(random, -size, size)))
}

fn spaced(vector: Vector) -> String {
    format!("{} {} {}", vector.x, vector.y, vector.z)
}

fn origin(random: &mut Rng, size: f64) -> (String, Pose) {
    let (position, angles) = (vector(random, size), vector(random, 3.0));
    let rotation = Rotation::from_rotation_z(angles.z)
        * Rotation::from_rotation_y(angles.y)
        * Rotation::from_rotation_x(angles.x);
    (
        format!("<origin xyz='{}' rpy='{}'/>", spaced(position), spaced(angles)),
        Pose::from_parts(position, rotation),
    )
}

/// As a URDF has it, as a scene has it, and for parry.
fn shape(random: &mut Rng, folder: &Folder, name: &str) -> (String, String, SharedShape) {
    let [a, b, c] = [(); 3].map(|()| 0.2 * random.f64().powi(2) + 0.002);
    match random.usize(..6) {
        0 => (
            format!("<box size='{} {} {}'/>", 2.0 * a, 2.0 * b, 2.0 * c),
            format!("box = {{ min = [-{a}, -{b}, -{c}], max = [{a}, {b}, {c}] }}"),
            SharedShape::cuboid(a, b, c),
        ),
        1 => (
            format!("<sphere radius='{a}'/>"),
            format!("ball = {{ center = [0, 0, 0], radius = {a} }}"),
            SharedShape::ball(a),
        ),
        kind @ (2 | 3) => {
            let (tag, radius, height) = (["cylinder", "capsule"][kind - 2], a / 2.0, 2.0 * b);
            (
                format!("<{tag} radius='{radius}' length='{height}'/>"),
                format!("{tag} = {{ radius = {radius}, height = {height} }}"),
                if kind == 2 {
                    SharedShape::cylinder(b, radius)
                } else {
                    SharedShape::capsule_z(b, radius)
                },
            )
        }
        kind => {
            // A tetrahedron, or a strip that folds.
            let corners = Vec::from_iter((0..5).map(|_| vector(random, 0.15)));
            let faces = match kind {
                4 => vec![[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]],
                _ => vec![[0, 1, 2], [1, 3, 2], [2, 3, 4]],
            };
            let vertices = corners.iter().map(|corner| format!("v {}\n", spaced(*corner)));
            let lines = faces.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
            folder.write(&format!("{name}.obj"), String::from_iter(vertices.chain(lines)));
            let mirrored =
                corners.iter().map(|corner| corner * Vector::new(-1.0, 1.5, 1.0)).collect();
            (
                format!("<mesh filename='{name}.obj' scale='-1 1.5 1'/>"),
                format!("mesh = '{name}.obj'\nscale = [-1, 1.5, 1]"),
                SharedShape::trimesh(mirrored, faces).unwrap(),
            )
        }
    }
}

impl Solid {
    fn new(name: String, link: Option<usize>, mut pose: Pose, shape: SharedShape) -> Self {
        // parry's cylinders lie along y.
        if shape.as_cylinder().is_some() {
            pose.rotation *= Rotation::from_rotation_x(std::f64::consts::FRAC_PI_2);
        }
        Self { name, link, pose, is_mesh: shape.as_trimesh().is_some(), shape }
    }
}

impl Robot {
    pub fn new(random: &mut Rng) -> Self {
        let (folder, mut urdf) = (Folder::new(), "<robot name='r'><link name='l0'/>".to_owned());
        let (mut links, mut limits, mut solids) = (Vec::new(), Vec::<f64>::new(), Vec::new());
        for number in 1..random.usize(4..8) {
            let parent = if random.usize(..4) == 0 { random.usize(..number) } else { number - 1 };
            let ((place, pose), axis) = (origin(random, 0.3), vector(random, 1.0));
            let kind = ["revolute", "revolute", "continuous", "prismatic", "fixed"]
                [random.usize(..4 + usize::from(parent > 0))];
            let limit = if kind == "prismatic" { 0.4 } else { 3.5 };
            let leader = random
                .choice(0..limits.len())
                .filter(|&it| limits[it].is_finite() && random.usize(..4) == 0);
            let drive = match leader {
                _ if kind == "fixed" => None,
                Some(leader) => Some((leader, between(random, -2.0, 2.0) * limit / 3.5, 0.1)),
                None => {
                    limits.push(if kind == "continuous" { f64::INFINITY } else { limit });
                    Some((limits.len() - 1, 1.0, 0.0))
                }
            };
            let name = match (leader, drive) {
                (None, Some((variable, ..))) => format!("v{variable}"),
                _ => format!("j{number}"),
            };
            let mimic =
                leader.zip(drive).map_or(String::new(), |(_, (leader, multiplier, offset))| {
                    format!(
                        "<mimic joint='v{leader}' multiplier='{multiplier}' offset='{offset}'/>"
                    )
                });
            let (geometry, _, shape) = shape(random, &folder, &format!("l{number}"));
            let (own_place, own_pose) = origin(random, 0.15);
            write!(urdf, "<link name='l{number}'><collision>{own_place}<geometry>{geometry}</geometry></collision></link>").unwrap();
            write!(urdf, "<joint name='{name}' type='{kind}'><parent link='l{parent}'/><child link='l{number}'/>").unwrap();
            writeln!(
                urdf,
                "{place}<axis xyz='{}'/><limit lower='-{limit}' upper='{limit}'/>{mimic}</joint>",
                spaced(axis)
            )
            .unwrap();
            links.push(Link {
                parent,
                origin: pose,
                axis: axis.normalize(),
                is_prismatic: kind == "prismatic",
                drive,
            });
            solids.push(Solid::new(format!("l{number}"), Some(number), own_pose, shape));
        }
        folder.write("r.urdf", urdf + "</robot>");
        let margin = if random.bool() { 0.0 } else { 0.03 * random.f64() };
        let mut text = format!("space = 'joints'\nurdf = 'r.urdf'\nmargin = {margin}\n");
        for name in (0..4).map(|number| format!("o{number}")) {
            let ((_, keys, shape), (_, pose)) =
                (shape(random, &folder, &name), origin(random, 0.6));
            let (rotate, translate) = (pose.rotation.to_array(), pose.translation.to_array());
            writeln!(text, "[[obstacle]]\nname = '{name}'\n{keys}\nrotate = {rotate:?}\ntranslate = {translate:?}").unwrap();
            solids.push(Solid::new(name, None, pose, shape));
        }
        Self {
            scene: Scene::read(folder.write("scene.toml", text)).unwrap(),
            folder,
            margin,
            limits,
            links,
            solids,
        }
    }

    pub fn state(&self, random: &mut Rng) -> Vec<f64> {
        self.limits.iter().map(|limit| between(random, -1.0, 1.0) * limit.min(7.0)).collect()
    }

    /// That of each link, from the root.
    pub fn poses(&self, state: &[f64]) -> Vec<Pose> {
        let mut poses = vec![Pose::IDENTITY];
        for link in &self.links {
            let value =
                link.drive.map_or(0.0, |(at, multiplier, offset)| multiplier * state[at] + offset);
            let joint = match link.is_prismatic {
                true => Pose::from_translation(link.axis * value),
                false => Pose::from_rotation(Rotation::from_axis_angle(link.axis, value)),
            };
            poses.push(poses[link.parent] * link.origin * joint);
        }
        poses
    }

    /// The pairs of solids that must not touch, the link first.
    pub fn pairs(&self) -> Vec<[&Solid; 2]> {
        let body = |mut link: usize| {
            while self.links[link - 1].drive.is_none() {
                link = self.links[link - 1].parent;
            }
            link
        };
        let counts = |[a, b]: &[&Solid; 2]| match (a.link, b.link) {
            (Some(a), Some(b)) => a > b && self.links[a - 1].parent != b && body(a) != body(b),
            (link, _) => link.is_some(),
        };
        self.solids
            .iter()
            .flat_map(|a| self.solids.iter().map(move |b| [a, b]))
            .filter(counts)
            .collect()
    }

    pub fn distance(poses: &[Pose], pair: [&Solid; 2]) -> f64 {
        let [a, b] = pair.map(|solid| poses[solid.link.unwrap_or(0)] * solid.pose);
        parry3d_f64::query::distance(&a, &*pair[0].shape, &b, &*pair[1].shape).unwrap().distance
    }

    /// The least to the obstacles, and between links.
    pub fn distances(&self, state: &[f64]) -> [f64; 2] {
        let (poses, mut least) = (self.poses(state), [f64::INFINITY; 2]);
        for pair in self.pairs() {
            let own = &mut least[usize::from(pair[1].link.is_some())];
            let [a, b] = pair.map(|it| {
                it.shape.compute_bounding_sphere(&(poses[it.link.unwrap_or(0)] * it.pose))
            });
            if a.center.distance(b.center) - a.radius - b.radius < *own {
                *own = own.min(Self::distance(&poses, pair));
            }
        }
        least
    }
}
