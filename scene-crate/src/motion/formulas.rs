//! A scene's formula and cones along the motion of a rigid robot.
//!
//! Where it both moves and turns, a constraint is only nearly a quadratic. So the motion is taken
//! in windows, which shrink near a surface until what the quadratic leaves out is below rounding.

use glam::DVec3;

use super::{Checker, Surfaces, Validity};
use crate::Result;
use crate::algebra::Formula;
use crate::scene::Scene;
use crate::space::{Point, Pose, Space, Twist};

/// The most that a window turns.
const WIDEST: f64 = 1.0;
/// The cube of this is below rounding.
const NARROWEST: f64 = 1e-5;
/// The step of a difference quotient, in radians and in the space's units.
const NUDGE: f64 = 1e-6;

pub struct Formulas<'a> {
    pub checker: Checker<'a>,
}

impl<'a> Formulas<'a> {
    /// For a scene with no bodies. `None` if nothing in it blocks.
    pub fn new(scene: &'a Scene) -> Result<Option<Self>> {
        if scene.blocked == Formula::FALSE && scene.shapes.cones.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self { checker: Checker::new(scene)? }))
    }

    /// The share of a motion before its first collision, and what is hit.
    pub(super) fn first_hit(&self, from: &Pose, twist: Twist) -> Option<(f64, String)> {
        self.by_windows(from, twist, |from, to| {
            self.checker.collision(from, to).map(|hit| (hit.fraction, hit.obstacle))
        })
    }

    pub(super) fn is_clear(&self, from: &Pose, twist: Twist, clearance: f64) -> bool {
        let space = self.checker.space();
        let blocked = self.by_windows(from, twist, |from, to| {
            let contact = || self.checker.first_contact(from, &space.step(from, to));
            (!self.checker.is_clear(from, to, clearance))
                .then(|| (contact().map_or(0.0, |contact| contact.at / 2.0), ()))
        });
        blocked.is_none()
    }

    /// The share of a motion before it may be blocked, and the direction away from that surface.
    pub(super) fn contact(&self, from: &Pose, twist: Twist) -> Option<(f64, Twist)> {
        let space = self.checker.space();
        let (share, surface) = self.by_windows(from, twist, |from, to| {
            let step = space.step(from, to);
            let contact = self.checker.first_contact(from, &step)?;
            let passed = || space.distance(from, &space.advance(from, &step, contact.at));
            Some((
                if contact.at > 0.0 { (passed() / space.distance(from, to)).min(1.0) } else { 0.0 },
                contact.surface,
            ))
        })?;
        let gradient = surface.map_or_else(Twist::default, |surface| {
            self.gradient(surface, &from.moved(twist * share))
        });
        Some((share, gradient * -gradient.dot(twist).signum()))
    }

    fn gradient(&self, surface: u32, pose: &Pose) -> Twist {
        let (space, row) =
            (self.checker.space(), self.checker.compiled.table.row(surface as usize));
        let value = |twist: Twist| {
            let state = space.state_at(&pose.moved(twist.weighted(space.freedoms())));
            self.checker.sweep(&state, &space.step(&state, &state), 0.0).along(row).0.c
        };
        let (here, length) = (value(Twist::default()), NUDGE * space.unit());
        let linear = DVec3::AXES.map(|axis| {
            (value(Twist { linear: axis * length, angular: DVec3::ZERO }) - here) / length
        });
        let angular = DVec3::AXES.map(|axis| {
            (value(Twist { linear: DVec3::ZERO, angular: axis * NUDGE }) - here) / NUDGE
        });
        Twist { linear: linear.into(), angular: angular.into() }
    }

    /// `first` gives a share of the motion between two states before which it is free, if it may
    /// not all be.
    fn by_windows<T>(
        &self,
        from: &Pose,
        twist: Twist,
        first: impl Fn(&[f64], &[f64]) -> Option<(f64, T)>,
    ) -> Option<(f64, T)> {
        let space: &dyn Space = self.checker.space();
        let state =
            |share: f64| -> Point { space.clamped(space.state_at(&from.moved(twist * share))) };
        let angle = twist.angular.length();
        let (mut done, mut width) = (0.0f64, (WIDEST / angle).min(1.0));
        loop {
            let end = (done + width).min(1.0);
            match first(&state(done), &state(end)) {
                None if end == 1.0 => return None,
                None => (done, width) = (end, (2.0 * width).min(WIDEST / angle)),
                Some((share, found)) => {
                    let is_sure = space.is_quadratic() || (end - done) * angle <= NARROWEST;
                    (done, width) = (done + share * (end - done), (end - done) / 4.0);
                    if is_sure {
                        return Some((done, found));
                    }
                }
            }
        }
    }
}
