//! YAML, as the same tree as a scene's TOML and JSON.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::{Marker, TScalarStyle};

use super::document::{self, Entry, Node, Source, Value, repeated};
use super::field::Field;
use crate::{Result, monitor, source, text};

const MAX_DEPTH: usize = 32;
/// The values that aliases may add.
const MAX_COPIES: usize = 1 << 20;

/// Gives `read` the file's only document.
pub fn read<T>(path: &Path, read: impl FnOnce(Field) -> Result<T>) -> Result<T> {
    let text = text::decode(source::Source::open_if(path, &document::admit)?)?;
    let source = &Source::new(&text, path);
    let (parser, anchors) = (Parser::new_from_str(&text), FxHashMap::default());
    let (mut reader, mut only) = (Reader { source, parser, anchors, values: 0, copies: 0 }, None);
    loop {
        let node = match reader.next()? {
            (Event::StreamEnd, _) => break,
            (Event::StreamStart | Event::DocumentStart | Event::DocumentEnd, _) => continue,
            (event, offset) => reader.node(event, offset, 0)?,
        };
        // ROS's tools end each message with a line that begins another.
        if !matches!(node.value, Value::Null) {
            let start = node.span.start;
            if only.replace(node).is_some() {
                return Err(source.error(start, "a second message begins here; keep only one"));
            }
        }
    }
    read(Field {
        source,
        key: "",
        node: &only.ok_or_else(|| source.error(0, "the file is empty"))?,
    })
}

struct Reader<'a> {
    source: &'a Source<'a>,
    parser: Parser<std::str::Chars<'a>>,
    /// Each with the number of values in it.
    anchors: FxHashMap<usize, (Node, usize)>,
    values: usize,
    copies: usize,
}

impl Reader<'_> {
    fn next(&mut self) -> Result<(Event, usize)> {
        let offset = |marker: &Marker| self.source.offset(marker.line(), marker.col());
        match self.parser.next_token() {
            Ok((event, marker)) => Ok((event, offset(&marker))),
            Err(error) => Err(self
                .source
                .error(offset(error.marker()), format!("not valid YAML: {}", error.info()))),
        }
    }

    fn node(&mut self, event: Event, offset: usize, depth: usize) -> Result<Node> {
        if depth > MAX_DEPTH {
            return Err(self
                .source
                .error(offset, format!("values are nested more than {MAX_DEPTH} deep")));
        }
        let before = self.values;
        self.values += 1;
        if self.values.is_multiple_of(1 << 12) {
            monitor::check()?;
        }
        let (value, anchor) = match event {
            Event::Scalar(text, style, anchor, _) => (scalar(text, style), anchor),
            Event::SequenceStart(anchor, _) => {
                let mut items = Vec::new();
                while let (event, offset) = self.next()?
                    && event != Event::SequenceEnd
                {
                    items.push(self.node(event, offset, depth + 1)?);
                }
                (Value::List(items), anchor)
            }
            Event::MappingStart(anchor, _) => (Value::Table(self.entries(depth)?), anchor),
            Event::Alias(anchor) if let Some(&(_, count)) = self.anchors.get(&anchor) => {
                self.values += count;
                self.copy(count, offset)?;
                return Ok(self.anchors[&anchor].0.clone());
            }
            _ => return Err(self.source.error(offset, "not valid YAML: a value holds itself")),
        };
        let node = Node { span: offset..offset, value };
        if anchor > 0 {
            self.copy(self.values - before, offset)?;
            self.anchors.insert(anchor, (node.clone(), self.values - before));
        }
        Ok(node)
    }

    fn copy(&mut self, count: usize, offset: usize) -> Result<()> {
        self.copies += count;
        match self.copies > MAX_COPIES {
            true => Err(self
                .source
                .error(offset, format!("aliases add more than the limit of {MAX_COPIES} values"))),
            false => Ok(()),
        }
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>> {
        let (mut entries, mut seen) = (Vec::new(), FxHashSet::default());
        while let (event, offset) = self.next()?
            && event != Event::MappingEnd
        {
            let key = match event {
                Event::Scalar(key, ..) if !seen.insert(key.clone()) => Err(repeated(&key)),
                Event::Scalar(key, ..) if key != "<<" => Ok(key),
                _ => Err("a key must be a plain name; write out what is merged".into()),
            };
            let key = key.map_err(|cause| self.source.error(offset, cause))?;
            let (event, start) = self.next()?;
            entries.push(Entry { key, offset, node: self.node(event, start, depth + 1)? });
        }
        Ok(entries)
    }
}

fn scalar(text: String, style: TScalarStyle) -> Value {
    match &*text {
        _ if style != TScalarStyle::Plain => Value::Text(text),
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Boolean(true),
        "false" | "False" | "FALSE" => Value::Boolean(false),
        _ if text.parse::<f64>().is_ok() => Value::Number(text),
        _ => Value::Text(text),
    }
}
