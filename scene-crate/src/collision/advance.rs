//! When one moving piece first touches a still one, by conservative advancement.
//!
//! At each turn a plane separates the two, and a bound of second order on the height of every
//! corner tells for how long it goes on doing so. The plane may turn with the body. So gliding
//! along a wall takes one turn however near the wall is, and a crossing is found as by Newton.

use glam::{DMat3, DVec3};

use super::gjk::{self, Feature, Simplex};
use super::piece::{Convex, Hull};
use crate::pose::{Pose, Twist};

/// A pair that takes more turns than this counts as touching.
const MOST_TURNS: usize = 100_000;

/// A motion for the times from 0 to 1.
pub struct Motion {
    pub from: Pose,
    pub twist: Twist,
    pub angle: f64,
    /// The pieces must stay further apart than this. It covers rounding too.
    pub clearance: f64,
    /// Pieces that can be advanced by less than this length count as touching.
    pub resolution: f64,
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
        let reach = own.corners().iter().map(|c| c.length_squared()).fold(0.0, f64::max).sqrt();
        let speed = self.twist.linear.length() + self.angle * reach;
        let mut touch = Touch { at: first, normal: DVec3::ZERO, arm: DVec3::ZERO };
        for turn in 0..MOST_TURNS {
            let pose = self.from.moved(self.twist * touch.at);
            let pair = Pair {
                motion: self,
                moving: own.turned(&DMat3::from_quat(pose.rotation)),
                still: fixed.shifted(-pose.position),
                reach,
            };
            let guess = match turn {
                0 => pair.moving.corners()[0] - pair.still.corners()[0],
                _ => touch.normal,
            };
            let Some(simplex) = gjk::closest(&pair.moving, &pair.still, guess) else { break };
            let (normal, left) = (simplex.direction(), last - touch.at);
            let Some(mut step) = pair.safe_time(normal, DVec3::ZERO, left) else {
                // So near, the direction of the turn before is the more accurate.
                if turn == 0 {
                    (touch.normal, touch.arm) = (normal, simplex.witness(0, &pair.moving));
                }
                break;
            };
            if step < left
                && let Some(drift) = pair.drift(&simplex, normal)
            {
                step = step.max(pair.safe_time(normal, drift, left).unwrap_or(0.0));
            }
            if step >= left {
                return None;
            }
            touch = Touch { at: touch.at + step, normal, arm: simplex.witness(0, &pair.moving) };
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
}

impl Pair<'_> {
    /// For how long, up to `most`, the direction `normal + t * drift` surely separates the two.
    /// `None` if it does not now. The drift is at right angles to the normal.
    #[inline]
    fn safe_time(&self, normal: DVec3, drift: DVec3, most: f64) -> Option<f64> {
        let Motion { twist, angle, clearance, .. } = *self.motion;
        let kept = clearance + self.moving.radius + self.still.radius;
        // Within this time the direction grows little, and so does the rounding of the products.
        let mut time = most.min(0.5 / drift.length());
        // A corner leaves its tangent by at most t² angle² reach / 2, at right angles to the axis.
        let across =
            normal.cross(twist.angular).length() + time * drift.cross(twist.angular).length();
        let bend = 0.5 * (angle * self.reach * across + kept * drift.length_squared());
        for &corner in self.moving.corners() {
            let velocity = twist.linear + twist.angular.cross(corner);
            let (rise, curve) = (normal.dot(velocity), bend + (-drift.dot(velocity)).max(0.0));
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
        let with_body = self.motion.twist.angular.cross(normal);
        match (simplex.feature(0, &self.moving), simplex.feature(1, &self.still)) {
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
