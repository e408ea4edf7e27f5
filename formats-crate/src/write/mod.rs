//! Writes cells, edges, labels, matches and whole graphs, in the format of the output's extension.
//!
//! In each list of extensions, the first is what a pipe gets.

mod network;
mod nodes;

pub use nodes::{Nodes, nodes};

use std::array::from_fn;
use std::io::{self, Write};

use super::npy;
use super::output::Output;
use super::{SavedGraph, saved};
use crate::lines::{push_number, write_lines};
use crate::{Alphabet, Result, Vectors};

pub const CELLS: &[&str] = &["txt", "npy"];
pub const EDGES: &[&str] = &["csv", "tsv", "npy"];
pub const LABELS: &[&str] = &["txt", "npy"];
pub const NODES: &[&str] = &["csv", "tsv"];
pub const GRAPH: &[&str] = &["dot", "graphml", "mtx", "npz"];

/// About the longest line of numbers.
const NUMBERS_BYTES: usize = 24;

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
        (_, Alphabet::Bits) => output.write(|sink| bit_lines(sink, cells)),
        (_, alphabet) => output.write(|sink| {
            write_lines(sink, cells.len(), cells.length(), |cell, text| {
                alphabet.spell(cells.row(cell), cells.length_of(cell), text);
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

/// What is said of each edge: beyond radius 1, it has no one position.
fn edge_attribute(saved: &SavedGraph) -> &'static str {
    if saved.radius == 1 { "position" } else { "distance" }
}

#[inline]
fn edge_value(saved: &SavedGraph, edge: [u32; 2]) -> u32 {
    if saved.radius == 1 { saved.graph.position(edge) as u32 } else { saved.graph.distance(edge) }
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

fn separator(output: &Output) -> char {
    if output.extension() == "tsv" { '\t' } else { ',' }
}

pub fn labels(output: &Output, labels: &[u32]) -> Result<()> {
    match output.extension() {
        "npy" => array(output, &[labels.len()], labels),
        _ => output.write(|sink| {
            write_lines(sink, labels.len(), NUMBERS_BYTES, |row, text| {
                push_number(text, labels[row], '\n')
            })
        }),
    }
}

pub fn graph(output: &Output, saved: &SavedGraph) -> Result<()> {
    output.write(|sink| match output.extension() {
        "npz" => saved::write(sink, saved),
        "graphml" => network::graphml(sink, saved),
        "mtx" => network::matrix_market(sink, &saved.graph),
        _ => network::dot(sink, saved),
    })
}

fn array<T: npy::Scalar>(output: &Output, shape: &[usize], values: &[T]) -> Result<()> {
    output.write_parts(&npy::header(T::DESCR, shape), bytemuck::cast_slice(values))
}

/// A byte at a time, which is several times as fast as spelling each position.
fn bit_lines(sink: &mut (dyn Write + Send), cells: &Vectors) -> io::Result<()> {
    let digits: [[u8; 8]; 256] =
        from_fn(|byte| from_fn(|bit| b'0' + (byte >> (7 - bit) & 1) as u8));
    write_lines(sink, cells.len(), cells.length(), |cell, text: &mut Vec<u8>| {
        let end = text.len() + cells.length();
        cells.row(cell).iter().for_each(|&byte| text.extend_from_slice(&digits[usize::from(byte)]));
        text.truncate(end);
        text.push(b'\n');
    })
}
