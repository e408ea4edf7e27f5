//! Whether a whole path is free.

use super::{BodyChecker, Checker, PlanarChecker, Validity};
use crate::scene::Scene;
use crate::space::State;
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
    /// The least distance between the robot and a shape along the path: never overstated, and
    /// within 1%. `None` in a scene with no obstacle, map or boundary.
    pub clearance: Option<f64>,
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
    let space = &*scene.space;
    let length = space.length(&path) * space.unit();
    let is_near = |end: &Option<State>, state: &State| {
        end.as_ref().is_none_or(|end| space.distance(end, state) <= END_TOLERANCE)
    };
    let joins_ends = is_near(&scene.start, &path[0]) && is_near(&scene.goal, &path[path.len() - 1]);
    let by_constraints =
        || Result::Ok(<dyn Validity>::first_collision(&Checker::new(scene)?, &path));
    let collision = match (PlanarChecker::new(scene)?, BodyChecker::new(scene)?) {
        (Some(checker), _) => checker.first_collision(&path),
        (_, Some(checker)) => {
            checker.warn_of_open_meshes("the path", &path);
            match <dyn Validity>::first_collision(&checker, &path) {
                Some(_) if !checker.is_in_charge() && !checker.is_held(&path[0]) => {
                    by_constraints()?
                }
                collision => collision.inspect(|hit| _ = checker.warn_of_lids("the path", hit)),
            }
        }
        _ => by_constraints()?,
    };
    let clearance = clearance(scene, &path, collision.is_none())?;
    Ok(Verdict { length, collision, joins_ends, clearance })
}

/// See [`Verdict::clearance`].
pub fn clearance(scene: &Scene, path: &[State], is_free: bool) -> Result<Option<f64>> {
    let (shapes, space) = (&scene.shapes, &scene.space);
    Ok(match PlanarChecker::new(scene)? {
        _ if !shapes.has_obstacles() => None,
        Some(checker) => Some(checker.clearance(path, is_free)).filter(|gap| gap.is_finite()),
        None => match BodyChecker::new(scene)? {
            Some(checker) => Some(checker.clearance(path, is_free)).filter(|gap| gap.is_finite()),
            None => Some(super::clearance::of_point(&shapes.obstacles, space.unit(), path)),
        },
    })
}
