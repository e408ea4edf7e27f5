//! Writes cells, edges, labels and whole graphs, in the format of the output's extension.
//!
//! In each list of extensions, the first is what a pipe gets.

mod lines;
mod network;

use std::io::{self, Write};

use super::npy;
use super::output::Output;
use super::saved::{self, SavedScene};
use crate::{Alphabet, Graph, Result, Vectors};
use lines::{push_number, write_lines};

pub const CELLS: &[&str] = &["txt", "npy"];
pub const EDGES: &[&str] = &["csv", "tsv", "npy"];
pub const LABELS: &[&str] = &["txt", "npy"];
pub const GRAPH: &[&str] = &["dot", "graphml", "mtx", "npz"];

/// About the longest line of numbers.
const NUMBERS_BYTES: usize = 24;

pub fn cells(output: &Output, cells: &Vectors) -> Result<()> {
    output.write(|sink| match output.extension() {
        "npy" => cells_array(sink, cells),
        _ => write_lines(sink, cells.len(), cells.length(), |cell, text| {
            cells.alphabet().spell(cells.row(cell), cells.length(), text);
            text.push('\n');
        }),
    })
}

pub fn edges(output: &Output, graph: &Graph) -> Result<()> {
    let edges = &graph.edges;
    let separator = match output.extension() {
        "npy" => return array(output, &[edges.len(), 2], edges.as_flattened()),
        "tsv" => '\t',
        _ => ',',
    };
    output.write(|sink| {
        writeln!(sink, "u{separator}v{separator}position")?;
        write_lines(sink, edges.len(), NUMBERS_BYTES, |index, text| {
            let [u, v] = edges[index];
            push_number(text, u, separator);
            push_number(text, v, separator);
            push_number(text, graph.position([u, v]), '\n');
        })
    })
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

pub fn graph(output: &Output, graph: &Graph, scene: Option<&SavedScene>) -> Result<()> {
    output.write(|sink| match output.extension() {
        "npz" => saved::write(sink, graph, scene),
        "graphml" => network::graphml(sink, graph, scene),
        "mtx" => network::matrix_market(sink, graph),
        _ => network::dot(sink, graph, scene),
    })
}

fn array(output: &Output, shape: &[usize], values: &[u32]) -> Result<()> {
    output.write(|sink| npy::write(sink, shape, values))
}

/// Packed rows for bits, and otherwise one element a position: a number or a one-letter string.
fn cells_array(sink: &mut (dyn Write + Send), cells: &Vectors) -> io::Result<()> {
    match cells.alphabet() {
        Alphabet::Bits => npy::write(sink, &[cells.len(), cells.stride()], cells.bytes()),
        Alphabet::Numbers(numbers) => symbol_array(sink, cells, "|u1", |code| [numbers[code]]),
        Alphabet::Letters(letters) if letters.iter().all(char::is_ascii) => {
            symbol_array(sink, cells, "|S1", |code| [letters[code] as u8])
        }
        Alphabet::Letters(letters) => {
            symbol_array(sink, cells, "<U1", |code| u32::from(letters[code]).to_le_bytes())
        }
    }
}

/// An array with the `element` of the code at each position of each cell.
pub(super) fn symbol_array<const SIZE: usize>(
    sink: &mut (dyn Write + Send),
    cells: &Vectors,
    descr: &str,
    element: impl Fn(usize) -> [u8; SIZE] + Sync,
) -> io::Result<()> {
    let (alphabet, length) = (cells.alphabet(), cells.length());
    sink.write_all(&npy::header(descr, &[cells.len(), length]))?;
    write_lines(sink, cells.len(), length * SIZE, |cell, bytes: &mut Vec<u8>| {
        let row = cells.row(cell);
        bytes.extend((0..length).flat_map(|position| element(alphabet.code(row, position).into())));
    })
}
