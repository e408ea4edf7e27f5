//! The table with a row for each cell.

use super::fields::{
    NUMBERS_BYTES, end_line, header, push_field, push_vector, separator, unused_name,
};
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
        names.push(unused_name(column, "group_", &names));
    }
    let header = header(&names, separator);
    output.write(|sink| {
        sink.write_all(header.as_bytes())?;
        write_lines(sink, cells.len(), cells.length() + 2 * NUMBERS_BYTES, |cell, text| {
            push_number(text, cell, separator);
            push_vector(text, cells, cell, separator);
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
