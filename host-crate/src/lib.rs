//! The engines, formats and planner behind `cellgraph`.
//!
//! This crate is internal and changes without notice. The stable API is the `cellgraph` crate.

pub mod cpu;
pub mod dictionary;
pub mod engine;
mod error;
pub mod exact;
pub mod experiments;
pub mod formats;
pub mod geometry;
pub mod gpu;
pub mod graph;
pub mod memory;
pub mod meter;
pub mod motion;
pub mod pipeline;
pub mod planner;
pub mod progress;
pub mod sampling;
pub mod scene;
pub mod vectors;

pub use engine::Engine;
pub use error::{Error, Place, Result};
pub use graph::Graph;
pub use vectors::{Alphabet, Vectors};
