//! The table with a row for each cell.

use super::{NUMBERS_BYTES, separator};
use crate::lines::{push_number, write_lines};
use crate::output::Output;
use crate::{Result, Vectors};

const COLUMNS: [&str; 6] = ["cell", "vector", "count", "degree", "component", "cluster"];

/// A value for each cell in each.
pub struct Nodes<'a> {
    pub cells: &'a Vectors,
    pub counts: &'a [u64],
    pub degrees: &'a [u32],
    pub components: &'a [u32],
    pub clusters: &'a [u32],
}

pub fn nodes(output: &Output, nodes: &Nodes<'_>) -> Result<()> {
    let (cells, separator) = (nodes.cells, separator(output));
    let mut names = COLUMNS.map(String::from).to_vec();
    for column in cells.groups().map_or(&[][..], |groups| groups.columns()) {
        let mut name = column.clone();
        while names.contains(&name) {
            name.insert_str(0, "group_");
        }
        names.push(name);
    }
    let mut header = String::new();
    names.iter().for_each(|name| push_field(&mut header, name, separator));
    end_line(&mut header);
    output.write(|sink| {
        sink.write_all(header.as_bytes())?;
        write_lines(sink, cells.len(), cells.length() + 2 * NUMBERS_BYTES, |cell, text| {
            push_number(text, cell, separator);
            push_field(text, &cells.text(cell), separator);
            push_number(text, nodes.counts[cell], separator);
            for column in [nodes.degrees, nodes.components, nodes.clusters] {
                push_number(text, column[cell], separator);
            }
            if let Some(groups) = cells.groups() {
                for value in groups.values(groups.of_rows()[cell]) {
                    push_field(text, value, separator);
                }
            }
            end_line(text);
        })
    })
}

fn end_line(text: &mut String) {
    text.pop();
    text.push('\n');
}

/// Quotes a field where it must be, and puts `'` before one that a spreadsheet would run. A strand
/// such as `+`, a negative number and a sequence that starts with a gap stay as they are.
fn push_field(text: &mut String, field: &str, separator: char) {
    let start = field.trim_start();
    let is_formula = start.starts_with('=')
        || start.starts_with(['+', '-', '@']) && start.contains(['(', '|', '!']);
    if is_formula || field.contains([separator, '"', '\n', '\r']) {
        let mark = if is_formula { "'" } else { "" };
        text.extend(["\"", mark, &field.replace('"', "\"\""), "\""]);
    } else {
        text.push_str(field);
    }
    text.push(separator);
}
