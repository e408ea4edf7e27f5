//! A scene's constraints along a velocity.
//!
//! Where a body both moves and turns, a constraint is only nearly a quadratic. So the motion is
//! taken in windows, which shrink near a surface until what the quadratic leaves out is below
//! rounding.

use super::checker::Checker;
use super::validity::{Probe, Scale, segments};
use crate::algebra::vector::{dot, extent};
use crate::collision::{Contact, Tolerances};
use crate::kinematics::Point;
use crate::space::Space;

/// The most that a window turns.
const WIDEST: f64 = 1.0;
/// The cube of this is below rounding.
const NARROWEST: f64 = 1e-5;
/// The step of a difference quotient, in radians and in the space's units.
const NUDGE: f64 = 1e-6;
/// A search keeps this share of the distance between its ends from flat obstacles.
const CLEARANCE: f64 = 1e-6;

impl Probe for Checker<'_> {
    fn space(&self) -> &dyn Space {
        &*self.scene.space
    }

    fn scale(&self, path: &[&[f64]]) -> Scale {
        let (space, ends) = (&self.scene.space, [path[0], path[path.len() - 1]]);
        let [length, apart] = [space.length(path), space.length(&ends)].map(|it| it * space.unit());
        // No shorter path strays further from this one.
        let around = extent(path).into_iter().zip(space.limits());
        let region = around.map(|([low, high], [first, last])| {
            [first.max(low - length / 2.0), last.min(high + length / 2.0)]
        });
        let size = length / 16.0;
        Scale {
            size,
            weights: (0..space.freedom()).map(|_| size.recip()).collect(),
            region: region.collect(),
            clearance: CLEARANCE * apart,
            effort: 1 + (self.compiled.constraints.len().isqrt() / 16) as u64,
            is_arm: false,
        }
    }

    fn is_clear(&self, path: &[&[f64]], clearance: f64) -> bool {
        segments(path).all(|[from, to]| self.is_clear_between(from, to, clearance))
    }

    fn contact(
        &self,
        from: &[f64],
        velocity: &[f64],
        tolerances: Tolerances,
    ) -> Option<Contact<Point>> {
        let space = &self.scene.space;
        let (at, surface) = self.by_windows(from, velocity, |from, to| {
            let step = space.step(from, to);
            let contact = self.first_contact(from, &step)?;
            let passed = || space.distance(from, &space.advance(from, &step, contact.at));
            Some((
                if contact.at > 0.0 { (passed() / space.distance(from, to)).min(1.0) } else { 0.0 },
                contact.surface,
            ))
        })?;
        let state = space.integrate(from, velocity, at);
        let mut gradient: Point = (0..velocity.len())
            .map(|axis| surface.map_or(0.0, |surface| self.slope(surface, &state, axis)))
            .collect();
        let sign = -dot(&gradient, velocity).signum();
        gradient.iter_mut().for_each(|slope| *slope *= sign);
        Some(Contact { free: at * (1.0 - tolerances.backoff), at, gradient, obstacle: None })
    }
}

impl Checker<'_> {
    /// The share of a velocity before its first collision, and what is hit.
    pub(super) fn hit_along(&self, from: &[f64], velocity: &[f64]) -> Option<(f64, String)> {
        self.by_windows(from, velocity, |from, to| {
            self.motion_collision(0, [from, to]).map(|hit| (hit.fraction, hit.obstacle))
        })
    }

    pub(super) fn is_clear_along(&self, from: &[f64], velocity: &[f64], clearance: f64) -> bool {
        let blocked = self.by_windows(from, velocity, |from, to| {
            let contact = || self.first_contact(from, &self.scene.space.step(from, to));
            (!self.is_clear_between(from, to, clearance))
                .then(|| (contact().map_or(0.0, |contact| contact.at / 2.0), ()))
        });
        blocked.is_none()
    }

    /// How a constraint changes with one number of a velocity.
    fn slope(&self, surface: u32, state: &[f64], axis: usize) -> f64 {
        let (space, row) = (&self.scene.space, self.compiled.table.row(surface as usize));
        let unit: Point = (0..space.freedom()).map(|at| f64::from(at == axis)).collect();
        let nudge = NUDGE * if axis < space.limits().len() { space.unit() } else { 1.0 };
        let value = |by: f64| {
            let state = space.integrate(state, &unit, by);
            self.sweep(&state, &space.step(&state, &state), 0.0).along(row).0.c
        };
        (value(nudge) - value(-nudge)) / nudge
    }

    /// `first` gives a share of the motion between two states before which it is free, if it may
    /// not all be.
    fn by_windows<T>(
        &self,
        from: &[f64],
        velocity: &[f64],
        first: impl Fn(&[f64], &[f64]) -> Option<(f64, T)>,
    ) -> Option<(f64, T)> {
        let space: &dyn Space = &*self.scene.space;
        let state = |share: f64| space.clamped(space.integrate(from, velocity, share));
        let angle = space.angle(velocity);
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
