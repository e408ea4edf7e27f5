//! Every shape in the plane as closed outlines.

use std::sync::Arc;

use super::{Exact, Xy};
use crate::algebra::Rational;
use crate::algebra::convex::hull;
use crate::algebra::vector::{fixed, rough};
use crate::contacts::planar::{is_same_cycle, rectangle};
use crate::shapes::{Map, Shape, Shapes};

/// An obstacle, the map, the boundary, or a convex part of what a formula blocks.
#[derive(Debug)]
pub struct Blocker {
    pub name: Arc<str>,
    pub fill: Fill,
    /// Whether it is the robot that must not touch it, and not only the state.
    pub is_shape: bool,
}

/// Which points are blocked, beside those of the outlines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    /// Those that the outlines wind round.
    Inside,
    Outside,
}

#[derive(Debug)]
pub struct Outline {
    pub blocker: usize,
    /// At least one. Each side leads from one to the next.
    pub corners: Vec<Exact>,
    pub rough: Vec<Xy>,
    pub radius: Rational,
    /// Whether all that is just left of every side is known to be blocked, or right of another.
    pub is_blocked_on_left: bool,
    /// Where the sides are not named after the blocker.
    pub(super) side_names: Option<Vec<Option<Arc<str>>>>,
}

impl Outline {
    pub(super) fn new(blocker: usize, corners: Vec<Exact>, unit: f64) -> Self {
        let rough = corners.iter().map(|corner| rough(corner).map(|x| x / unit)).collect();
        Self {
            blocker,
            corners,
            rough,
            radius: Rational::ZERO,
            is_blocked_on_left: true,
            side_names: None,
        }
    }

    /// The numbers of a side's two corners.
    pub fn side(&self, side: usize) -> [usize; 2] {
        [side, (side + 1) % self.corners.len()]
    }
}

pub(super) fn of(shapes: &Shapes, unit: f64) -> (Vec<Blocker>, Vec<Outline>) {
    let (mut blockers, mut outlines) = (Vec::new(), Vec::new());
    let mut begin = |name: &str, fill| {
        blockers.push(Blocker { name: name.into(), fill, is_shape: true });
        blockers.len() - 1
    };
    let unknown = |blocker, corners: &[Exact]| Outline {
        is_blocked_on_left: false,
        ..Outline::new(blocker, corners.to_vec(), unit)
    };
    for obstacle in &shapes.obstacles {
        let blocker = begin(&obstacle.name, Fill::Inside);
        let plain = |corners| Outline::new(blocker, corners, unit);
        outlines.push(match &obstacle.shape {
            Shape::Ball { center, radius } => {
                Outline { radius: radius.clone(), ..plain(vec![fixed(center)]) }
            }
            Shape::Box { min, max } => plain(hull(rectangle(&fixed(min), &fixed(max)).into())),
            Shape::Polygon(corners) => match hull(corners.clone()) {
                convex if convex.len() < 3 || is_same_cycle(&convex, corners) => plain(convex),
                _ => unknown(blocker, corners),
            },
            Shape::Mesh(_) | Shape::Primitive(_) | Shape::Cloud(_) => {
                unreachable!("the plane has only flat shapes")
            }
        });
    }
    for map in &shapes.maps {
        let blocker = begin(Map::NAME, Fill::Inside);
        outlines
            .extend(map.outlines().into_iter().map(|corners| Outline::new(blocker, corners, unit)));
    }
    if let Some(boundary) = &shapes.boundary {
        outlines.push(unknown(begin("the boundary", Fill::Outside), &boundary.corners));
    }
    (blockers, outlines)
}
