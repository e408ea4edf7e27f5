//! Where a state puts the links of a robot, and how far they can move.

mod curve;
mod inverse;
mod tree;

use glam::{DQuat, DVec3};
use smallvec::{SmallVec, smallvec};

pub use curve::{Curve, Rates};
pub use inverse::{Chain, PoseGoal};
pub use tree::{Joint, KinematicTree, Link, Variable};

use crate::pose::{Pose, Twist};

/// A state, or a velocity: a motion as a number for each degree of freedom. Short ones need no
/// allocation.
pub type Point = SmallVec<[f64; 8]>;

pub trait Kinematics {
    /// The pose of each link.
    fn poses(&self, state: &[f64]) -> SmallVec<[Pose; 1]>;

    /// No point of a link, within `radius` of its origin, gets further from where a state puts it
    /// by any velocity whose numbers are at most those of `spread` in size.
    fn travel(&self, state: &[f64], spread: &[f64], link: usize, radius: f64) -> f64;
}

/// How a rigid body turns, and which numbers of its state say so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Never,
    /// About z.
    Angle,
    Quaternion,
}

/// The robot of one link. Its state is a position and then a turn, and so is its velocity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RigidBody {
    /// The numbers of the position: at most 3.
    pub axes: usize,
    pub turn: Turn,
}

impl RigidBody {
    #[inline]
    pub fn pose(self, state: &[f64]) -> Pose {
        let rotation = match self.turn {
            Turn::Never => DQuat::IDENTITY,
            Turn::Angle => DQuat::from_rotation_z(state[self.axes]),
            Turn::Quaternion => DQuat::from_slice(&state[self.axes..]),
        };
        Pose { position: self.position(state), rotation }
    }

    /// The other way round, for a pose that a state can have.
    pub fn state(self, pose: &Pose) -> Point {
        let mut state = Point::from_slice(&pose.position.as_ref()[..self.axes]);
        let DQuat { z, w, .. } = pose.rotation;
        match self.turn {
            Turn::Never => {}
            Turn::Angle => state.push(2.0 * (z * w.signum()).atan2(w.abs()) + 0.0),
            Turn::Quaternion => state.extend_from_slice(&pose.rotation.to_array()),
        }
        state
    }

    /// A velocity is a steady twist, which allows a tighter check than [`Kinematics::travel`].
    #[inline]
    pub fn twist(self, velocity: &[f64]) -> Twist {
        let angular = match self.turn {
            Turn::Never => DVec3::ZERO,
            Turn::Angle => DVec3::Z * velocity[self.axes],
            Turn::Quaternion => DVec3::from_slice(&velocity[self.axes..]),
        };
        Twist { linear: self.position(velocity), angular }
    }

    /// The parts of a twist that can change.
    #[inline]
    pub fn velocity(self, Twist { linear, angular }: Twist) -> Point {
        let mut velocity = Point::from_slice(&linear.as_ref()[..self.axes]);
        match self.turn {
            Turn::Never => {}
            Turn::Angle => velocity.push(angular.z),
            Turn::Quaternion => velocity.extend_from_slice(angular.as_ref()),
        }
        velocity
    }

    #[inline]
    fn position(self, numbers: &[f64]) -> DVec3 {
        DVec3::from([0, 1, 2].map(|axis| if axis < self.axes { numbers[axis] } else { 0.0 }))
    }
}

impl Kinematics for RigidBody {
    fn poses(&self, state: &[f64]) -> SmallVec<[Pose; 1]> {
        smallvec![self.pose(state)]
    }

    fn travel(&self, _: &[f64], spread: &[f64], _: usize, radius: f64) -> f64 {
        let Twist { linear, angular } = self.twist(spread);
        linear.x.hypot(linear.y).hypot(linear.z) + radius * angular.length()
    }
}
