//! The two small languages of a scene file: inequalities, and formulas over their names.

mod cursor;
mod formula;
mod inequality;
mod variables;

pub use formula::parse_formula;
pub use inequality::{Inequality, parse_inequality};

/// The deepest nesting of brackets.
const MAX_NESTING: usize = 200;

/// What is wrong with an expression.
#[derive(Debug)]
pub struct Fault {
    /// Where, in bytes from its beginning.
    pub offset: usize,
    /// Why, for a message.
    pub cause: String,
}

type Parsed<T> = Result<T, Fault>;

fn fault<T>(offset: usize, cause: impl Into<String>) -> Parsed<T> {
    Err(Fault { offset, cause: cause.into() })
}
