//! A scene: a space cut by constraints, and a formula over them that says which states are blocked.

mod constraints;
mod description;
pub mod expression;
mod fingerprint;
mod formula;
mod frame;
pub mod number;
mod polynomial;
mod space;
mod table;

use std::path::{Path, PathBuf};

pub use constraints::{Constraint, Constraints, MAX_CONSTRAINTS};
pub use description::{Body, Cone, Description, Keep, Mesh, Outline, Shape};
pub use formula::{Formula, Literal, Side};
pub use frame::Frame;
pub use number::Rational;
pub use polynomial::{Monomial, Polynomial};
pub use space::{MAX_DIMENSION, Space};
pub use table::Table;

use crate::geometry::Region;
use crate::{Error, Result};

/// A point, or a unit quaternion `x y z w`.
pub type State = Vec<f64>;

/// A motion-planning problem, with its geometry turned into constraints.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The file that it came from, for messages.
    pub file: PathBuf,
    /// Where states live.
    pub space: Space,
    /// One for each position of a vector. Never empty.
    pub constraints: Constraints,
    /// The constraints in floating point.
    pub table: Table,
    /// The user's own formula. A state is blocked where this holds, or one of the regions.
    pub blocked: Formula,
    /// What the shapes and cones block.
    pub regions: Vec<Region>,
    /// Where motions begin.
    pub start: Option<State>,
    /// Where motions end.
    pub goal: Option<State>,
    /// The parts of the robot. None means a point.
    pub robot: Vec<Body>,
    /// What the robot must not touch.
    pub obstacles: Vec<Body>,
    /// A polygon to stay inside.
    pub boundary: Option<Outline>,
    /// Limits on where the robot may point.
    pub cones: Vec<Cone>,
}

impl Scene {
    /// Joins a description with the constraints and the formulas that were made from it.
    pub fn new(
        description: Description,
        mut constraints: Constraints,
        blocked: Formula,
        regions: Vec<Region>,
    ) -> Result<Self> {
        let Description { file, space, start, goal, robot, obstacles, boundary, cones } =
            description;
        if constraints.is_empty() {
            // A vector needs a position; this one is 1 in the only cell.
            constraints.declare("anywhere", &Polynomial::constant(Rational::ONE), false);
        }
        let table = Table::new(&constraints, Frame::of(&space))
            .map_err(|cause| Error::input(cause).in_file(&file))?;
        Ok(Self {
            file,
            space,
            constraints,
            table,
            blocked,
            regions,
            start,
            goal,
            robot,
            obstacles,
            boundary,
            cones,
        })
    }

    /// The mesh files that the scene was read from.
    pub fn mesh_files(&self) -> impl Iterator<Item = &Path> {
        self.robot.iter().chain(&self.obstacles).filter_map(|body| match &body.shape {
            Shape::Mesh(mesh) => Some(mesh.file.as_path()),
            _ => None,
        })
    }

    /// The sign of a position's polynomial at a state, decided exactly. Each coordinate means the
    /// shortest decimal that rounds to it, which is what a user wrote or will read.
    pub fn exact_sign(&self, position: usize, state: &[f64]) -> std::cmp::Ordering {
        self.constraints[position].sign_at(&self.space.exact_variables(state))
    }
}
