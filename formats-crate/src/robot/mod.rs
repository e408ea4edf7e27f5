//! A robot's description: its URDF, and the SRDF beside it.

mod markup;
mod packages;
mod srdf;
mod urdf;

pub use packages::Packages;
pub use srdf::Srdf;
pub use urdf::{Kind, Urdf};
