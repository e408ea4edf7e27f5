//! Tells the variables in a word of an inequality.

use cellgraph_base::spelling::suggest;
use cellgraph_scene::{Polynomial, Space};

const FUNCTIONS: [&str; 12] =
    ["abs", "cos", "exp", "ln", "log", "max", "min", "pi", "pow", "sin", "sqrt", "tan"];

/// The variable that a word begins with, and the bytes it takes: `xy` is `x`, then `y`.
/// The error is a cause.
pub fn leading(space: &dyn Space, word: &str) -> Result<(Polynomial, usize), String> {
    let lower = word.to_ascii_lowercase();
    let first = name_length(&lower);
    let mut rest = &lower[first..];
    // Only a product of two can be meant; a longer word is more likely a slip.
    if !rest.is_empty() && variable(space, rest).is_some() {
        rest = "";
    }
    match variable(space, &lower[..first]) {
        Some(polynomial) if rest.is_empty() => Ok((polynomial, first)),
        _ => Err(unknown(space, word, &lower)),
    }
}

/// A name is `cos`, `sin`, or a letter (two after `q`) and its subscript.
fn name_length(word: &str) -> usize {
    let is_word = word.starts_with("cos") || word.starts_with("sin");
    let letters = if is_word { 3 } else { 1 + usize::from(word.starts_with('q')) };
    let next = word.char_indices().filter(|(_, c)| c.is_alphabetic()).nth(letters);
    next.map_or(word.len(), |(offset, _)| offset)
}

fn variable(space: &dyn Space, name: &str) -> Option<Polynomial> {
    space.variable(&name.replacen('_', "", 1))
}

fn unknown(space: &dyn Space, word: &str, lower: &str) -> String {
    if FUNCTIONS.contains(&lower) {
        return format!(
            "`{word}` is not available: write a polynomial, with decimals or fractions"
        );
    }
    if ["and", "or", "not"].contains(&lower) {
        return format!("a constraint is one inequality: `{word}` belongs in `blocked`");
    }
    if ["nan", "inf", "infinity"].contains(&lower) {
        return format!("`{word}` is not a finite number");
    }
    let (known, names) = space.names();
    let hint = suggest(lower, names).map(|name| format!("; did you mean `{name}`?"));
    format!("unknown variable `{word:.40}`: this space has {known}{}", hint.unwrap_or_default())
}
