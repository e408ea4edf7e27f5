//! Whether a whole path is free.

use super::arm::ArmChecker;
use super::bodies::BodyChecker;
use super::checker::Checker;
use super::validity::{Collision, Validity, slices};
use super::{planar, remarks};
use crate::kinematics::PoseGoal;
use crate::scene::{Goal, Scene};
use crate::space::State;
use crate::{Error, Place, Result, monitor};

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
    /// The same between the links of an arm that must not touch each other.
    pub self_clearance: Option<f64>,
    /// With a drive: whether every motion runs along the heading, and keeps the turning radius.
    pub drivable: Option<bool>,
}

/// What decides for a scene: walls in the plane, trees of boxes for a rigid body or an arm, and else
/// the compiled constraints.
pub fn validity(scene: &Scene) -> Result<Box<dyn Validity + '_>> {
    if let Some(checker) = planar::checker(scene)? {
        return Ok(checker);
    }
    if let Some(checker) = ArmChecker::new(scene)? {
        return Ok(Box::new(checker));
    }
    Ok(match BodyChecker::new(scene)? {
        Some(checker) => Box::new(checker),
        None => Box::new(Checker::new(scene)?),
    })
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
    let length = space.reported_length(&path);
    let is_near = |end: &State, state: &State| space.distance(end, state) <= END_TOLERANCE;
    let last = &path[path.len() - 1];
    let joins_ends = scene.start.as_ref().is_none_or(|start| is_near(start, &path[0]))
        && match (&scene.goal, &scene.shapes.arm) {
            (Some(Goal::State(goal)), _) => is_near(goal, last),
            (Some(Goal::Pose(goal)), Some(arm)) => {
                let tolerance = goal.tolerance.map(|it| it + END_TOLERANCE);
                PoseGoal { tolerance, ..goal.clone() }.holds(&arm.tree.pose(goal.link, last), 1.0)
            }
            _ => true,
        };
    let (validity, path) = (validity(scene)?, slices(&path));
    let collision = validity.collision(&path);
    remarks::on_open_meshes(scene, "the path", &path)?;
    collision.iter().try_for_each(|hit| remarks::on_lids(scene, "the path", hit).map(drop))?;
    let is_free = collision.is_none();
    let [clearance, self_clearance] =
        [validity.clearance(&path, is_free), validity.self_clearance(&path, is_free)]
            .map(|gap| gap.is_finite().then_some(gap));
    let drivable = space.drive().map(|drive| path.windows(2).all(|it| drive.allows(it[0], it[1])));
    monitor::check().map(|()| Verdict {
        length,
        collision,
        joins_ends,
        clearance,
        self_clearance,
        drivable,
    })
}
