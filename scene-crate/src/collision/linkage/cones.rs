//! Limits on the angle between a direction of a link and one of the world.

use glam::DVec3;

use super::skeleton::FIXED;
use super::{Linkage, ROUNDING};
use crate::algebra::number;
use crate::algebra::vector::{rough, unit};
use crate::collision::Tolerances;
use crate::kinematics::{Curve, Point};
use crate::monitor;
use crate::shapes::{Cone, Keep};

/// A motion that takes more steps than this counts as leaving the cone.
const MOST_STEPS: usize = 1 << 22;

/// A cone to stay in. One to stay out of is the opposite one.
pub struct LinkCone<'a> {
    linkage: &'a Linkage,
    pub cone: &'a Cone,
    frame: usize,
    /// Of length 1, in the frame and in the world.
    body: DVec3,
    world: DVec3,
    angle: f64,
}

impl<'a> LinkCone<'a> {
    pub fn new(linkage: &'a Linkage, cone: &'a Cone) -> Option<Self> {
        let (frame, pose) = linkage.skeleton.links[cone.link?];
        let [body, world] = [&cone.body, &cone.world].map(|it| DVec3::from(unit(&rough(it))));
        let angle = number::to_f64(&cone.degrees).to_radians();
        let (world, angle) = if cone.keep == Keep::In {
            (world, angle)
        } else {
            (-world, std::f64::consts::PI - angle)
        };
        Some(Self { linkage, cone, frame, body: pose.rotation * body, world, angle })
    }

    pub fn link(&self) -> &'a str {
        self.cone.link.map_or("", |link| &self.linkage.arm.tree.links[link].name)
    }

    fn direction(&self, state: &[f64]) -> DVec3 {
        self.linkage.skeleton.pose([self.frame, FIXED], state).rotation * self.body
    }

    /// Where a curve first comes within `tolerances.clearance` radians of the cone's side, and the
    /// parameter before which it does not. `None` is certain.
    pub fn first_exit(
        &self,
        curve: Curve,
        Tolerances { clearance, backoff, resolution }: Tolerances,
    ) -> Option<[f64; 2]> {
        let skeleton = &self.linkage.skeleton;
        let largest = curve.0.iter().flat_map(|it| *it).fold(1.0, |most, x| x.abs().max(most));
        let least = (self.angle - clearance).max(0.0).cos()
            + ROUNDING * (skeleton.depth + 1) as f64 * largest;
        let room = |time: f64| (time, self.direction(&curve.at(time)).dot(self.world) - least);
        let pace = skeleton.turning(self.frame, &curve.rates());
        let (mut from, mut waiting) = (room(0.0), vec![room(1.0)]);
        for step in 1.. {
            let Some(&to) = waiting.last() else { break };
            let stretch = to.0 - from.0;
            let is_over = step > MOST_STEPS || step % 1024 == 0 && monitor::is_stopped();
            if from.1.min(to.1) > pace.sag(stretch) {
                from = waiting.pop()?;
            } else if from.1 <= 0.0 || pace.speed * stretch <= resolution.max(ROUNDING) || is_over {
                return Some([from.0, from.0 * (1.0 - backoff)]);
            } else if to.1 <= 0.0 && from.0 >= to.0 * (1.0 - backoff) {
                return Some([from.0 + stretch * from.1 / (from.1 - to.1), to.0 * (1.0 - backoff)]);
            } else {
                waiting.push(room(from.0.midpoint(to.0)));
            }
        }
        None
    }

    /// How many radians a state is inside the cone, and how that grows with each variable.
    pub fn slope(&self, state: &[f64]) -> (f64, Point) {
        let (skeleton, mut gradient) = (&self.linkage.skeleton, Point::from_elem(0.0, state.len()));
        let poses = skeleton.poses(state);
        let direction = poses[self.frame].rotation * self.body;
        let towards = direction.cross(self.world).normalize_or_zero();
        for (at, joint) in skeleton.chain(self.frame, FIXED).map(|at| (at, &skeleton.frames[at])) {
            let turn = joint.multiplier * (poses[at].rotation * DVec3::Z).dot(towards);
            gradient[joint.variable] += if joint.is_prismatic { 0.0 } else { turn };
        }
        (self.angle - direction.angle_between(self.world), gradient)
    }

    pub fn angle(&self) -> f64 {
        self.angle
    }
}
