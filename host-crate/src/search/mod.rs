//! Searches in a graph, on the CPU.

mod adjacency;
pub mod clusters;
mod components;
mod shortest_path;
mod tally;

pub use adjacency::Adjacency;
pub use components::Components;
pub(crate) use shortest_path::shortest_path;
pub use tally::{Tally, Totals};
