//! Checks states and motions in closed form, with no step size.
//!
//! Along a line or a geodesic every constraint is a quadratic in the parameter, so the blocked
//! formula holds on a few closed spans of it. Floating point finds spans that contain the true
//! ones. In R^d, exact arithmetic then decides what that left in doubt.

mod arm;
mod batches;
mod bodies;
mod checker;
mod clearance;
mod exact;
mod joint_patch;
mod patch;
mod planar;
pub mod remarks;
mod seams;
mod spans;
mod sweep;
mod validity;
mod verdict;
mod windows;

pub use arm::is_within_limits;
pub use batches::in_batches;
pub use bodies::BodyChecker;
pub use checker::{Checker, Term};
pub use joint_patch::InnerArm;
pub use patch::{Occupancy, Patch};
pub use spans::{Moment, Span, Spans};
pub use sweep::{Sweep, roots};
pub use validity::{Collision, HALF_TURN_MARGIN, Nearest, Probe, Scale, Validity, slices};
pub use verdict::{Verdict, check, validity};
