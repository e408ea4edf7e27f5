//! Searches in a graph. An edge is one `u64`: its two cells, as [`pack::pair`] joins them.
//!
//! [`pack::pair`]: crate::primitives::pack::pair

pub mod adjacency;
pub mod breadth_first;
pub mod components;
