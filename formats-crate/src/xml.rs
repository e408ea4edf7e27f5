//! XML within limits, and errors that name an element's line.

use roxmltree::{Document, Node};

use crate::{Error, Place, Result};

/// The parser holds the whole document, and recurses.
const MAX_TAGS: usize = 8_000_000;
const MAX_DEPTH: usize = 500;

pub fn parse(text: &str) -> Result<Document<'_>> {
    if memchr::memchr_iter(b'<', text.as_bytes()).count() > MAX_TAGS {
        return Err(Error::input(format!("the XML has more than the limit of {MAX_TAGS} tags")));
    }
    if depth(text) > MAX_DEPTH {
        return Err(Error::input(format!("elements are nested past the limit of {MAX_DEPTH}")));
    }
    Document::parse(text)
        .map_err(|error| Error::input(format!("the XML is damaged or cut off: {error}")))
}

fn depth(text: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.split('>').next().is_some_and(|inside| inside.ends_with('/')) {
            depth += 1;
            deepest = deepest.max(depth);
        }
    }
    deepest
}

pub fn name<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

pub fn children<'a, 'b>(
    node: Node<'a, 'b>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'b>> + Clone {
    node.children().filter(move |child| name(*child) == tag)
}

pub fn place(node: Node) -> Place {
    Place::Line(node.document().text_pos_at(node.range().start).row as usize)
}

pub fn fault(node: Node, cause: impl Into<String>) -> Error {
    Error::input(cause).at(place(node))
}
