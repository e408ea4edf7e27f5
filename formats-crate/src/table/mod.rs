//! Tables of text, whether a row is a vector, a state or a plane.
//!
//! One rule holds: every line is a row, or is certainly not one, or the file is refused. `head`
//! finds the delimiter in the first lines, `header` finds where the rows begin, and `rows` reads
//! them all by that decision.

pub(crate) mod columns;
mod fields;
mod head;
mod header;
pub(crate) mod printed;
pub(crate) mod records;
mod rows;
mod words;

pub use fields::Record;
pub(crate) use head::Request;
pub use rows::Sheet;
pub(crate) use rows::{Cursor, Table};
pub(crate) use words::Words;
