//! Constraints and formulas over numbered variables. Nothing here knows what those stand for.

mod condition;
mod constraints;
pub mod convex;
mod formula;
mod frame;
pub mod number;
mod polynomial;
mod table;
pub mod vector;

pub use condition::{Condition, SIGNS};
pub use constraints::{Constraint, Constraints, MAX_CONSTRAINTS};
pub use formula::{Formula, Literal, Side};
pub use frame::Frame;
pub(crate) use frame::power_of_two_above;
pub use number::Rational;
pub use polynomial::{Monomial, Polynomial};
pub use table::Table;
