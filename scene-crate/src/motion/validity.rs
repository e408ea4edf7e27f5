//! What a planner may ask about what is blocked.

use super::{Collision, Moment, Spans};
use crate::space::{Point, Space};

/// The planner's motions stay this far from a half turn, so any reader takes the same way round.
pub(super) const HALF_TURN_MARGIN: f64 = 1e-3;

/// Tells free motions from blocked ones: quickly for the search, and with certainty for the result.
pub trait Validity: Sync {
    fn space(&self) -> &dyn Space;

    /// The first collision of a motion, with its `segment` left at 0. `None` is certain.
    fn collision(&self, from: &[f64], to: &[f64]) -> Option<Collision>;

    /// Whether the planner may move between two states, as far as floating point can tell. It
    /// says no to motions that come within about `clearance` of a blocked state.
    fn is_clear(&self, from: &[f64], to: &[f64], clearance: f64) -> bool;

    /// As [`Self::is_clear`] with no clearance, but what is in doubt is decided if it can be.
    fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        self.is_clear(from, to, 0.0)
            || (self.space().is_flat() && self.collision(from, to).is_none())
    }

    /// The other way round, if a motion is too near a half turn for the planner to make it in one.
    fn ambiguity(&self, from: &[f64], to: &[f64]) -> Option<Point> {
        self.space().other_step(from, to, HALF_TURN_MARGIN)
    }
}

/// One that knows the surfaces that bound what is blocked, and when a line crosses them.
pub trait Surfaces: Validity {
    /// When a step first may be blocked.
    fn first_contact(&self, from: &[f64], step: &[f64]) -> Option<Moment<f64>>;

    /// All the times when a step may be blocked, in order.
    fn blocked_spans(&self, from: &[f64], step: &[f64]) -> Spans<f64>;

    /// How many surfaces a [`Moment`] can name.
    fn surfaces(&self) -> usize;

    /// The direction across a surface at a state, of no set length or sign.
    fn normal(&self, surface: u32, state: &[f64]) -> Point;

    /// About how many more states are worth checking, in the search for a shorter way.
    fn affordable_states(&self) -> usize;
}

impl dyn Validity + '_ {
    pub fn first_collision(&self, path: &[impl AsRef<[f64]>]) -> Option<Collision> {
        let mut each = super::segments(path).enumerate();
        each.find_map(|(segment, [from, to])| {
            Some(Collision { segment, ..self.collision(from, to)? })
        })
    }
}
