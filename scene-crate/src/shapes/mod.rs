//! The bodies of a scene, and what they enclose.

pub(crate) mod bsp;
mod map;
pub(crate) mod mesh;
pub(crate) mod winding;

use std::path::{Path, PathBuf};

pub use map::Map;
pub use mesh::box_triangles;

use crate::Place;
use crate::algebra::{Rational, number};

/// All the geometry of a scene.
#[derive(Clone, Debug, Default)]
pub struct Shapes {
    /// The parts of the robot. None means a point.
    pub robot: Vec<Body>,
    /// What the robot must not touch.
    pub obstacles: Vec<Body>,
    /// A polygon to stay inside; only in R^2.
    pub boundary: Option<Outline>,
    /// More obstacles; only in the plane.
    pub map: Option<Map>,
    /// The robot stays further than this from obstacles, the map and the boundary.
    pub margin: Rational,
    /// Limits on where the robot may point; only for rotations.
    pub cones: Vec<Cone>,
}

impl Shapes {
    /// Whether they block nothing.
    pub fn is_empty(&self) -> bool {
        !self.has_obstacles() && self.cones.is_empty()
    }

    /// Whether there is anything to keep a distance from.
    pub fn has_obstacles(&self) -> bool {
        !self.obstacles.is_empty() || self.boundary.is_some() || self.map.is_some()
    }

    /// The files that they were read from, beside the scene's own.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let meshes =
            self.robot.iter().chain(&self.obstacles).filter_map(|body| match &body.shape {
                Shape::Mesh(mesh) => Some(mesh.file.as_path()),
                _ => None,
            });
        meshes.chain(self.map.iter().flat_map(|map| &map.files).map(PathBuf::as_path))
    }
}

/// An obstacle, or a part of the robot.
#[derive(Clone, Debug)]
pub struct Body {
    /// The user's name for it, or one like `obstacle 2`.
    pub name: String,
    /// Where the file gives it.
    pub place: Place,
    /// Its points have the dimension of the space, or 3 for rotations.
    pub shape: Shape,
}

/// A closed set of points.
#[derive(Clone, Debug)]
pub enum Shape {
    /// At least three corners, as written; only in R^2.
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
    /// Triangles; only in R^3 and for rotations.
    Mesh(Box<Mesh>),
}

impl Shape {
    /// The key that names this kind of shape in a file.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Polygon(_) => "polygon",
            Self::Box { .. } => "box",
            Self::Ball { .. } => "ball",
            Self::Mesh(_) => "mesh",
        }
    }
}

/// A mesh file's triangles, and where the scene puts them.
#[derive(Clone, Debug)]
pub struct Mesh {
    /// The mesh file.
    pub file: PathBuf,
    /// As in the mesh file; [`Mesh::place`] moves a corner into the scene.
    pub triangles: Vec<[[f64; 3]; 3]>,
    /// Applied first, by axis; never zero.
    pub scale: [Rational; 3],
    /// Applied after the scale.
    pub translate: [Rational; 3],
}

impl Mesh {
    /// Where a corner of one of the triangles lies in the scene.
    pub fn place(&self, corner: [f64; 3]) -> [Rational; 3] {
        std::array::from_fn(|axis| {
            number::from_f64(corner[axis]) * &self.scale[axis] + &self.translate[axis]
        })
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
