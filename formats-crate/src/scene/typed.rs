//! A scene from a program's values. They take the shape of a scene file, and pass the same checks.

use std::path::Path;

use cellgraph_scene::{Goal, Scene};

pub use super::document::{Array, Value};
use super::document::{Entry, Node, Source};
use super::field::Field;
use crate::Result;

/// The keys of a scene or of a part of it.
#[derive(Clone, Debug, Default)]
pub struct Table(Vec<Entry>);

impl Table {
    /// Replaces any value that the key has.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        *self.slot(key, Value::Null) = value.into();
        self
    }

    /// Appends to the list under a key.
    pub fn with_item(mut self, key: &str, value: impl Into<Value>) -> Self {
        if let Value::List(items) = self.slot(key, Value::List(Vec::new())) {
            items.push(node(value.into()));
        }
        self
    }

    /// Appends to the table under a key.
    pub fn with_entry(mut self, key: &str, name: &str, value: impl Into<Value>) -> Self {
        if let Value::Table(entries) = self.slot(key, Value::Table(Vec::new())) {
            entries.push(Entry { key: name.into(), offset: 0, node: node(value.into()) });
        }
        self
    }

    fn slot(&mut self, key: &str, empty: Value) -> &mut Value {
        let at = self.0.iter().position(|entry| entry.key == key).unwrap_or(self.0.len());
        if at == self.0.len() {
            self.0.push(Entry { key: key.into(), offset: 0, node: node(empty) });
        }
        &mut self.0[at].node.value
    }

    /// As the changes to a scene.
    pub fn change(self, scene: &Scene) -> Result<Scene> {
        let mut source = Source::new("", Path::new("changes"));
        source.parts.push(String::new());
        super::changes::apply(scene, &source, &node(self.into()))
    }

    /// As the key `goal`.
    pub fn into_goal(self, scene: &Scene) -> Result<Goal> {
        let mut source = Source::new("", Path::new("goal"));
        source.parts.push(String::new());
        super::states::goal(Field { source: &source, key: "", node: &node(self.into()) }, scene)
    }

    /// Files are found from the current folder.
    pub fn into_scene(mut self) -> Result<Scene> {
        let mut source = Source::new("", Path::new("scene"));
        source.parts.push(String::new());
        for Entry { key, node, .. } in &mut self.0 {
            match (key.as_str(), &mut node.value) {
                ("robot" | "obstacle" | "cone" | "attached", Value::List(items)) => {
                    for (item, number) in items.iter_mut().zip(1..) {
                        place(item, source.parts.len());
                        source.parts.push(format!("{key} {number}"));
                    }
                }
                ("constraints", Value::Table(entries)) => {
                    let mut seen = rustc_hash::FxHashSet::default();
                    if let Some(twice) = entries.iter().find(|entry| !seen.insert(&entry.key)) {
                        return Err(
                            source.error(0, format!("two constraints are called `{}`", twice.key))
                        );
                    }
                }
                _ => {}
            }
        }
        super::keys::read(&source, &node(self.into()), &Default::default())
    }
}

fn node(value: Value) -> Node {
    Node { span: 0..0, value }
}

fn place(node: &mut Node, part: usize) {
    node.span = part..part;
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(|item| place(item, part)),
        Value::Table(entries) => entries.iter_mut().for_each(|entry| place(&mut entry.node, part)),
        _ => {}
    }
}

impl From<Table> for Value {
    fn from(table: Table) -> Self {
        Self::Table(table.0)
    }
}

/// The shortest decimal that rounds to it, so that 0.1 is one tenth, as in a file.
impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(format!("{number:?}"))
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Self {
        Self::Array(array.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<T: Copy + Into<Self>> From<&[T]> for Value {
    fn from(items: &[T]) -> Self {
        Self::List(items.iter().map(|&item| node(item.into())).collect())
    }
}

impl<T: Copy + Into<Self>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        items[..].into()
    }
}
