//! A robot whose links hang together by joints.

use glam::{DQuat, DVec3};
use smallvec::SmallVec;

use super::Kinematics;
use crate::pose::Pose;

/// A joint that is planned: one number of a state.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// The lowest and the highest value. A continuous joint has none.
    pub limits: Option<[f64; 2]>,
    /// The highest speed that the robot's file gives for it, and for the joints that mimic it.
    pub velocity: Option<f64>,
}

/// How a link moves with one variable. A mimic joint follows that of another.
#[derive(Clone, Copy, Debug)]
pub struct Joint {
    /// Of length 1, in the link's own frame.
    pub axis: DVec3,
    pub is_prismatic: bool,
    pub variable: usize,
    /// The joint's value is the variable's times this, plus the offset. It is a whole number if
    /// the variable has no limits, and the joint then turns.
    pub multiplier: f64,
    pub offset: f64,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub name: String,
    /// An earlier link. The root has none, and its origin is in the world.
    pub parent: Option<usize>,
    /// In the parent's frame, with the joint at zero.
    pub origin: Pose,
    /// `None` if the link is fixed to its parent, or its joint is held: `origin` then includes that.
    pub joint: Option<Joint>,
}

#[derive(Clone, Debug, Default)]
pub struct KinematicTree {
    pub links: Vec<Link>,
    pub variables: Vec<Variable>,
}

impl Joint {
    pub fn value(&self, state: &[f64]) -> f64 {
        self.multiplier * state[self.variable] + self.offset
    }

    /// What it adds to its link's origin at a value.
    pub fn pose(&self, value: f64) -> Pose {
        match self.is_prismatic {
            true => Pose { position: self.axis * value, ..Pose::default() },
            false => Pose { rotation: DQuat::from_axis_angle(self.axis, value), ..Pose::default() },
        }
    }
}

impl Link {
    /// In its parent's frame.
    pub fn pose(&self, state: &[f64]) -> Pose {
        self.joint.map_or(self.origin, |joint| self.origin * joint.pose(joint.value(state)))
    }
}

impl KinematicTree {
    pub fn link(&self, name: &str) -> Option<usize> {
        self.links.iter().position(|link| link.name == name)
    }

    /// The first link with a joint that a link is welded to, or `None` for the world; and its pose
    /// as seen from that.
    pub fn weld(&self, link: usize) -> (Option<usize>, Pose) {
        let welded = self.chain(link).take_while(|&at| self.links[at].joint.is_none());
        let pose = welded.fold(Pose::default(), |pose, at| self.links[at].origin * pose);
        (self.chain(link).find(|&at| self.links[at].joint.is_some()), pose)
    }

    /// That of one link, in the world.
    pub fn pose(&self, link: usize, state: &[f64]) -> Pose {
        self.chain(link).fold(Pose::default(), |pose, at| self.links[at].pose(state) * pose)
    }

    /// A link's origin gets no further from the world's.
    pub fn reach(&self, link: usize) -> f64 {
        let step = |at: usize| self.links[at].origin.position.length() + self.stroke(at);
        self.chain(link).map(step).sum()
    }

    /// How far a link's joint can slide from zero.
    pub fn stroke(&self, link: usize) -> f64 {
        let Some(joint) = self.links[link].joint.filter(|joint| joint.is_prismatic) else {
            return 0.0;
        };
        let ends = self.variables[joint.variable].limits.into_iter().flatten();
        ends.map(|end| (joint.multiplier * end + joint.offset).abs()).fold(0.0, f64::max)
    }

    /// A link, and then those that carry it, down to the root.
    pub fn chain(&self, link: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(link), |&link| self.links[link].parent)
    }
}

impl Kinematics for KinematicTree {
    fn poses(&self, state: &[f64]) -> SmallVec<[Pose; 1]> {
        let mut poses = SmallVec::<[Pose; 1]>::with_capacity(self.links.len());
        for link in &self.links {
            let own = link.pose(state);
            poses.push(link.parent.map_or(own, |parent| poses[parent] * own));
        }
        poses
    }

    /// The joints are moved one by one, from the root outwards, so that each still has its reach.
    fn travel(&self, state: &[f64], spread: &[f64], link: usize, radius: f64) -> f64 {
        let poses = self.poses(state);
        let moved = |at: usize| {
            let joint = self.links[at].joint?;
            let arm =
                (poses[at].rotation * joint.axis).cross(poses[link].position - poses[at].position);
            let reach = if joint.is_prismatic { 1.0 } else { arm.length() + radius };
            Some(reach * (joint.multiplier * spread[joint.variable]).abs())
        };
        self.chain(link).filter_map(moved).sum()
    }
}
