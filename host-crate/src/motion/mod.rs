//! Checks states and motions in closed form, with no step size.
//!
//! Along a line or a geodesic every constraint is a quadratic in the parameter, so the blocked
//! formula holds on a few closed spans of it. Floating point finds spans that contain the true
//! ones. In R^d, exact arithmetic then decides what that left in doubt.

mod checker;
mod exact;
mod index;
mod metric;
mod spans;
mod sweep;
mod verdict;

pub(crate) use checker::Checker;
pub(crate) use metric::{Metric, Point};
pub(crate) use sweep::{Sweep, gradient, roots};
pub use verdict::{Collision, Verdict, check};
