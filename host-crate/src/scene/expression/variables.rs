//! The names of variables in each space.
//!
//! An inequality over rotations is read as a polynomial in `qx qy qz qw`, in which a matrix entry
//! is a quadratic form. It is then rewritten in the matrix entries, where each surface has only
//! one spelling.

use crate::formats::text::suggest;
use crate::scene::{Monomial, Polynomial, Rational, Space};

const QUATERNION: [&str; 4] = ["qx", "qy", "qz", "qw"];
const ENTRIES: [&str; 9] = ["r11", "r12", "r13", "r21", "r22", "r23", "r31", "r32", "r33"];
const FUNCTIONS: [&str; 12] =
    ["abs", "cos", "exp", "ln", "log", "max", "min", "pi", "pow", "sin", "sqrt", "tan"];

/// Four times each product of two quaternion parts, in 1 and the nine entries.
const PRODUCTS: [((u16, u16), [i8; 10]); 10] = [
    ((0, 0), [1, 1, 0, 0, 0, -1, 0, 0, 0, -1]),
    ((1, 1), [1, -1, 0, 0, 0, 1, 0, 0, 0, -1]),
    ((2, 2), [1, -1, 0, 0, 0, -1, 0, 0, 0, 1]),
    ((3, 3), [1, 1, 0, 0, 0, 1, 0, 0, 0, 1]),
    ((0, 1), [0, 0, 1, 0, 1, 0, 0, 0, 0, 0]),
    ((0, 2), [0, 0, 0, 1, 0, 0, 0, 1, 0, 0]),
    ((1, 2), [0, 0, 0, 0, 0, 0, 1, 0, 1, 0]),
    ((0, 3), [0, 0, 0, 0, 0, 0, -1, 0, 1, 0]),
    ((1, 3), [0, 0, 0, 1, 0, 0, 0, -1, 0, 0]),
    ((2, 3), [0, 0, -1, 0, 1, 0, 0, 0, 0, 0]),
];

/// The variable that a word begins with, and the bytes it takes: `xy` is `x`, then `y`.
/// The error is a cause.
pub fn leading(space: &Space, word: &str) -> Result<(Polynomial, usize), String> {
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

/// A name is a letter (two after `q`) and its subscript.
fn name_length(word: &str) -> usize {
    let letters = if word.starts_with('q') { 2 } else { 1 };
    let next = word.char_indices().filter(|(_, c)| c.is_alphabetic()).nth(letters);
    next.map_or(word.len(), |(offset, _)| offset)
}

fn variable(space: &Space, name: &str) -> Option<Polynomial> {
    let name = name.replacen('_', "", 1);
    if let Space::Euclidean { dimension, .. } = space {
        let index = ["x", "y", "z"]
            .iter()
            .position(|letter| *letter == name)
            .or_else(|| name.strip_prefix('x')?.parse::<usize>().ok()?.checked_sub(1))?;
        return (index < *dimension).then(|| Polynomial::variable(index));
    }
    if let Some(part) = QUATERNION.iter().position(|part| *part == name) {
        return Some(Polynomial::variable(part));
    }
    // The columns of the table are orthogonal, so it also leads the other way.
    let column = 1 + ENTRIES.iter().position(|entry| *entry == name)?;
    let terms = PRODUCTS.iter().map(|&((a, b), row)| {
        (Monomial::Quadratic(a, b), Rational::from(row[column] * if a == b { 1 } else { 2 }))
    });
    Some(terms.collect())
}

fn unknown(space: &Space, word: &str, lower: &str) -> String {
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
    let (known, names): (String, Vec<&str>) = match space {
        Space::Rotation => {
            ("r11 .. r33 and qx qy qz qw".into(), [&ENTRIES[..], &QUATERNION].concat())
        }
        Space::Euclidean { dimension: 1, .. } => ("only x, or x1".into(), vec![]),
        Space::Euclidean { dimension: 2, .. } => ("x y, or x1 x2".into(), vec![]),
        Space::Euclidean { dimension: 3, .. } => ("x y z, or x1 .. x3".into(), vec![]),
        Space::Euclidean { dimension, .. } => (format!("x1 .. x{dimension}"), vec![]),
    };
    let hint = suggest(lower, names).map(|name| format!("; did you mean `{name}`?"));
    format!("unknown variable `{word:.40}`: this space has {known}{}", hint.unwrap_or_default())
}

/// A polynomial in the quaternion as one in the matrix entries, or `None` if it has a linear term.
pub fn in_matrix_entries(polynomial: &Polynomial) -> Option<Polynomial> {
    polynomial.terms().iter().try_fold(Polynomial::default(), |sum, (monomial, value)| {
        let term = match *monomial {
            Monomial::One => Polynomial::constant(value.clone()),
            Monomial::Linear(_) => return None,
            Monomial::Quadratic(a, b) => {
                let (_, row) = PRODUCTS.iter().find(|(pair, _)| *pair == (a, b))?;
                let [constant, slopes @ ..] = row.map(Rational::from);
                Polynomial::linear(constant, slopes) * &(value / Rational::from(4))
            }
        };
        Some(sum + term)
    })
}
