//! Distances, and the states along a motion.

use smallvec::SmallVec;

use crate::geometry::vector::{dot, norm};
use crate::scene::Scene;

/// A state, or a direction among states.
pub type Point = SmallVec<[f64; 4]>;

/// Measures a scene's space: straight lines in R^d, the shorter geodesics in SO(3).
#[derive(Clone, Copy)]
pub struct Metric {
    pub rotation: bool,
    /// The true length of a distance of 1. Dividing by it keeps squares within the range of `f64`.
    pub unit: f64,
}

impl Metric {
    pub fn of(scene: &Scene) -> Self {
        let frame = scene.table.frame();
        Self { rotation: frame.rotation, unit: frame.scale.iter().copied().fold(0.0, f64::max) }
    }

    /// The vector from one state to another; of `q` and `-q`, to the nearer.
    pub fn step(self, from: &[f64], to: &[f64]) -> Point {
        let sign = if self.rotation && dot(from, to) < 0.0 { -1.0 } else { 1.0 };
        from.iter().zip(to).map(|(from, to)| sign * to - from).collect()
    }

    /// The state that `share` of a step leads to.
    pub fn advance(self, from: &[f64], step: &[f64], share: f64) -> Point {
        let mut state: Point = from.iter().zip(step).map(|(x, step)| x + share * step).collect();
        if self.rotation {
            let length = norm(&state);
            state.iter_mut().for_each(|part| *part /= length);
        }
        state
    }

    /// The state at parameter `t` of a motion. A geodesic is not run at an even speed.
    pub fn between(self, from: &[f64], to: &[f64], t: f64) -> Point {
        self.advance(from, &self.step(from, to), t)
    }

    /// The length of a step, in units.
    pub fn size(self, step: &[f64]) -> f64 {
        step.iter().map(|part| (part / self.unit).powi(2)).sum::<f64>().sqrt()
    }

    /// In units; radians for rotations.
    pub fn distance(self, from: &[f64], to: &[f64]) -> f64 {
        let chord = self.size(&self.step(from, to));
        if self.rotation { 4.0 * (chord / 2.0).asin() } else { chord }
    }

    /// The length of a path, in units.
    pub fn length(self, path: &[impl AsRef<[f64]>]) -> f64 {
        let parts = path.windows(2).map(|pair| self.distance(pair[0].as_ref(), pair[1].as_ref()));
        parts.fold(0.0, |sum, part| sum + part)
    }

    /// Whether two rotations are within about `slack` radians of a half turn apart, where neither
    /// way round is the shorter.
    pub fn is_half_turn(self, from: &[f64], to: &[f64], slack: f64) -> bool {
        self.rotation && 2.0 * dot(from, to).abs() <= slack
    }
}
