//! URDF: the links with their collision shapes, and the joints between them.

use std::path::{Path, PathBuf};

use cellgraph_scene::collision::linkage::MAX_MAGNITUDE;
use cellgraph_scene::shapes::{Form, Mesh, Primitive, Shape};
use cellgraph_scene::{Pose, Rational, number};
use glam::{DQuat, DVec3, EulerRot};
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::markup::{self, check_spelling, child, lengths, numbers, required};
use super::packages::Packages;
use crate::xml::{children, fault, name};
use crate::{Result, listed, mesh, monitor, quoted};

const MAX_LINKS: usize = 1024;

pub struct Urdf {
    /// The root first, and each link before those that it carries.
    pub links: Vec<Link>,
    /// In the order of the file.
    pub joints: Vec<Joint>,
}

pub struct Link {
    pub name: String,
    /// The joint that carries it, and the link at that one's other end.
    pub parent: Option<[usize; 2]>,
    pub shapes: Vec<Shape>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Revolute,
    Continuous,
    Prismatic,
    Fixed,
    /// Floating or planar. It stays at its origin.
    Loose,
}

pub struct Joint {
    pub name: String,
    pub kind: Kind,
    pub origin: Pose,
    /// Of length 1.
    pub axis: DVec3,
    pub limits: Option<[f64; 2]>,
    pub velocity: Option<f64>,
    pub mimic: Option<Mimic>,
}

/// The joint's value is that of one which mimics none, times `multiplier`, plus `offset`.
#[derive(Clone, Copy)]
pub struct Mimic {
    pub leader: usize,
    pub multiplier: f64,
    pub offset: f64,
}

impl Joint {
    pub fn moves(&self) -> bool {
        !matches!(self.kind, Kind::Fixed | Kind::Loose)
    }

    /// Whether it has a value of its own.
    pub fn is_free(&self) -> bool {
        self.moves() && self.mimic.is_none()
    }
}

impl Urdf {
    pub fn read(path: &Path, packages: &Packages) -> Result<Self> {
        markup::read(path, "a URDF", |robot| {
            check_spelling(robot, &["link", "joint"])?;
            let [links, joints] = ["link", "joint"].map(|tag| Vec::from_iter(children(robot, tag)));
            if !(1..=MAX_LINKS).contains(&links.len()) {
                return Err(fault(robot, format!("a URDF has from 1 to {MAX_LINKS} <link>s")));
            }
            let addresses = links.iter().flat_map(|link| children(*link, "collision"));
            let addresses =
                addresses.flat_map(|it| it.descendants()).filter_map(|it| it.attribute("filename"));
            let named = FxHashSet::from_iter(addresses.filter_map(Packages::split).map(|it| it.0));
            let mut meshes = Meshes {
                packages,
                path,
                is_only_package: named.len() == 1,
                read: FxHashMap::default(),
            };
            let mut sorted = Vec::new();
            for (node, parent) in in_tree_order(&links, &joints)? {
                check_spelling(node, &["collision"])?;
                let shapes = children(node, "collision")
                    .map(|it| meshes.shape(it))
                    .collect::<Result<_>>()?;
                sorted.push(Link { name: required(node, "name")?.into(), parent, shapes });
            }
            let numbers = numbered(&joints)?;
            let mut read =
                joints.iter().map(|node| joint(*node, &numbers)).collect::<Result<Vec<_>>>()?;
            resolve_mimics(&mut read)
                .map_err(|at| fault(joints[at], "this joint mimics itself, by way of others"))?;
            Ok(Self { links: sorted, joints: read })
        })
    }

    pub fn link(&self, name: &str) -> Option<usize> {
        self.links.iter().position(|link| link.name == name)
    }

    pub fn joint(&self, name: &str) -> Option<usize> {
        self.joints.iter().position(|joint| joint.name == name)
    }
}

/// The number of each element, by its name.
fn numbered<'a>(nodes: &[Node<'a, '_>]) -> Result<FxHashMap<&'a str, usize>> {
    let mut numbers = FxHashMap::default();
    for (number, &node) in nodes.iter().enumerate() {
        let own = required(node, "name")?;
        if numbers.insert(own, number).is_some() {
            return Err(fault(
                node,
                format!("there is a second {} called {}", name(node), quoted(own)),
            ));
        }
    }
    Ok(numbers)
}

/// The links, depth first, each with its [`Link::parent`].
fn in_tree_order<'a, 'b>(
    links: &[Node<'a, 'b>],
    joints: &[Node],
) -> Result<Vec<(Node<'a, 'b>, Option<[usize; 2]>)>> {
    let numbers = numbered(links)?;
    let (mut carried, mut has_parent) = (vec![Vec::new(); links.len()], vec![false; links.len()]);
    for (number, &joint) in joints.iter().enumerate() {
        let end = |tag| {
            let node = child(joint, tag)?
                .ok_or_else(|| fault(joint, format!("this joint has no <{tag}>")))?;
            let link = required(node, "link")?;
            numbers
                .get(link)
                .copied()
                .ok_or_else(|| fault(node, format!("there is no link {}", quoted(link))))
        };
        let (parent, child) = (end("parent")?, end("child")?);
        if std::mem::replace(&mut has_parent[child], true) {
            let link = quoted(required(links[child], "name")?);
            return Err(fault(
                joint,
                format!("{link} is the child of two joints; a URDF has no loops"),
            ));
        }
        carried[parent].push((number, child));
    }
    let roots = Vec::from_iter((0..links.len()).filter(|&link| !has_parent[link]));
    if roots.len() > 1 {
        let names =
            roots.iter().map(|&root| quoted(links[root].attribute("name").unwrap_or_default()));
        return Err(fault(
            links[roots[1]],
            format!("no joint joins {}; a URDF is one tree", listed(names, "and")),
        ));
    }
    let (mut order, mut waiting) =
        (Vec::new(), Vec::from_iter(roots.iter().map(|&root| (root, None))));
    while let Some((link, parent)) = waiting.pop() {
        waiting.extend(
            carried[link].iter().rev().map(|&(joint, child)| (child, Some([joint, order.len()]))),
        );
        order.push((links[link], parent));
    }
    match order.len() == links.len() {
        true => Ok(order),
        false => Err(fault(joints[0], "the joints form a loop; a URDF is one tree")),
    }
}

fn joint(node: Node, numbers_of_joints: &FxHashMap<&str, usize>) -> Result<Joint> {
    check_spelling(node, &["origin", "axis", "limit", "mimic"])?;
    let kind = match required(node, "type")? {
        "revolute" => Kind::Revolute,
        "continuous" => Kind::Continuous,
        "prismatic" => Kind::Prismatic,
        "fixed" => Kind::Fixed,
        "floating" | "planar" => Kind::Loose,
        other => return Err(fault(node, format!("{} is no type of joint", quoted(other)))),
    };
    let (name, origin) = (required(node, "name")?.into(), origin(node)?);
    let mut joint =
        Joint { name, kind, origin, axis: DVec3::X, limits: None, velocity: None, mimic: None };
    if !joint.moves() {
        return Ok(joint);
    }
    let number = |node, attribute, default| {
        Ok::<_, crate::Error>(lengths(node, attribute)?.map_or(default, |[it]| it))
    };
    if let Some(axis) = child(node, "axis")? {
        check_spelling(axis, &["xyz"])?;
        let direction =
            DVec3::from(lengths(axis, "xyz")?.unwrap_or([1.0, 0.0, 0.0])).try_normalize();
        joint.axis = direction.ok_or_else(|| fault(axis, "0 0 0 is no direction"))?;
    }
    if let Some(mimic) = child(node, "mimic")? {
        check_spelling(mimic, &["multiplier", "offset"])?;
        let (multiplier, offset) =
            (number(mimic, "multiplier", 1.0)?, number(mimic, "offset", 0.0)?);
        // As in MoveIt, one that mimics a joint which is not there moves on its own.
        let leader = numbers_of_joints.get(required(mimic, "joint")?);
        joint.mimic = leader.map(|&leader| Mimic { leader, multiplier, offset });
    }
    let Some(limit) = child(node, "limit")? else {
        return match kind == Kind::Continuous || joint.mimic.is_some() {
            true => Ok(joint),
            false => Err(fault(node, "this joint needs a <limit>, unless its type is continuous")),
        };
    };
    check_spelling(limit, &["lower", "upper", "velocity"])?;
    joint.velocity =
        numbers(limit, "velocity")?.map(|[it]| it).filter(|it| *it > 0.0 && it.is_finite());
    if kind != Kind::Continuous {
        // Some files write no limit as a huge one.
        let end = |key| {
            numbers(limit, key)
                .map(|it| it.map_or(0.0, |[it]| it.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE)))
        };
        let [low, high] = [end("lower")?, end("upper")?];
        if low > high && joint.mimic.is_none() {
            return Err(fault(limit, "`lower` is above `upper`"));
        }
        joint.limits = Some([low, high]);
    }
    Ok(joint)
}

/// Makes each joint mimic one that mimics none. The error is a joint in a circle.
fn resolve_mimics(joints: &mut [Joint]) -> Result<(), usize> {
    for at in 0..joints.len() {
        let mut steps = 0..joints.len();
        while let Some(own) = joints[at].mimic
            && let Some(next) = joints[own.leader].mimic
        {
            steps.next().ok_or(at)?;
            let (multiplier, offset) =
                (own.multiplier * next.multiplier, own.multiplier * next.offset + own.offset);
            joints[at].mimic = Some(Mimic { leader: next.leader, multiplier, offset });
        }
    }
    Ok(())
}

fn origin(parent: Node) -> Result<Pose> {
    let Some(node) = child(parent, "origin")? else { return Ok(Pose::default()) };
    check_spelling(node, &["xyz", "rpy"])?;
    let position = lengths(node, "xyz")?.unwrap_or_default().into();
    let rotation = match (lengths(node, "rpy")?, lengths(node, "quat_xyzw")?.map(DQuat::from_array))
    {
        (None, Some(turn)) if (0.5..=2.0).contains(&turn.length()) => turn.normalize(),
        (_, Some(_)) => return Err(fault(node, "give either `rpy`, or a `quat_xyzw` of length 1")),
        (angles, None) => {
            let [roll, pitch, yaw] = angles.unwrap_or_default();
            DQuat::from_euler(EulerRot::ZYX, yaw, pitch, roll)
        }
    };
    Ok(Pose { position, rotation })
}

/// Links share the files that they have in common.
struct Meshes<'a> {
    packages: &'a Packages,
    path: &'a Path,
    is_only_package: bool,
    read: FxHashMap<PathBuf, Mesh>,
}

impl Meshes<'_> {
    /// That of a `<collision>`, in the frame of its link.
    fn shape(&mut self, collision: Node) -> Result<Shape> {
        monitor::check()?;
        check_spelling(collision, &["origin", "geometry"])?;
        let geometry = child(collision, "geometry")?.into_iter().flat_map(|it| it.children());
        let [node] = Vec::from_iter(geometry.filter(Node::is_element))[..] else {
            return Err(fault(collision, "a <collision> has a <geometry> with one shape"));
        };
        let size = |attribute| sizes(node, attribute).map(|[it]| it);
        let primitive = |form| Shape::Primitive(Primitive { form, pose: Pose::default() });
        let shape = match name(node) {
            "box" => primitive(Form::Box { sides: sizes(node, "size")?.into() }),
            "cylinder" => {
                primitive(Form::Cylinder { radius: size("radius")?, height: size("length")? })
            }
            "capsule" => {
                primitive(Form::Capsule { radius: size("radius")?, height: size("length")? })
            }
            "sphere" => Shape::Ball {
                center: vec![Rational::ZERO; 3],
                radius: number::from_f64(size("radius")?),
            },
            "mesh" => Shape::Mesh(Box::new(self.mesh(node)?)),
            other => {
                let cause = format!(
                    "{} is no shape; those are box, cylinder, capsule, sphere and mesh",
                    quoted(other)
                );
                return Err(fault(node, cause));
            }
        };
        Ok(shape.moved(&origin(collision)?))
    }

    fn mesh(&mut self, node: Node) -> Result<Mesh> {
        check_spelling(node, &["filename", "scale"])?;
        let scale = match lengths(node, "scale") {
            Ok(Some([factor])) => [factor; 3],
            _ => lengths(node, "scale")?.unwrap_or([1.0; 3]),
        };
        if scale.contains(&0.0) {
            return Err(fault(node, "a `scale` of 0 flattens the mesh"));
        }
        let file = self.packages.find(required(node, "filename")?, self.path, self.is_only_package);
        let file = file.map_err(|error| error.at(crate::xml::place(node)))?;
        let mesh = match self.read.get(&file) {
            Some(known) => known.clone(),
            None => self.read.entry(file.clone()).or_insert(mesh::read(&file)?).clone(),
        };
        Ok(Mesh { scale: scale.map(number::from_f64), ..mesh })
    }
}

fn sizes<const N: usize>(node: Node, attribute: &str) -> Result<[f64; N]> {
    required(node, attribute)?;
    let sizes = lengths(node, attribute)?.filter(|all| all.iter().all(|it| *it >= 0.0));
    sizes.ok_or_else(|| fault(node, format!("`{attribute}` is negative")))
}
