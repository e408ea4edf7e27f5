//! Checks states and motions in closed form, with no step size.
//!
//! Along a line or a geodesic every constraint is a quadratic in the parameter, so the blocked
//! formula holds on a few closed spans of it. Floating point finds spans that contain the true
//! ones. In R^d, exact arithmetic then decides what that left in doubt.

mod bodies;
mod checker;
mod clearance;
mod exact;
mod formulas;
mod patch;
mod planar;
mod seams;
mod spans;
mod sweep;
mod validity;
mod verdict;

pub use bodies::BodyChecker;
pub use checker::{Checker, Term};
pub use formulas::Formulas;
pub use patch::{Occupancy, Patch};
pub use planar::PlanarChecker;
pub use spans::{Moment, Span, Spans};
pub use sweep::{Sweep, roots};
pub use validity::{Surfaces, Validity};
pub use verdict::{Collision, Verdict, check, clearance};

/// The ends of each motion of a path. A path of one state stays there.
pub fn segments(path: &[impl AsRef<[f64]>]) -> impl Iterator<Item = [&[f64]; 2]> {
    let count = if path.len() == 1 { 1 } else { path.len().saturating_sub(1) };
    (0..count).map(|at| [at, (at + 1) % path.len()].map(|end| path[end].as_ref()))
}
