//! The formats of graph tools: GraphML, DOT and Matrix Market.

use std::io::{self, Write};

use super::NUMBERS_BYTES;
use crate::Graph;
use crate::SavedScene;
use crate::lines::{push_number, write_lines};

const MARKUP_BYTES: usize = 80;
/// Graphviz reads no string of more than 16,384 bytes in one piece.
const DOT_STRING_CHARACTERS: usize = 2048;

const GRAPHML_START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="vector" for="node" attr.name="vector" attr.type="string"/>
<key id="position" for="edge" attr.name="position" attr.type="int"/>
"#;
const GRAPHML_SCENE_KEYS: &str = r#"<key id="witness" for="node" attr.name="witness" attr.type="string"/>
<key id="constraint" for="edge" attr.name="constraint" attr.type="string"/>
"#;

pub(super) fn graphml(
    sink: &mut (dyn Write + Send),
    graph: &Graph,
    scene: Option<&SavedScene>,
) -> io::Result<()> {
    let push_data = |text: &mut String, key: &str, value: &str| {
        text.extend(["<data key=\"", key, "\">"]);
        push_xml(text, value);
        text.push_str("</data>");
    };
    let scene_keys = if scene.is_some() { GRAPHML_SCENE_KEYS } else { "" };
    writeln!(sink, "{GRAPHML_START}{scene_keys}<graph id=\"cells\" edgedefault=\"undirected\">")?;
    write_lines(
        sink,
        graph.cells.len(),
        MARKUP_BYTES + graph.cells.length(),
        |cell, text: &mut String| {
            text.push_str("<node id=\"");
            push_number(text, cell, '"');
            text.push('>');
            push_data(text, "vector", &graph.cells.text(cell));
            if let Some(witness) = scene.and_then(|scene| scene.witness(cell)) {
                push_data(text, "witness", &crate::states::spell(witness));
            }
            text.push_str("</node>\n");
        },
    )?;
    write_lines(sink, graph.edges.len(), MARKUP_BYTES, |index, text: &mut String| {
        let [u, v] = graph.edges[index];
        let position = graph.position([u, v]);
        text.push_str("<edge source=\"");
        push_number(text, u, '"');
        text.push_str(" target=\"");
        push_number(text, v, '"');
        text.push('>');
        push_data(text, "position", itoa::Buffer::new().format(position));
        if let Some(name) = scene.and_then(|scene| scene.constraints.get(position)) {
            push_data(text, "constraint", name);
        }
        text.push_str("</edge>\n");
    })?;
    sink.write_all(b"</graph>\n</graphml>\n")
}

fn push_xml(text: &mut String, value: &str) {
    for character in value.chars() {
        match character {
            '&' => text.push_str("&amp;"),
            '<' => text.push_str("&lt;"),
            '>' => text.push_str("&gt;"),
            '\r' => text.push_str("&#13;"),
            // XML has no way to write these.
            '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => {
                text.push(char::REPLACEMENT_CHARACTER)
            }
            _ => text.push(character),
        }
    }
}

pub(super) fn dot(
    sink: &mut (dyn Write + Send),
    graph: &Graph,
    scene: Option<&SavedScene>,
) -> io::Result<()> {
    sink.write_all(b"graph cells {\n")?;
    write_lines(sink, graph.cells.len(), NUMBERS_BYTES + graph.cells.length(), |cell, text| {
        push_number(text, cell, ' ');
        text.push_str("[label=");
        push_dot_label(text, &graph.cells.text(cell));
        text.push_str("];\n");
    })?;
    write_lines(sink, graph.edges.len(), MARKUP_BYTES, |index, text| {
        let [u, v] = graph.edges[index];
        let position = graph.position([u, v]);
        push_number(text, u, ' ');
        text.push_str("-- ");
        push_number(text, v, ' ');
        text.push_str("[position=");
        text.push_str(itoa::Buffer::new().format(position));
        if let Some(name) = scene.and_then(|scene| scene.constraints.get(position)) {
            text.push_str(", label=");
            push_dot_label(text, name);
        }
        text.push_str("];\n");
    })?;
    sink.write_all(b"}\n")
}

fn push_dot_label(text: &mut String, label: &str) {
    text.push('"');
    for (index, character) in label.chars().enumerate() {
        if index > 0 && index % DOT_STRING_CHARACTERS == 0 {
            text.push_str("\" + \"");
        }
        match character {
            '"' | '\\' => text.extend(['\\', character]),
            '&' => text.push_str("&amp;"),
            '\n' => text.push_str("\\n"),
            _ if character.is_control() => text.push(char::REPLACEMENT_CHARACTER),
            _ => text.push(character),
        }
    }
    text.push('"');
}

/// The adjacency matrix. The format counts from 1, and holds the lower half of a symmetric matrix.
pub(super) fn matrix_market(sink: &mut (dyn Write + Send), graph: &Graph) -> io::Result<()> {
    let (cells, edges) = (graph.cells.len(), graph.edges.len());
    writeln!(sink, "%%MatrixMarket matrix coordinate pattern symmetric\n{cells} {cells} {edges}")?;
    write_lines(sink, edges, NUMBERS_BYTES, |index, text| {
        let [u, v] = graph.edges[index];
        push_number(text, v + 1, ' ');
        push_number(text, u + 1, '\n');
    })
}
