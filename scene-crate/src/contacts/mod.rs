//! Turns a scene's shapes into constraints, and into formulas that say where they collide.
//!
//! Every formula holds on a closed set that contains the true collisions. It is exactly that set
//! wherever the set has rational coefficients.

pub(crate) mod cone;
mod convex;
pub(crate) mod planar;
pub(crate) mod rigid;
pub(crate) mod rotation;
pub(crate) mod spatial;
mod tree;
mod volume;

use std::fmt::Display;
use std::sync::Arc;

pub use tree::BoundingTree;
pub use volume::BoundingVolume;

use crate::algebra::{Constraints, Formula, Polynomial, Rational};
use crate::monitor;
use crate::shapes::Body;

/// Some of the states at which the robot touches one obstacle, or breaks one limit.
#[derive(Clone, Debug)]
pub struct Region {
    /// What is touched there.
    pub name: Arc<str>,
    /// Holds at these states.
    pub formula: Formula,
    /// Contains them.
    pub volume: BoundingVolume,
}

/// Collects constraints and regions, and names them after the shapes they come from.
pub struct Builder<'a> {
    constraints: &'a mut Constraints,
    regions: Vec<Region>,
    name: Arc<str>,
    /// How many constraints there were before this name's.
    numbered_from: usize,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(constraints: &'a mut Constraints) -> Self {
        Self { constraints, regions: Vec::new(), name: "".into(), numbered_from: 0 }
    }

    pub(crate) fn into_regions(self) -> Vec<Region> {
        self.regions
    }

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
    fn literal(&mut self, polynomial: &Polynomial) -> crate::algebra::Literal {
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

    fn block(&mut self, formula: Formula, volume: BoundingVolume) {
        if formula != Formula::FALSE {
            self.regions.push(Region { name: Arc::clone(&self.name), formula, volume });
        }
    }
}

/// The items, until the work is to stop.
fn while_wanted<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    items.into_iter().take_while(|_| !monitor::is_stopped())
}

/// One coordinate, less a number.
fn offset(axis: usize, from: &Rational) -> Polynomial {
    Polynomial::variable(axis) - Polynomial::constant(from.clone())
}
