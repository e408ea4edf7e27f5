//! The formats of graph tools: GraphML, DOT and Matrix Market.

use std::io::{self, Write};

use super::fields::NUMBERS_BYTES;
use crate::lines::{push_number, write_lines};
use crate::{Graph, SavedGraph, Vectors};

const MARKUP_BYTES: usize = 80;
/// Graphviz reads no string of more than 16,384 bytes in one piece.
const DOT_STRING_CHARACTERS: usize = 2048;

const GRAPHML_START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="vector" for="node" attr.name="vector" attr.type="string"/>
<key id="count" for="node" attr.name="count" attr.type="long"/>
<key id="cluster" for="node" attr.name="cluster" attr.type="long"/>
"#;
const GRAPHML_SCENE_KEYS: &str = r#"<key id="witness" for="node" attr.name="witness" attr.type="string"/>
<key id="constraint" for="edge" attr.name="constraint" attr.type="string"/>
"#;
const GRAPHML_GROUP_KEY: &str = r#"<key id="group" for="node" attr.name="group" attr.type="string"/>
"#;

/// What is said of each node, beside its vector.
#[derive(Clone, Copy, Default)]
pub struct Attributes<'a> {
    /// Empty where they are not known.
    pub counts: &'a [u64],
    pub clusters: &'a [u32],
}

impl Attributes<'_> {
    fn of(&self, cell: usize) -> impl Iterator<Item = (&str, u64)> {
        let cluster = self.clusters.get(cell).map(|&cluster| ("cluster", cluster.into()));
        self.counts.get(cell).map(|&count| ("count", count)).into_iter().chain(cluster)
    }
}

/// What is said of each edge: beyond radius 1, it has no one position.
pub(super) fn edge_attribute(saved: &SavedGraph) -> &'static str {
    if saved.radius == 1 { "position" } else { "distance" }
}

#[inline]
pub(super) fn edge_value(saved: &SavedGraph, edge: [u32; 2]) -> u32 {
    if saved.radius == 1 { saved.graph.position(edge) as u32 } else { saved.graph.distance(edge) }
}

/// The values of a cell's group, with commas.
fn group_of(cells: &Vectors, cell: usize) -> Option<String> {
    cells.groups().map(|groups| groups.values(groups.of_rows()[cell]).join(","))
}

/// The constraint that an edge crosses, in a scene's graph of radius 1.
fn constraint_at(saved: &SavedGraph, position: u32) -> Option<&String> {
    saved.scene.as_ref().filter(|_| saved.radius == 1)?.constraints.get(position as usize)
}

pub(super) fn graphml(
    sink: &mut (dyn Write + Send),
    saved: &SavedGraph,
    nodes: Attributes,
) -> io::Result<()> {
    let (graph, scene, attribute) = (&saved.graph, saved.scene.as_ref(), edge_attribute(saved));
    let push_data = |text: &mut String, key: &str, value: &str| {
        text.extend(["<data key=\"", key, "\">"]);
        push_xml(text, value);
        text.push_str("</data>");
    };
    let scene_keys = if scene.is_some() { GRAPHML_SCENE_KEYS } else { "" };
    let group_key = if graph.cells.groups().is_some() { GRAPHML_GROUP_KEY } else { "" };
    writeln!(
        sink,
        r#"{GRAPHML_START}<key id="{attribute}" for="edge" attr.name="{attribute}" attr.type="int"/>"#
    )?;
    writeln!(sink, "{scene_keys}{group_key}<graph id=\"cells\" edgedefault=\"undirected\">")?;
    write_lines(
        sink,
        graph.cells.len(),
        MARKUP_BYTES + graph.cells.length(),
        |cell, text: &mut String| {
            text.push_str("<node id=\"");
            push_number(text, cell, '"');
            text.push('>');
            push_data(text, "vector", &graph.cells.text(cell));
            nodes
                .of(cell)
                .for_each(|(key, value)| push_data(text, key, itoa::Buffer::new().format(value)));
            if let Some(group) = group_of(&graph.cells, cell) {
                push_data(text, "group", &group);
            }
            if let Some(witness) = scene.and_then(|scene| scene.witness(cell)) {
                push_data(text, "witness", &crate::states::spell(witness));
            }
            text.push_str("</node>\n");
        },
    )?;
    write_lines(sink, graph.edges.len(), MARKUP_BYTES, |index, text: &mut String| {
        let [u, v] = graph.edges[index];
        let value = edge_value(saved, [u, v]);
        text.push_str("<edge source=\"");
        push_number(text, u, '"');
        text.push_str(" target=\"");
        push_number(text, v, '"');
        text.push('>');
        push_data(text, attribute, itoa::Buffer::new().format(value));
        if let Some(name) = constraint_at(saved, value) {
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
    saved: &SavedGraph,
    nodes: Attributes,
) -> io::Result<()> {
    let graph = &saved.graph;
    sink.write_all(b"graph cells {\n")?;
    write_lines(sink, graph.cells.len(), NUMBERS_BYTES + graph.cells.length(), |cell, text| {
        push_number(text, cell, ' ');
        text.push_str("[label=");
        push_dot_label(text, &graph.cells.text(cell));
        for (key, value) in nodes.of(cell) {
            text.extend([", ", key, "=", itoa::Buffer::new().format(value)]);
        }
        if let Some(group) = group_of(&graph.cells, cell) {
            text.push_str(", group=");
            push_dot_label(text, &group);
        }
        text.push_str("];\n");
    })?;
    write_lines(sink, graph.edges.len(), MARKUP_BYTES, |index, text| {
        let [u, v] = graph.edges[index];
        let value = edge_value(saved, [u, v]);
        push_number(text, u, ' ');
        text.push_str("-- ");
        push_number(text, v, ' ');
        text.extend(["[", edge_attribute(saved), "=", itoa::Buffer::new().format(value)]);
        if let Some(name) = constraint_at(saved, value) {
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
