//! Scene files, in TOML or in JSON of the same shape.

mod arm;
mod bodies;
mod changes;
mod document;
mod expression;
mod field;
mod keys;
mod limits;
mod maps;
mod states;
pub mod typed;
mod units;
mod yaml;

use std::path::Path;
use std::sync::Arc;

use cellgraph_scene::Scene;

use crate::mistaken::{Wanted, explained};
use crate::source::{Bytes, Source};
use crate::{Result, text};
use document::admit;

pub use arm::Replacements;
pub use document::Array;
pub use field::unknown;
pub use states::{parse as parse_state, parse_goal};

/// Reads a scene file, and the meshes and maps that it names.
pub fn read(path: &Path) -> Result<Scene> {
    read_with(path, &Replacements::default())
}

pub fn read_with(path: &Path, others: &Replacements) -> Result<Scene> {
    of_source(Source::open_if(path, &admit)?, path, others)
}

/// As [`read`], from the file's content.
pub fn from_bytes(bytes: Vec<u8>, path: &Path, others: &Replacements) -> Result<Scene> {
    of_source(Source::new_if(path, Bytes::Owned(bytes), &admit)?, path, others)
}

fn of_source(source: Source, path: &Path, others: &Replacements) -> Result<Scene> {
    explained(source, path, Wanted::Scene, |source| of_text(&text::decode(source)?, path, others))
}

/// Reads a scene from its text. `path` names it in messages, and meshes are found beside it.
pub fn parse(text: &str, path: &Path) -> Result<Scene> {
    of_text(text, path, &Replacements::default())
}

fn of_text(text: &str, path: &Path, others: &Replacements) -> Result<Scene> {
    admit(&[], text.len()).map_err(|error| error.in_file(path))?;
    let source = document::Source::new(text, path);
    let mut node = source.parse()?;
    node.fill(&others.arrays);
    keys::read(&source, &node, others)
}

/// A scene with the changes that some JSON describes.
pub fn changed(scene: &Scene, text: &str, arrays: &[Arc<Array>]) -> Result<Scene> {
    let source = document::Source::new(text, Path::new("changes"));
    let mut node = source.parse()?;
    node.fill(arrays);
    changes::apply(scene, &source, &node)
}
