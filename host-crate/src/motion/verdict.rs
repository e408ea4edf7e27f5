//! Whether a whole path is free.

use super::Checker;
use crate::scene::{Scene, State};
use crate::{Error, Place, Result};

/// How far a path's ends may be from the scene's, as a share of the size of the space.
const END_TOLERANCE: f64 = 1e-4;

/// What checking a path found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The path's length; in radians for rotations.
    pub length: f64,
    /// The first collision, or `None` if the path is free.
    pub collision: Option<Collision>,
    /// Whether the path begins at the scene's start and ends at its goal, up to rounding.
    /// An end that the scene does not give is not compared.
    pub joins_ends: bool,
}

/// Where a path is first blocked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collision {
    /// The motion from the state with this index, counted from 0, to the next.
    pub segment: usize,
    /// The share of that motion's length before the contact.
    pub fraction: f64,
    /// The state at the contact.
    pub state: State,
    /// The name of what is touched.
    pub obstacle: String,
}

/// Checks every motion of a path. Touching is a collision, and so is leaving the bounds.
pub fn check(scene: &Scene, path: &[State]) -> Result<Verdict> {
    let states = path.iter().enumerate().map(|(row, numbers)| {
        scene.space.state(numbers).map_err(|cause| Error::input(cause).at(Place::Row(row + 1)))
    });
    let path = states.collect::<Result<Vec<State>>>()?;
    if path.is_empty() {
        return Err(Error::input("the path has no states"));
    }
    let checker = Checker::new(scene);
    let length = checker.metric.length(&path) * checker.metric.unit;
    let joins_ends =
        [(&scene.start, path.first()), (&scene.goal, path.last())].iter().all(|ends| {
            ends.0
                .as_ref()
                .zip(ends.1)
                .is_none_or(|(a, b)| checker.metric.distance(a, b) <= END_TOLERANCE)
        });
    Ok(Verdict { length, collision: checker.first_collision(&path), joins_ends })
}

impl Checker<'_> {
    /// A path of one state stays there.
    pub fn first_collision(&self, path: &[impl AsRef<[f64]>]) -> Option<Collision> {
        let last = path.len().checked_sub(1)?;
        (0..last.max(1)).find_map(|segment| {
            let [from, to] = [segment, last.min(segment + 1)].map(|at| path[at].as_ref());
            Some(Collision { segment, ..self.collision(from, to)? })
        })
    }
}
