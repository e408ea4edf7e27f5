//! Packed vectors: what every reader and sampler makes, and every engine takes.

mod alphabet;
mod convert;
mod groups;
mod notation;
mod packed;
pub mod pattern;
mod queries;
mod source;
mod symbols;

pub use alphabet::{Alphabet, MAX_SYMBOLS};
pub use groups::Groups;
pub use notation::{Notation, PART_SEPARATOR};
pub use packed::{BLANK, MAX_LENGTH, MAX_ROWS, Vectors, length_without_blanks, with_gaps};
pub use queries::Queries;
pub use source::{ArmRecipe, ArmTable, Recipe, RowSource, Sampler};
pub use symbols::SymbolRows;
