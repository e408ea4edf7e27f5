//! Checks states and motions in closed form, with no step size.
//!
//! Along a line or a geodesic every constraint is a quadratic in the parameter, so the blocked
//! formula holds on a few closed spans of it. Floating point finds spans that contain the true
//! ones. In R^d, exact arithmetic then decides what that left in doubt.

mod checker;
mod exact;
mod spans;
mod sweep;
mod validity;
mod verdict;

pub use checker::Checker;
pub use spans::{Moment, Span, Spans};
pub use sweep::{Sweep, roots};
pub use validity::Validity;
pub use verdict::{Collision, Verdict, check};
