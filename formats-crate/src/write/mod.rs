//! Writes cells, edges, labels, matches and whole graphs, in the format of the output's extension.
//!
//! In each list of extensions, the first is what a pipe gets.

mod fields;
mod motions;
mod network;
mod nodes;
mod table;

pub use motions::{Moment, path, trajectory};
pub use network::Attributes;
pub use nodes::{Nodes, nodes};
pub use table::{Clustered, Matched, Spelt, clustered_table, matched_table};

use super::npy;
use super::output::Output;
use super::{SavedGraph, saved};
use crate::lines::{push_number, write_lines};
use crate::{Alphabet, Result, Vectors};
use cellgraph_base::graph::ABSENT;
use fields::{NUMBERS_BYTES, separator};
use network::{edge_attribute, edge_value};

pub const CELLS: &[&str] = &["txt", "npy"];
pub const EDGES: &[&str] = &["csv", "tsv", "npy"];
pub const LABELS: &[&str] = &["txt", "npy"];
pub const TABLE: &[&str] = &["csv", "tsv"];
pub const TRAJECTORY: &[&str] = &["csv", "tsv", "json"];
pub const GRAPH: &[&str] = &["dot", "graphml", "mtx", "npz"];

/// In `.npy`, bits are packed, and any other position is a number or a one-letter string.
pub fn cells(output: &Output, cells: &Vectors) -> Result<()> {
    match (output.extension(), cells.alphabet()) {
        ("npy", Alphabet::Bits) => array(output, &[cells.len(), cells.stride()], cells.bytes()),
        ("npy", Alphabet::Numbers(numbers)) => {
            output.write(|sink| npy::write_symbols(sink, cells, "|u1", |code| [numbers[code]]))
        }
        ("npy", Alphabet::Letters(letters)) => {
            output.write(|sink| match letters.iter().all(char::is_ascii) {
                true => npy::write_symbols(sink, cells, "|S1", |code| [letters[code] as u8]),
                false => npy::write_symbols(sink, cells, "<U1", |code| {
                    u32::from(letters[code]).to_le_bytes()
                }),
            })
        }
        _ => output.write(|sink| {
            write_lines(sink, cells.len(), cells.length(), |cell, text| {
                cells.spell(cell, text);
                text.push('\n');
            })
        }),
    }
}

pub fn edges(output: &Output, saved: &SavedGraph) -> Result<()> {
    let edges = &saved.graph.edges;
    if output.extension() == "npy" {
        return array(output, &[edges.len(), 2], edges.as_flattened());
    }
    triples(output, ["u", "v", edge_attribute(saved)], edges.len(), |index| {
        let [u, v] = edges[index];
        [u, v, edge_value(saved, [u, v])]
    })
}

/// Each `[query, cell, distance]` of a look-up, in the formats of [`EDGES`].
pub fn pairs(output: &Output, pairs: &[[u32; 3]]) -> Result<()> {
    match output.extension() {
        "npy" => array(output, &[pairs.len(), 3], pairs.as_flattened()),
        _ => triples(output, ["query", "cell", "distance"], pairs.len(), |index| pairs[index]),
    }
}

fn triples(
    output: &Output,
    [first, second, third]: [&str; 3],
    count: usize,
    line: impl Fn(usize) -> [u32; 3] + Sync,
) -> Result<()> {
    let separator = separator(output);
    output.write(|sink| {
        writeln!(sink, "{first}{separator}{second}{separator}{third}")?;
        write_lines(sink, count, NUMBERS_BYTES, |index, text| {
            let [first, second, third] = line(index);
            push_number(text, first, separator);
            push_number(text, second, separator);
            push_number(text, third, '\n');
        })
    })
}

/// In text, a row that has none gets -1.
pub fn labels(output: &Output, labels: &[u32]) -> Result<()> {
    match output.extension() {
        "npy" => array(output, &[labels.len()], labels),
        _ => output.write(|sink| {
            write_lines(sink, labels.len(), NUMBERS_BYTES, |row, text| {
                push_number(
                    text,
                    if labels[row] == ABSENT { -1 } else { i64::from(labels[row]) },
                    '\n',
                )
            })
        }),
    }
}

/// Whether the nodes of this format have [`Attributes`].
pub fn has_attributes(output: &Output) -> bool {
    !matches!(output.extension(), "npz" | "mtx")
}

pub fn graph(output: &Output, saved: &SavedGraph, nodes: Attributes) -> Result<()> {
    output.write(|sink| match output.extension() {
        "npz" => saved::write(sink, saved),
        "graphml" => network::graphml(sink, saved, nodes),
        "mtx" => network::matrix_market(sink, &saved.graph),
        _ => network::dot(sink, saved, nodes),
    })
}

fn array<T: npy::Scalar>(output: &Output, shape: &[usize], values: &[T]) -> Result<()> {
    output.write_parts(&npy::header(T::DESCR, shape), bytemuck::cast_slice(values))
}
