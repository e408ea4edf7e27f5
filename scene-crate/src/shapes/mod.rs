//! The bodies of a scene, and what they enclose.

pub(crate) mod bsp;
mod cloud;
pub(crate) mod edges;
mod map;
pub(crate) mod mesh;
mod placing;
mod primitive;
pub(crate) mod shells;
pub(crate) mod winding;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};

pub use cloud::Cloud;
pub use map::Map;
pub use mesh::{BOX_FACES, box_triangles};
pub use placing::{Placing, Turning};
pub use primitive::{Form, Primitive};

use crate::Place;
use crate::algebra::vector::{dot, rotation_matrix, rough};
use crate::algebra::{Rational, number};
use crate::kinematics::KinematicTree;

/// All the geometry of a scene.
#[derive(Clone, Debug, Default)]
pub struct Shapes {
    /// The parts of the robot. None means a point.
    pub robot: Vec<Body>,
    /// The robot, in place of those parts, if it has joints.
    pub arm: Option<Arc<Arm>>,
    /// What the robot must not touch.
    pub obstacles: Vec<Body>,
    /// A polygon to stay inside; only in the plane.
    pub boundary: Option<Outline>,
    /// More obstacles; only in the plane.
    pub maps: Vec<Map>,
    /// The robot stays further than this from obstacles, the map and the boundary.
    pub margin: Rational,
    /// Limits on where the robot may point; only where it turns in space.
    pub cones: Vec<Cone>,
}

impl Shapes {
    /// Whether they block nothing.
    pub fn is_empty(&self) -> bool {
        !self.has_obstacles() && self.cones.is_empty() && self.arm.is_none()
    }

    pub fn has_primitives(&self) -> bool {
        self.robot
            .iter()
            .chain(&self.obstacles)
            .any(|it| matches!(it.shape, Shape::Primitive(_) | Shape::Cloud(_)))
    }

    /// Whether some shape is one of the plane.
    pub fn has_flat(&self) -> bool {
        self.robot.iter().chain(&self.obstacles).any(|it| it.shape.is_flat())
            || self.boundary.is_some()
            || !self.maps.is_empty()
    }

    /// Whether there is anything to keep a distance from.
    pub fn has_obstacles(&self) -> bool {
        !self.obstacles.is_empty() || self.boundary.is_some() || !self.maps.is_empty()
    }

    /// The margin as a float that is no smaller.
    pub fn margin_above(&self) -> f64 {
        number::to_f64(&self.margin) * (1.0 + f64::EPSILON)
    }

    /// The names of the obstacles, each once, and the number of each obstacle's among them.
    pub fn obstacle_names(&self) -> (Vec<&str>, Vec<usize>) {
        let (mut names, mut known) = (Vec::new(), rustc_hash::FxHashMap::default());
        let numbers = self.obstacles.iter().map(|body| {
            *known.entry(&body.name).or_insert_with(|| {
                names.push(&*body.name);
                names.len() - 1
            })
        });
        let numbers = numbers.collect();
        (names, numbers)
    }

    /// No point of the robot is further than about this from its own origin.
    pub fn reach(&self) -> f64 {
        self.robot.iter().map(|part| part.shape.reach()).fold(0.0, f64::max)
    }

    /// The meshes of the robot and of the obstacles.
    pub fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        let links = self.arm.iter().flat_map(|arm| &arm.shapes).map(|(_, shape)| shape);
        let held = self.arm.iter().flat_map(|arm| &arm.attached).map(|it| &it.body);
        let bodies = self.robot.iter().chain(held).chain(&self.obstacles).map(|body| &body.shape);
        links.chain(bodies).filter_map(|shape| match shape {
            Shape::Mesh(mesh) => Some(&**mesh),
            _ => None,
        })
    }

    /// The files that they were read from, beside the scene's own.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let maps = self.maps.iter().flat_map(|map| &map.files);
        let others = maps.chain(self.arm.iter().flat_map(|arm| &arm.files));
        let clouds = self.obstacles.iter().filter_map(|body| match &body.shape {
            Shape::Cloud(cloud) => cloud.file.as_ref(),
            _ => None,
        });
        self.meshes().flat_map(|mesh| &mesh.files).chain(others).chain(clouds).map(PathBuf::as_path)
    }
}

/// A robot with joints.
#[derive(Clone, Debug, Default)]
pub struct Arm {
    pub tree: KinematicTree,
    /// Each with the number of its link, and in that link's frame.
    pub shapes: Vec<(usize, Shape)>,
    /// The names of links or obstacles that may touch. So may links that are welded together, or
    /// that meet at a joint.
    pub allowed: Vec<[String; 2]>,
    pub attached: Vec<Attached>,
    /// States by name, each with a value for some of the variables.
    pub states: Vec<(String, Vec<Option<f64>>)>,
    /// What it and its world were read from, beside meshes.
    pub files: Vec<PathBuf>,
}

/// Something that an arm holds. It may touch the links that are welded to its own.
#[derive(Clone, Debug)]
pub struct Attached {
    pub link: usize,
    /// In the frame of that link.
    pub body: Body,
    /// The names of the other links that it may touch.
    pub touches: Vec<String>,
}

impl Arm {
    /// No point of its links gets further than about this from the world's origin.
    pub fn reach(&self) -> f64 {
        self.shapes
            .iter()
            .map(|(link, shape)| self.tree.reach(*link) + shape.reach())
            .fold(0.0, f64::max)
    }

    pub fn allowed_pairs(&self) -> impl Iterator<Item = [&str; 2]> {
        let held = self.attached.iter();
        let held = held.flat_map(|it| it.touches.iter().map(|link| [&*it.body.name, &**link]));
        self.allowed.iter().map(|[a, b]| [&**a, &**b]).chain(held)
    }
}

/// An obstacle, or a part of the robot.
#[derive(Clone, Debug)]
pub struct Body {
    /// The user's name for it, or one like `obstacle 2`.
    pub name: String,
    /// Where the file gives it.
    pub place: Place,
    /// Its points have the dimension of the world. In `se2` a flat one may stand among others, and
    /// is then as tall as they are.
    pub shape: Shape,
    /// What that was made from, if it was turned or moved.
    pub placing: Option<Arc<Placing>>,
}

impl Body {
    pub fn is_ball(&self) -> bool {
        matches!(self.shape, Shape::Ball { .. })
    }
}

/// A closed set of points.
#[derive(Clone, Debug)]
pub enum Shape {
    /// At least three corners, as written; only in the plane.
    Polygon(Vec<[Rational; 2]>),
    /// A box along the axes, perhaps flat.
    Box {
        /// The lowest corner.
        min: Vec<Rational>,
        /// The highest corner.
        max: Vec<Rational>,
    },
    /// A disc or ball.
    Ball {
        /// Its middle.
        center: Vec<Rational>,
        /// Zero or more.
        radius: Rational,
    },
    /// Triangles; only in space.
    Mesh(Box<Mesh>),
    /// A box that is turned, a cylinder or a capsule; only in space.
    Primitive(Primitive),
    /// Only an obstacle, and only in space.
    Cloud(Box<Cloud>),
}

impl Shape {
    /// No point of it is further than about this from the origin.
    pub fn reach(&self) -> f64 {
        let length = |point: &[Rational]| point.iter().map(number::to_f64).fold(0.0, f64::hypot);
        match self {
            Self::Polygon(corners) => corners.iter().map(|it| length(it)).fold(0.0, f64::max),
            Self::Box { min, max } => length(min).hypot(length(max)),
            Self::Ball { center, radius } => length(center) + number::to_f64(radius),
            Self::Cloud(cloud) => {
                cloud.centres().map(DVec3::length).fold(0.0, f64::max) + cloud.radius
            }
            Self::Primitive(solid) => solid.pose.position.length() + solid.half().length(),
            Self::Mesh(mesh) => {
                let (placing, corners) = (mesh.placing(), mesh.triangles.as_flattened().iter());
                corners.map(|&it| placing.transform_point3(it.into()).length()).fold(0.0, f64::max)
            }
        }
    }

    /// Whether it is one of the plane.
    pub fn is_flat(&self) -> bool {
        match self {
            Self::Polygon(_) => true,
            Self::Box { min: point, .. } | Self::Ball { center: point, .. } => point.len() == 2,
            Self::Mesh(_) | Self::Primitive(_) | Self::Cloud(_) => false,
        }
    }

    /// The key that names this kind of shape in a file.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Polygon(_) => "polygon",
            Self::Box { .. } => "box",
            Self::Ball { .. } => "ball",
            Self::Mesh(_) => "mesh",
            Self::Cloud(_) => "cloud",
            Self::Primitive(solid) => solid.kind(),
        }
    }
}

/// A mesh file's triangles, and where the scene puts them.
#[derive(Clone, Debug)]
pub struct Mesh {
    /// The mesh file, and then any that it refers to.
    pub files: Vec<PathBuf>,
    /// As in the mesh file; [`Mesh::placing`] moves a corner into the scene.
    pub triangles: Arc<Vec<[[f64; 3]; 3]>>,
    /// How many of them, at the end, stand for the file's lines and points.
    pub wires: usize,
    /// Whether the file's format says that y is up. This turns nothing but pictures.
    pub is_y_up: bool,
    /// Applied first, by axis; never zero.
    pub scale: [Rational; 3],
    /// A unit quaternion `x y z w`, applied after the scale.
    pub rotate: Option<[f64; 4]>,
    /// Applied last.
    pub translate: [Rational; 3],
    /// Whether what it encloses blocks. `None` leaves that to whether it is closed.
    pub solid: Option<bool>,
}

impl Default for Mesh {
    /// No triangles, left where they are.
    fn default() -> Self {
        let (files, triangles, wires, is_y_up, rotate, translate, solid) = Default::default();
        let scale = [Rational::ONE; 3];
        Self { files, triangles, wires, is_y_up, scale, rotate, translate, solid }
    }
}

impl Mesh {
    /// Takes a corner of one of the triangles to where it lies in the scene.
    pub fn placing(&self) -> DAffine3 {
        let rotation = self.rotate.map_or(DQuat::IDENTITY, DQuat::from_array);
        let [scale, translation] =
            [&self.scale, &self.translate].map(|each| DVec3::from(rough(each)));
        DAffine3::from_scale_rotation_translation(scale, rotation, translation)
    }

    /// As [`Self::placing`], with no rounding.
    pub fn exact_placing(&self) -> impl Fn([f64; 3]) -> [Rational; 3] {
        let matrix = self.rotate.map(|quaternion| rotation_matrix(&quaternion));
        move |corner| {
            let scaled = [0, 1, 2].map(|axis| number::from_f64(corner[axis]) * &self.scale[axis]);
            [0, 1, 2].map(|axis| match &matrix {
                Some(matrix) => dot(&matrix[3 * axis..][..3], &scaled) + &self.translate[axis],
                None => &scaled[axis] + &self.translate[axis],
            })
        }
    }
}

/// The polygon that a robot stays inside.
#[derive(Clone, Debug)]
pub struct Outline {
    /// Where the file gives it.
    pub place: Place,
    /// At least three, as written.
    pub corners: Vec<[Rational; 2]>,
}

/// A limit on the angle between a direction of the robot and one of the world.
#[derive(Clone, Debug)]
pub struct Cone {
    /// The user's name for it, or one like `cone 2`.
    pub name: String,
    /// The link of an arm that it holds for.
    pub link: Option<usize>,
    /// The direction that turns with the robot: not zero, of any length.
    pub body: [Rational; 3],
    /// The axis of the cone: not zero, of any length.
    pub world: [Rational; 3],
    /// The angle from the axis to the side, from 0 to 180.
    pub degrees: Rational,
    /// Which side is free.
    pub keep: Keep,
}

/// The free side of a cone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// Nearer to the axis than the angle.
    In,
    /// Further from it.
    Out,
}
