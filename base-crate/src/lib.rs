//! What every layer of `cellgraph` may use. It is internal, and changes without notice.
//!
//! | room | holds |
//! |---|---|
//! | [`vectors`], [`graph`] | the values that pass between the layers |
//! | `error` | the one error type |
//! | [`monitor`], [`progress`] | who hears of warnings and progress, and what stops the work |
//! | [`memory`], [`simd`] | large allocations, and the choice of vector instructions |
//! | [`system`] | what differs between Unix and Windows |
//! | [`sets`], [`spelling`] | union-find, and "did you mean" |

mod error;
pub mod graph;
pub mod memory;
pub mod monitor;
pub mod progress;
pub mod sets;
pub mod simd;
pub mod spelling;
pub mod system;
pub mod vectors;

pub use error::{Error, Place, Result};
pub use graph::Graph;
pub use vectors::{Alphabet, Vectors};
