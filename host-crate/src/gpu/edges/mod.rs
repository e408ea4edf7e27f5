//! From sorted cells on the device to their edges, by each algorithm.

mod buffer;
mod heuristic;
mod parts;
mod split;

pub use buffer::EdgeBuffer;
pub(super) use buffer::{by_slabs, download};
pub use heuristic::{compare_all_pairs, pivot_distances};
pub(super) use parts::split_in_parts;
pub(super) use split::SCRATCH_PER_CELL;
pub use split::split;
