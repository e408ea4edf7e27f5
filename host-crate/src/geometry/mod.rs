//! Turns a scene's shapes into constraints, and into formulas that say where they collide.
//!
//! Every formula holds on a closed set that contains the true collisions. It is exactly that set
//! wherever the set has rational coefficients.

mod cone;
mod convex;
mod disjoint;
mod mesh;
mod partition;
mod planar;
mod reach;
mod rotation;
mod spatial;
pub(crate) mod vector;
mod winding;

use std::fmt::Display;
use std::sync::Arc;

pub(crate) use disjoint::DisjointSets;
pub(crate) use mesh::box_triangles;
pub use reach::Reach;
pub(crate) use reach::extent;

use crate::error::{Error, Result};
use crate::scene::{Body, Constraints, Description, Formula, Polynomial, Rational, Shape, Space};

/// Some of the states at which the robot touches one obstacle, or breaks one limit.
#[derive(Clone, Debug)]
pub struct Region {
    /// What is touched there.
    pub name: Arc<str>,
    /// Holds at these states.
    pub formula: Formula,
    /// Contains them.
    pub reach: Reach,
}

/// The blocked regions of a scene's shapes. Their surfaces are added to `constraints`.
pub fn compile(description: &Description, constraints: &mut Constraints) -> Result<Vec<Region>> {
    refuse_unlisted_pairs(description)?;
    let mut out = Builder { constraints, regions: Vec::new(), name: "".into(), numbered_from: 0 };
    match description.space {
        Space::Rotation => {
            description.cones.iter().for_each(|cone| cone::compile(cone, &mut out));
            rotation::compile(description, &mut out)?;
        }
        Space::Euclidean { dimension: 2, .. } => planar::compile(description, &mut out),
        Space::Euclidean { dimension, .. } => spatial::compile(description, dimension, &mut out),
    }
    Ok(out.regions)
}

fn refuse_unlisted_pairs(description: &Description) -> Result<()> {
    let Description { file, space, robot, obstacles, .. } = description;
    let (place, offer) = match space {
        Space::Rotation => (
            "rotations".to_owned(),
            "meshes and boxes turn among meshes and boxes, and balls among balls",
        ),
        Space::Euclidean { dimension: 2, .. } => return Ok(()),
        Space::Euclidean { dimension: 3, .. } => {
            ("R^3".to_owned(), "the robot is a point or a ball")
        }
        Space::Euclidean { dimension, .. } => (format!("R^{dimension}"), "the robot is a point"),
    };
    let is_ball = |body: &Body| matches!(body.shape, Shape::Ball { .. });
    let describe = |body: &Body| format!("a {} ({})", body.shape.kind(), body.name);
    let refuse = |at: &Body, pair: String| {
        let cause = format!("{pair} is not supported in {place}: there {offer}");
        Err(Error::input(cause).at(at.place.clone()).in_file(file))
    };
    for part in robot {
        let moves = space.state_length() == 3 && is_ball(part);
        let clash = obstacles.iter().find(|obstacle| match space {
            Space::Rotation => is_ball(part) != is_ball(obstacle),
            Space::Euclidean { .. } => !moves,
        });
        if let Some(obstacle) = clash {
            return refuse(part, format!("{} against {}", describe(part), describe(obstacle)));
        }
    }
    match obstacles.first() {
        Some(obstacle) if *space == Space::Rotation && robot.is_empty() => {
            refuse(obstacle, format!("a point (no [[robot]]) against {}", describe(obstacle)))
        }
        _ => Ok(()),
    }
}

/// Collects constraints and regions, and names them after the shapes they come from.
struct Builder<'a> {
    constraints: &'a mut Constraints,
    regions: Vec<Region>,
    name: Arc<str>,
    /// How many constraints there were before this name's.
    numbered_from: usize,
}

impl Builder<'_> {
    /// What follows belongs to this shape.
    fn begin(&mut self, name: impl Display) {
        self.name = name.to_string().into();
        self.numbered_from = self.constraints.len();
    }

    /// What follows belongs to an obstacle and, if the robot has several, to one of its parts.
    fn begin_pair(&mut self, obstacle: &str, robot: &[Body], part: usize) {
        match robot {
            [_, _, ..] => self.begin(format_args!("{obstacle} with {}", robot[part].name)),
            _ => self.begin(obstacle),
        }
    }

    /// `polynomial >= 0`.
    fn literal(&mut self, polynomial: &Polynomial) -> crate::scene::Literal {
        let number = self.constraints.len() - self.numbered_from + 1;
        self.constraints.add(format_args!("{} #{number}", self.name), polynomial)
    }

    /// `normal · x <= limit`.
    fn below(&mut self, normal: &[Rational], limit: Rational) -> Formula {
        self.literal(&Polynomial::linear(limit, normal.iter().map(|slope| -slope))).into()
    }

    /// The sum of the squares of some linear polynomials is at most `limit`.
    fn squares_below(
        &mut self,
        parts: impl IntoIterator<Item = Polynomial>,
        limit: Rational,
    ) -> Formula {
        let squares = parts.into_iter().map(|part| part.times(&part).expect("a linear part"));
        self.literal(&squares.fold(Polynomial::constant(limit), |rest, square| rest - square))
            .into()
    }

    /// `x` is within `radius` of `centre`.
    fn ball(&mut self, centre: &[Rational], radius: &Rational) -> Formula {
        self.squares_below(
            centre.iter().enumerate().map(|(axis, at)| offset(axis, at)),
            radius.sqr(),
        )
    }

    fn block(&mut self, formula: Formula, reach: Reach) {
        if formula != Formula::FALSE {
            self.regions.push(Region { name: Arc::clone(&self.name), formula, reach });
        }
    }
}

/// One coordinate, less a number.
fn offset(axis: usize, from: &Rational) -> Polynomial {
    Polynomial::variable(axis) - Polynomial::constant(from.clone())
}
