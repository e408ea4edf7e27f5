//! What may be asked about what is blocked.

use crate::Result;
use crate::algebra::vector::norm;
use crate::collision::{Contact, Tolerances};
use crate::kinematics::Point;
pub(super) use crate::space::HALF_TURN_DOUBT;
use crate::space::{Space, State};

/// The planner's motions stay this far from a half turn, so any reader takes the same way round.
pub const HALF_TURN_MARGIN: f64 = 1e-3;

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
    /// The link of an arm that touches it. Where the arm hits itself, `obstacle` is the other link.
    pub link: Option<String>,
}

/// The shape that is nearest to the robot.
#[derive(Clone, Debug)]
pub struct Nearest {
    pub obstacle: String,
    pub link: Option<String>,
    pub distance: f64,
    /// About its nearest point, in the world. It may be empty.
    pub point: Vec<f64>,
}

/// The lengths that a search goes by. All are true lengths.
#[derive(Clone, Debug)]
pub struct Scale {
    /// That of the robot, unless it is tiny.
    pub size: f64,
    /// For each number of a velocity: about how many sizes a change of 1 moves the robot.
    pub weights: Point,
    /// The part of the space's limits that is worth searching.
    pub region: Vec<[f64; 2]>,
    /// The gap that new motions keep, so that a path stays free for a program that rounds it.
    pub clearance: f64,
    /// About how many times longer a close motion takes to check than one of simple shapes.
    pub effort: u64,
    /// Whether the robot has joints. The planners are tuned apart for those.
    pub is_arm: bool,
}

/// Tells free states and motions from blocked ones: with certainty for a result, and quickly for a
/// search. [`super::validity`] makes the one that suits a scene.
pub trait Validity: Send + Sync {
    fn space(&self) -> &dyn Space;

    /// The first collision along a path of one state or more. `None` is a certificate.
    fn collision(&self, path: &[&[f64]]) -> Option<Collision>;

    /// Whether each of some states is free.
    fn are_free(&self, states: &[&[f64]]) -> Vec<bool> {
        states.iter().map(|state| self.collision(&[state]).is_none()).collect()
    }

    /// The least distance to a shape along a path, never overstated and within 1%.
    fn clearance(&self, path: &[&[f64]], is_free: bool) -> f64;

    /// The same between the links of an arm.
    fn self_clearance(&self, _path: &[&[f64]], _is_free: bool) -> f64 {
        f64::INFINITY
    }

    /// At a state that lies in no shape.
    fn nearest(&self, state: &[f64]) -> Option<Nearest>;

    /// Whether a motion from a free state is free. It may say no where it would take long to tell.
    fn is_free(&self, from: &[f64], to: &[f64]) -> bool;

    /// A certificate that a motion from a free state stays free if each number of a velocity up to
    /// that of `spread` is added anywhere along it. The bounds are left out. It turns little.
    fn stays_free(&self, from: &[f64], to: &[f64], spread: &[f64]) -> bool;

    /// How far a velocity moves a point of the robot, at most.
    fn travel(&self, velocity: &[f64]) -> f64 {
        norm(velocity)
    }

    /// How far the obstacles are from what can keep away from them, at a free state.
    fn room(&self, state: &[f64]) -> f64 {
        self.nearest(state).map_or(f64::INFINITY, |near| near.distance)
    }

    /// How that grows with each number of a velocity, over about so long a travel.
    fn room_slope(&self, state: &[f64], travel: f64) -> Point {
        let (space, room) = (self.space(), self.room(state));
        let slope = |axis: usize| {
            let unit = Point::from_iter((0..space.freedom()).map(|at| f64::from(at == axis)));
            let step = (travel / self.travel(&unit)).min(space.unit());
            (self.room(&space.integrate(state, &unit, step)) - room) / step
        };
        (0..space.freedom()).map(slope).collect()
    }

    /// What a search should ask in place of this.
    fn probe(&self) -> Result<Box<dyn Probe + '_>>;
}

/// The quick questions of a search, which floating point answers. No verdict rests on them.
pub trait Probe {
    fn space(&self) -> &dyn Space;

    /// For a search near a path, or between two ends. Those must be free.
    fn scale(&self, path: &[&[f64]]) -> Scale;

    /// A state near this one that is more worth aiming for.
    fn admit(&self, state: Point) -> Point {
        state
    }

    /// Whether all the motions of a path from a free state keep about `clearance` from what blocks.
    fn is_clear(&self, path: &[&[f64]], clearance: f64) -> bool;

    /// Where a velocity from a free state is blocked, and the plane to slide along. It must turn by
    /// less than half a turn, and stay within the bounds.
    fn contact(
        &self,
        from: &[f64],
        velocity: &[f64],
        tolerances: Tolerances,
    ) -> Option<Contact<Point>>;
}

/// The states of a path, as the traits take them.
pub fn slices(path: &[impl AsRef<[f64]>]) -> Vec<&[f64]> {
    path.iter().map(AsRef::as_ref).collect()
}

/// The ends of each motion of a path. A path of one state stays there.
pub fn segments<'a>(path: &[&'a [f64]]) -> impl Iterator<Item = [&'a [f64]; 2]> {
    let count = if path.len() == 1 { 1 } else { path.len().saturating_sub(1) };
    (0..count).map(|at| [path[at], path[(at + 1) % path.len()]])
}
