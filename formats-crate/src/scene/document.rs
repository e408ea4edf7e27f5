//! One tree for TOML and JSON, which keeps the place of each value and the digits of each number.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Error, Place, Result};

/// A scene needs five levels; JSON is read by recursion, so it needs a limit.
const MAX_DEPTH: usize = 16;
/// A parsed scene takes up to a hundred times its text. Meshes and maps are files of their own.
const MAX_BYTES: usize = 32 << 20;

pub fn admit(_start: &[u8], size: usize) -> Result<()> {
    if size > MAX_BYTES {
        return Err(Error::input(format!(
            "a scene has at most {} MiB of text; put large shapes in a mesh or a map that it names",
            MAX_BYTES >> 20
        )));
    }
    Ok(())
}

/// The text of a scene, and its file.
pub struct Source<'a> {
    pub text: &'a str,
    pub path: &'a Path,
    /// Where each line begins: a scene can have a place for each of many bodies.
    line_starts: Vec<usize>,
    /// Then columns need no counting, which matters where a program wrote one long line.
    is_ascii: bool,
    /// A scene of typed values has no text. Its offsets count through these names of its parts.
    pub parts: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub span: Range<usize>,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    Text(String),
    /// In decimal, as written.
    Number(String),
    Boolean(bool),
    List(Vec<Node>),
    /// In file order.
    Table(Vec<Entry>),
    /// A mesh, a cloud or a map that a program gives.
    Array(Arc<Array>),
    /// JSON's `null`, which is read as an absent key.
    Null,
    /// What no key takes, described for a message.
    Other(&'static str),
}

/// Numbers, with the last index running fastest.
#[derive(Clone, Debug)]
pub struct Array {
    pub shape: Vec<usize>,
    pub numbers: Vec<f64>,
}

impl Node {
    /// Puts arrays in the place of the tables `{ "$array": number }`, which stand for them in text.
    pub fn fill(&mut self, arrays: &[Arc<Array>]) {
        match &mut self.value {
            Value::Table(entries)
                if let [Entry { key, node, .. }] = &entries[..]
                    && key == "$array" =>
            {
                let number = if let Value::Number(digits) = &node.value {
                    digits.parse().ok()
                } else {
                    None
                };
                if let Some(array) = number.and_then(|number: usize| arrays.get(number)) {
                    self.value = Value::Array(Arc::clone(array));
                }
            }
            Value::Table(entries) => entries.iter_mut().for_each(|entry| entry.node.fill(arrays)),
            Value::List(items) => items.iter_mut().for_each(|item| item.fill(arrays)),
            _ => {}
        }
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub offset: usize,
    pub node: Node,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, path: &'a Path) -> Self {
        let later = memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1);
        let line_starts = std::iter::once(0).chain(later).collect();
        Self { text, path, line_starts, is_ascii: text.is_ascii(), parts: Vec::new() }
    }

    pub fn place(&self, offset: usize) -> Place {
        if let Some(part) = self.parts.get(offset) {
            return Place::Part(part.clone());
        }
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = &self.text[self.line_starts[line - 1]..offset];
        let column = 1 + if self.is_ascii { before.len() } else { before.chars().count() };
        Place::LineColumn(line, column)
    }

    /// About that of a line, counted from 1, and a column, from 0.
    pub fn offset(&self, line: usize, column: usize) -> usize {
        let start = self.line_starts.get(line.saturating_sub(1));
        start.map_or(self.text.len(), |start| self.text.len().min(start + column))
    }

    pub fn error(&self, offset: usize, cause: impl Into<String>) -> Error {
        match self.place(offset) {
            Place::Part(part) if part.is_empty() => Error::input(cause),
            place => Error::input(cause).at(place),
        }
        .in_file(self.path)
    }

    /// No TOML document begins with a brace, so the content decides before the extension.
    pub fn parse(&self) -> Result<Node> {
        let named_json = self.path.extension().is_some_and(|e| e.eq_ignore_ascii_case("json"));
        if named_json || self.text.trim_start().starts_with('{') {
            return self.json_node(self.json(self.text, serde_json::from_str(self.text))?, 0);
        }
        let table = DeTable::parse(self.text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let cause = match (error.message(), self.text.get(span.clone())) {
                ("duplicate key", Some(key)) => repeated(key),
                (message, _) => format!("not valid TOML: {message}"),
            };
            self.error(span.start, cause)
        })?;
        Ok(toml_node(Spanned::new(0..0, DeValue::Table(table.into_inner()))))
    }

    /// Where a slice of the text begins.
    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// Turns an error in parsing `part` into one with its place in the file.
    fn json<T>(&self, part: &str, parsed: serde_json::Result<T>) -> Result<T> {
        parsed.map_err(|error| {
            let lines = part.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            self.error(self.offset_of(part) + offset, format!("not valid JSON: {cause}"))
        })
    }

    fn json_node(&self, raw: &RawValue, depth: usize) -> Result<Node> {
        let (part, offset) = (raw.get(), self.offset_of(raw.get()));
        if depth > MAX_DEPTH {
            return Err(self.error(offset, format!("values are nested more than {MAX_DEPTH} deep")));
        }
        let value = match part.bytes().next() {
            Some(b'"') => Value::Text(self.json(part, serde_json::from_str(part))?),
            Some(b'[') => {
                let items: Vec<&RawValue> = self.json(part, serde_json::from_str(part))?;
                let nodes = items.into_iter().map(|item| self.json_node(item, depth + 1));
                Value::List(nodes.collect::<Result<_>>()?)
            }
            Some(b'{') => Value::Table(self.json_entries(part, depth + 1)?),
            Some(b'n') => Value::Null,
            Some(first @ (b't' | b'f')) => Value::Boolean(first == b't'),
            _ => Value::Number(part.to_owned()),
        };
        Ok(Node { span: offset..offset + part.len(), value })
    }

    fn json_entries(&self, part: &str, depth: usize) -> Result<Vec<Entry>> {
        let members = serde_json::Deserializer::from_str(part).deserialize_map(Members);
        let mut seen = FxHashSet::default();
        let entry = |(name, raw): (&RawValue, &RawValue)| {
            let key: String = self.json(name.get(), serde_json::from_str(name.get()))?;
            let offset = self.offset_of(name.get());
            if !seen.insert(key.clone()) {
                return Err(self.error(offset, repeated(&key)));
            }
            Ok(Entry { key, offset, node: self.json_node(raw, depth)? })
        };
        self.json(part, members)?.into_iter().map(entry).collect()
    }
}

pub fn repeated(key: &str) -> String {
    format!("duplicate key `{key:.40}`")
}

/// Collects the members of a JSON object, repeated keys included.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(&'de RawValue, &'de RawValue)>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(
        self,
        mut map: A,
    ) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// The TOML parser limits the depth of this recursion.
fn toml_node(spanned: Spanned<DeValue>) -> Node {
    let span = spanned.span();
    let value = match spanned.into_inner() {
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Integer(integer) if integer.radix() == 10 => {
            Value::Number(integer.as_str().into())
        }
        DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
            .map_or(Value::Other("an integer out of range"), |n| Value::Number(n.to_string())),
        DeValue::Float(float) => Value::Number(float.as_str().into()),
        DeValue::Boolean(value) => Value::Boolean(value),
        DeValue::Datetime(_) => Value::Other("a date"),
        DeValue::Array(items) => Value::List(items.into_iter().map(toml_node).collect()),
        DeValue::Table(table) => {
            let entry = |(key, value): (Spanned<_>, _)| Entry {
                offset: key.span().start,
                key: String::from(key.into_inner()),
                node: toml_node(value),
            };
            Value::Table(table.into_iter().map(entry).collect())
        }
    };
    Node { span, value }
}
