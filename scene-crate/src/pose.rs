//! Where a rigid body is, and how it moves.

use std::f64::consts::TAU;
use std::ops::{Add, Mul};

use glam::{DAffine3, DQuat, DVec2, DVec3};

/// Takes the robot's own points into the world.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    pub position: DVec3,
    /// Of length 1.
    pub rotation: DQuat,
}

/// A steady motion: the position runs along a line, while the body turns about a fixed direction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Twist {
    pub linear: DVec3,
    /// The axis in the world, times the angle.
    pub angular: DVec3,
}

impl Pose {
    pub fn apply(&self, point: DVec3) -> DVec3 {
        self.rotation * point + self.position
    }

    /// The point of the robot that is at a point of the world.
    pub fn unapply(&self, point: DVec3) -> DVec3 {
        self.rotation.conjugate() * (point - self.position)
    }

    pub fn inverse(&self) -> Self {
        Self { position: self.unapply(DVec3::ZERO), rotation: self.rotation.conjugate() }
    }

    /// The motion to another pose, turning the shorter way.
    pub fn twist_to(&self, other: &Self) -> Twist {
        let linear = other.position - self.position;
        let turn = other.rotation * self.rotation.conjugate();
        let sine = turn.xyz().length();
        if sine == 0.0 || self.rotation == other.rotation {
            return Twist { linear, angular: DVec3::ZERO };
        }
        let angle = 2.0 * sine.atan2(turn.w.abs());
        Twist { linear, angular: turn.xyz() * (angle / sine).copysign(turn.w) }
    }

    #[inline]
    pub fn moved(&self, twist: Twist) -> Self {
        let position = self.position + twist.linear;
        if twist.angular == DVec3::ZERO {
            return Self { position, ..*self };
        }
        let rotation = (DQuat::from_scaled_axis(twist.angular) * self.rotation).normalize();
        Self { position, rotation }
    }
}

/// A motion from a pose, for the times from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Course {
    pub from: Pose,
    pub twist: Twist,
    /// Whether the position's velocity turns with the body, about z, as it does on wheels.
    pub is_arc: bool,
}

impl Course {
    pub fn steady(from: Pose, twist: Twist) -> Self {
        Self { from, twist, is_arc: false }
    }

    /// The pose at a time, and the velocity of its position.
    #[inline]
    pub fn at(&self, time: f64) -> (Pose, DVec3) {
        let Twist { linear, angular } = self.twist;
        if !self.is_arc {
            return (self.from.moved(self.twist * time), linear);
        }
        let half = angular.z * time / 2.0;
        let (turn, velocity) = (DVec2::from_angle(half), linear.truncate());
        let chord = turn.rotate(velocity) * time * if half == 0.0 { 1.0 } else { turn.y / half };
        let moved = self.from.moved(Twist { linear: chord.extend(0.0), angular: angular * time });
        (moved, turn.rotate(turn.rotate(velocity)).extend(0.0))
    }

    /// The speed of the position, as far as its direction turns.
    #[inline]
    pub fn turning_speed(&self) -> f64 {
        if self.is_arc { self.twist.linear.length() } else { 0.0 }
    }

    /// Its first part.
    pub fn until(self, time: f64) -> Self {
        Self { twist: self.twist * time, ..self }
    }
}

impl From<Pose> for DAffine3 {
    fn from(Pose { position, rotation }: Pose) -> Self {
        Self::from_rotation_translation(rotation, position)
    }
}

/// The second pose, given in the frame of the first.
impl Mul for Pose {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self { position: self.apply(inner.position), rotation: self.rotation * inner.rotation }
    }
}

impl Twist {
    /// The motion between the same poses that turns the other way round. It must turn.
    pub fn other_way(self) -> Self {
        Self { angular: self.angular * (1.0 - TAU / self.angular.length()), ..self }
    }
}

impl Add for Twist {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { linear: self.linear + other.linear, angular: self.angular + other.angular }
    }
}

impl Mul<f64> for Twist {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { linear: self.linear * factor, angular: self.angular * factor }
    }
}
