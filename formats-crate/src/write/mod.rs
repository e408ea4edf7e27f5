//! Writes cells, edges, labels and whole graphs, in the format of the output's extension.
//!
//! In each list of extensions, the first is what a pipe gets.

mod network;

use std::array::from_fn;
use std::io::{self, Write};

use super::npy;
use super::output::Output;
use super::{SavedScene, saved};
use crate::lines::{push_number, write_lines};
use crate::{Alphabet, Graph, Result, Vectors};

pub const CELLS: &[&str] = &["txt", "npy"];
pub const EDGES: &[&str] = &["csv", "tsv", "npy"];
pub const LABELS: &[&str] = &["txt", "npy"];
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
                alphabet.spell(cells.row(cell), cells.length(), text);
                text.push('\n');
            })
        }),
    }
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
