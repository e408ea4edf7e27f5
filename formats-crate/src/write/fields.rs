//! The fields of the `.csv` and `.tsv` files that are written.

use crate::output::Output;
use crate::{Alphabet, Vectors, records};

/// About the longest line of numbers.
pub(super) const NUMBERS_BYTES: usize = 24;

pub(crate) fn separator(output: &Output) -> char {
    if output.extension() == "tsv" { '\t' } else { ',' }
}

/// A user's name for a column, with `prefix` in front while it is taken.
pub(crate) fn unused_name(name: &str, prefix: &str, taken: &[String]) -> String {
    let mut name = name.to_owned();
    while taken.contains(&name) {
        name.insert_str(0, prefix);
    }
    name
}

pub(crate) fn header(names: &[String], separator: char) -> String {
    let mut header = String::new();
    names.iter().for_each(|name| push_field(&mut header, name, separator));
    end_line(&mut header);
    header
}

/// Ends a line in place of its last separator.
pub(super) fn end_line(text: &mut String) {
    text.pop();
    text.push('\n');
}

#[inline]
pub(super) fn push_vector(text: &mut String, cells: &Vectors, cell: usize, separator: char) {
    let start = text.len();
    cells.spell(cell, text);
    if *cells.alphabet() != Alphabet::Bits && needs_care(&text[start..], separator) {
        let field = text.split_off(start);
        return push_field(text, &field, separator);
    }
    text.push(separator);
}

/// Quotes a field where it must be, and puts `'` before one that a spreadsheet would run. A number
/// and a strand such as `+` stay as they are.
#[inline]
pub(super) fn push_field(text: &mut String, field: &str, separator: char) {
    if needs_care(field, separator) {
        let mark = if is_formula(field) { "'" } else { "" };
        text.extend(["\"", mark, &field.replace('"', "\"\""), "\""]);
    } else {
        text.push_str(field);
    }
    text.push(separator);
}

#[inline]
fn needs_care(field: &str, separator: char) -> bool {
    let is_special = |byte| matches!(byte, b'"' | b'\n' | b'\r') | (byte == separator as u8);
    field.bytes().fold(false, |any, byte| any | is_special(byte)) || is_formula(field)
}

#[inline]
fn is_formula(field: &str) -> bool {
    let field = field.trim_ascii_start();
    field.starts_with(['=', '+', '-', '@'])
        && field.contains(|it| !matches!(it, '+' | '-'))
        && records::number(field).is_none()
}
