//! Shapes in the plane as the robot's origin meets them, in a form that takes n log n to prepare.
//!
//! A motion that starts free is first blocked where a convex piece of the robot touches a side of
//! an outline. Each such pair blocks a convex polygon with rounded corners: a [`Wall`]. Floats here
//! are in the space's units.

mod band;
mod crossing;
mod formula;
mod inside;
mod outlines;
mod tree;

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::Arc;

use smallvec::SmallVec;

use band::Band;
pub use crossing::crossing_sides;
pub use outlines::{Blocker, Fill, Outline};
use tree::Tree;

use crate::algebra::convex::{hull, separation};
use crate::algebra::vector::{minus, rough, times};
use crate::algebra::{Condition, Constraints, Rational, number};
pub use crate::contacts::planar::Piece;
use crate::contacts::planar::robot_pieces;
use crate::pace::pace;
use crate::shapes::Shapes;
use crate::space::Space;
use crate::{Result, monitor};

pub type Xy = [f64; 2];
pub type Exact = [Rational; 2];

/// A distance is off by at most this share of the coordinates that it was worked out from.
const ROUNDING: f64 = 32.0 * f64::EPSILON;
/// The squares of smaller and of larger numbers may leave the range of `f64`.
const SMALLEST: f64 = 1e-140;
const LARGEST: f64 = 1e100;

/// The walls of a scene.
#[derive(Debug)]
pub struct Plane {
    pub unit: f64,
    pub blockers: Vec<Blocker>,
    pub outlines: Vec<Outline>,
    /// The last is a point, for what blocks the state and not the robot.
    pub movers: Vec<Mover>,
    /// Those of one outline and mover follow each other, in the order of the sides.
    pub walls: Vec<Wall>,
    tree: Tree,
}

/// A convex piece of the robot.
#[derive(Debug)]
pub struct Mover {
    pub piece: Piece,
    /// Its corners, mirrored in the origin.
    pub mirrored: Vec<Xy>,
    /// The name of its part, if the robot has several.
    part: Option<String>,
    /// Whether its first corner tells if its whole part is inside an outline.
    is_anchor: bool,
}

/// The states at which one mover touches one side.
#[derive(Debug)]
pub struct Wall {
    pub outline: u32,
    pub side: u32,
    pub mover: u32,
    pub corners: SmallVec<[Xy; 2]>,
    pub radius: f64,
    /// The size of the numbers that it was worked out from.
    pub magnitude: f64,
}

impl Plane {
    /// With the walls of `formula` too, whose constraints must be linear. `None` where floats
    /// cannot hold the scene.
    pub fn new(
        space: &dyn Space,
        shapes: &Shapes,
        formula: Option<(&Condition, &Constraints)>,
    ) -> Result<Option<Self>> {
        let unit = space.unit();
        let (mut blockers, mut outlines) = outlines::of(shapes, unit);
        monitor::check()?;
        if let Some(((condition, constraints), bounds)) = formula.zip(space.bounds()) {
            formula::add_outlines(
                condition,
                constraints,
                bounds,
                unit,
                &mut blockers,
                &mut outlines,
            )?;
        }
        let mut plane = Self {
            unit,
            blockers,
            outlines,
            movers: movers(shapes, unit),
            walls: Vec::new(),
            tree: Tree::new([].into_iter()),
        };
        for (number, outline) in (0..).zip(&plane.outlines) {
            monitor::check()?;
            let point = plane.movers.len() - 1;
            let movers =
                if plane.blockers[outline.blocker].is_shape { 0..point } else { point..point + 1 };
            for mover in movers {
                let Mover { piece, mirrored, .. } = &plane.movers[mover];
                let radius = number::to_f64(&(&outline.radius + &piece.radius)) / unit;
                for side in 0..outline.corners.len() {
                    pace(side)?;
                    let ends = outline.side(side).map(|end| outline.rough[end]);
                    let magnitude = magnitude(&ends) + magnitude(mirrored) + radius;
                    if magnitude > LARGEST {
                        return Ok(None);
                    }
                    let sums = ends
                        .iter()
                        .flat_map(|a| mirrored.iter().map(|b| [a[0] + b[0], a[1] + b[1]]));
                    let corners = if mirrored.len() == 1 {
                        sums.collect()
                    } else {
                        hull(sums.collect()).into()
                    };
                    plane.walls.push(Wall {
                        outline: number,
                        side: side as u32,
                        mover: mover as u32,
                        corners,
                        radius,
                        magnitude,
                    });
                }
            }
        }
        plane.tree = Tree::new(plane.walls.iter().map(Wall::box_around));
        Ok(Some(plane))
    }

    /// A state, in units.
    pub fn scaled(&self, state: &[f64]) -> Xy {
        [state[0] / self.unit, state[1] / self.unit]
    }

    /// A wall in fractions, and in the scene's own lengths.
    pub fn exact(&self, wall: &Wall) -> Piece {
        let (outline, piece) =
            (&self.outlines[wall.outline as usize], &self.movers[wall.mover as usize].piece);
        let ends = outline.side(wall.side as usize).map(|end| &outline.corners[end]);
        let offsets =
            ends.iter().flat_map(|end| piece.corners.iter().map(|corner| minus(end, corner)));
        Piece { corners: hull(offsets.collect()), radius: &outline.radius + &piece.radius }
    }

    /// The name of the obstacle or constraint that a wall belongs to.
    pub fn name(&self, wall: &Wall) -> Option<&Arc<str>> {
        let outline = &self.outlines[wall.outline as usize];
        match &outline.side_names {
            Some(names) => names[wall.side as usize].as_ref(),
            None => Some(&self.blockers[outline.blocker].name),
        }
    }

    /// What a collision is with, for a message.
    pub fn contact_name(&self, blocker: usize, mover: usize) -> String {
        let name = &self.blockers[blocker].name;
        self.movers[mover]
            .part
            .as_ref()
            .map_or_else(|| name.to_string(), |part| format!("{name} with {part}"))
    }

    /// Visits the number of each wall that may be within `reach` of a segment. The visitor may lower
    /// the reach.
    pub fn near<B>(
        &self,
        segment: [Xy; 2],
        reach: &Cell<f64>,
        mut visit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let band = Band::new(segment);
        self.tree.near(&band, reach, |wall| match band.misses(&self.walls[wall], reach.get()) {
            true => ControlFlow::Continue(()),
            false => visit(wall),
        })
    }

    /// The walls that may be within `reach` of a segment.
    pub fn all_near(&self, segment: [Xy; 2], reach: f64) -> Vec<usize> {
        let mut walls = Vec::new();
        let _ = self.near::<()>(segment, &Cell::new(reach), |wall| {
            walls.push(wall);
            ControlFlow::Continue(())
        });
        walls
    }
}

impl Wall {
    fn box_around(&self) -> [Xy; 2] {
        let reach = self.radius + doubt(self.magnitude);
        let along = |axis: usize| self.corners.iter().map(move |corner| corner[axis]);
        [
            [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min) - reach),
            [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max) + reach),
        ]
    }

    /// The least and the most that its distance from a point or a segment can be. Below zero, they
    /// meet.
    pub fn gap(&self, points: &[Xy]) -> [f64; 2] {
        let size = self.magnitude + magnitude(points);
        if size > 4.0 * LARGEST {
            return [f64::NEG_INFINITY, f64::INFINITY];
        }
        let gap = separation(&self.corners, points) - self.radius;
        [gap - doubt(size), gap + doubt(size)]
    }
}

fn movers(shapes: &Shapes, unit: f64) -> Vec<Mover> {
    let point = vec![Piece { corners: vec![Exact::default()], radius: Rational::ZERO }];
    let mut movers = Vec::new();
    for (index, pieces) in robot_pieces(shapes).into_iter().chain([point]).enumerate() {
        let part =
            shapes.robot.get(index).filter(|_| shapes.robot.len() > 1).map(|part| &part.name);
        for (nth, piece) in pieces.into_iter().enumerate() {
            let mirrored =
                piece.corners.iter().map(|corner| times(&rough(corner), &-unit.recip())).collect();
            movers.push(Mover { piece, mirrored, part: part.cloned(), is_anchor: nth == 0 });
        }
    }
    movers
}

pub fn magnitude(points: &[Xy]) -> f64 {
    points.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most))
}

/// A bound on the error of a distance that was worked out from numbers of this size.
pub fn doubt(magnitude: f64) -> f64 {
    ROUNDING * magnitude + SMALLEST
}
