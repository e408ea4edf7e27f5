//! Vector files: text, tables, arrays and saved graphs.
//!
//! `file` tells the formats apart. For text, `layout` decides where the vectors are and what they
//! are made of, and `rows` reads all lines by that decision into `bits`, `hashes` or `symbols`.

mod alphabet;
mod array;
mod beside;
mod bits;
mod columns;
mod fastx;
mod file;
mod hashes;
mod in_memory;
mod layout;
mod options;
mod rows;
mod spelling;
mod symbols;
mod text;

pub use crate::npy::packed::BitOrder;
pub use file::{Input, parse_vector, read, read_queries};
pub use in_memory::Rows;
pub use options::ReadOptions;
pub use spelling::Radix;
