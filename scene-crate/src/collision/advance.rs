//! When one moving piece first touches a still one, by conservative advancement.
//!
//! At each turn a plane separates the two, and a bound of second order on the height of every
//! corner tells for how long it goes on doing so. The plane may turn with the body. So gliding
//! along a wall takes one turn however near the wall is, and a crossing is found as by Newton.

use std::cell::Cell;

use glam::{DMat3, DVec3};

use super::gjk::{self, Feature, Simplex, Support};
use super::piece::{Convex, Hull};
use crate::pose::Course;

/// A pair that takes more turns than this counts as touching.
const MOST_TURNS: usize = 100_000;

/// A motion for the times from 0 to 1.
pub struct Motion {
    pub course: Course,
    pub angle: f64,
    /// The pieces must stay further apart than this. It covers rounding too.
    pub clearance: f64,
    /// Pieces that can be advanced by less than this length count as touching.
    pub resolution: f64,
    /// The direction that last kept two pieces apart, or zero. It often serves their neighbours too.
    pub hint: Cell<DVec3>,
}

/// Where two pieces meet.
#[derive(Clone, Copy, Debug)]
pub struct Touch {
    /// The motion is free before this time.
    pub at: f64,
    /// The unit vector from the obstacle towards the robot; zero if they overlap from the start.
    pub normal: DVec3,
    /// From the robot's position to the contact.
    pub arm: DVec3,
}

impl Motion {
    /// The first contact of two pieces between two times.
    #[inline]
    pub fn first_touch(
        &self,
        moving: &Convex,
        still: &Convex,
        [first, last]: [f64; 2],
    ) -> Option<Touch> {
        let (own, fixed) = (moving.hull(), still.hull());
        let reach = own.corners().iter().map(|c| c.length_squared()).fold(0.0, f64::max).sqrt()
            + own.disc.length();
        let speed = self.course.twist.linear.length() + self.angle * reach;
        let mut touch = Touch { at: first, normal: DVec3::ZERO, arm: DVec3::ZERO };
        let mut pair = Pair { motion: self, moving: own, still: fixed, reach, linear: DVec3::ZERO };
        for turn in 0..MOST_TURNS {
            let (pose, linear) = self.course.at(touch.at);
            let rotation = DMat3::from_quat(pose.rotation);
            pair.moving.set(&own, |corner| rotation * corner, rotation * own.disc);
            pair.still.set(&fixed, |corner| corner - pose.position, fixed.disc);
            pair.linear = linear;
            let (hint, left) = (self.hint.get(), last - touch.at);
            if turn == 0 && pair.safe_time(hint, DVec3::ZERO, left).is_some_and(|it| it >= left) {
                return None;
            }
            let guess = match turn {
                0 => pair.moving.corners()[0] - pair.still.corners()[0],
                _ => touch.normal,
            };
            let Some(simplex) = gjk::closest(&pair.moving, &pair.still, guess) else { break };
            let normal = simplex.direction();
            let Some(mut step) = pair.safe_time(normal, DVec3::ZERO, left) else {
                // So near, the direction of the turn before is the more accurate.
                if turn == 0 {
                    (touch.normal, touch.arm) = (normal, pair.arm(&simplex));
                }
                break;
            };
            if step < left
                && let Some(drift) = pair.drift(&simplex, normal)
            {
                step = step.max(pair.safe_time(normal, drift, left).unwrap_or(0.0));
            }
            if step >= left {
                self.hint.set(normal);
                return None;
            }
            touch = Touch { at: touch.at + step, normal, arm: pair.arm(&simplex) };
            if step * speed <= self.resolution {
                break;
            }
        }
        Some(touch)
    }
}

/// Two pieces at one time, as seen from the robot's position.
struct Pair<'a> {
    motion: &'a Motion,
    moving: Hull,
    still: Hull,
    /// The greatest distance of a moving corner from that position.
    reach: f64,
    /// The velocity of that position.
    linear: DVec3,
}

impl Pair<'_> {
    /// The moving piece's nearest point.
    fn arm(&self, simplex: &Simplex) -> DVec3 {
        let furthest = || self.moving.support(-simplex.direction()).0;
        simplex.witness(self.moving.corners()).unwrap_or_else(furthest)
    }

    /// How far the discs of both pieces reach along `normal + t * drift`, up to a time: at most the
    /// polynomial in t with these coefficients.
    #[cold]
    fn rims(&self, normal: DVec3, drift: DVec3, time: f64) -> DVec3 {
        let rim = |disc: DVec3, spin: DVec3| {
            // The reach is the length of the direction times the disc's normal: `now + t * change`,
            // and a rest of second order.
            let (now, sway) = (normal.cross(disc), spin.cross(disc));
            let change = drift.cross(disc) + normal.cross(sway);
            let rest = sway.length() * (spin.length() / 2.0 + drift.length());
            match now.length() {
                length if length > time * change.length() / 4.0 => DVec3::new(
                    length,
                    now.dot(change) / length,
                    rest + change.length_squared() / (2.0 * length),
                ),
                length => DVec3::new(length, change.length(), rest),
            }
        };
        rim(self.moving.disc, self.motion.course.twist.angular) + rim(self.still.disc, DVec3::ZERO)
    }

    /// For how long, up to `most`, the direction `normal + t * drift` surely separates the two.
    /// `None` if it does not now. The drift is at right angles to the normal.
    #[inline]
    fn safe_time(&self, normal: DVec3, drift: DVec3, most: f64) -> Option<f64> {
        let Motion { course: course @ Course { twist, .. }, angle, clearance, .. } = *self.motion;
        let kept = clearance + self.moving.radius + self.still.radius;
        // Within this time the direction grows little, and so does the rounding of the products.
        let mut time = most.min(0.5 / drift.length());
        // A corner leaves its tangent by at most t² angle swing / 2, at right angles to the axis.
        let swing = angle * self.reach + course.turning_speed();
        let across =
            normal.cross(twist.angular).length() + time * drift.cross(twist.angular).length();
        let bend = 0.5 * (swing * across + kept * drift.length_squared());
        let is_round = self.moving.disc != DVec3::ZERO || self.still.disc != DVec3::ZERO;
        let rims = if is_round { self.rims(normal, drift, time) } else { DVec3::ZERO };
        let (kept, bend) = (kept + rims.x, bend + rims.z);
        for &corner in self.moving.corners() {
            let velocity = self.linear + twist.angular.cross(corner);
            let (rise, curve) =
                (normal.dot(velocity) - rims.y, bend + (-drift.dot(velocity)).max(0.0));
            for &other in self.still.corners() {
                let between = corner - other;
                let (height, slope) = (normal.dot(between) - kept, rise + drift.dot(between));
                if height <= 0.0 || height.is_nan() {
                    return None;
                }
                if height + time * (slope - time * curve) <= 0.0 {
                    let root = (slope * slope + 4.0 * curve * height).sqrt();
                    let zero = if slope < 0.0 {
                        2.0 * height / (root - slope)
                    } else {
                        (root + slope) / (2.0 * curve)
                    };
                    time = time.min(zero);
                }
            }
        }
        Some(time)
    }

    /// How the direction must turn to stay at right angles to the nearest parts of both pieces.
    #[inline]
    fn drift(&self, simplex: &Simplex, normal: DVec3) -> Option<DVec3> {
        if self.motion.angle == 0.0 {
            return None;
        }
        let with_body = self.motion.course.twist.angular.cross(normal);
        match (simplex.feature(0, self.moving.corners()), simplex.feature(1, self.still.corners()))
        {
            (Feature::Corner, _) | (Feature::Edge(_), Feature::Face) => None,
            (Feature::Face, _) | (_, Feature::Corner) => Some(with_body),
            (Feature::Edge(own), Feature::Edge(other)) => {
                let about_other = normal.cross(other);
                let drift = about_other * (with_body.dot(own) / about_other.dot(own));
                drift.is_finite().then_some(drift)
            }
        }
    }
}
