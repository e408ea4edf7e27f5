//! Searches in a graph, on the CPU.

mod adjacency;
mod components;
mod shortest_path;

pub use adjacency::Adjacency;
pub use components::Components;
pub(crate) use shortest_path::shortest_path;
