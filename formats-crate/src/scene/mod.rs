//! Scene files, in TOML or in JSON of the same shape.

mod bodies;
mod document;
mod expression;
mod field;
mod keys;

use std::path::Path;

use crate::Result;
use crate::text;
use cellgraph_scene::Scene;
use document::Source;

/// Reads a scene file, and the meshes that it names.
pub fn read(path: &Path) -> Result<Scene> {
    parse(&text::read(path)?, path)
}

/// Reads a scene from its text. `path` names it in messages, and meshes are found beside it.
pub fn parse(text: &str, path: &Path) -> Result<Scene> {
    let source = Source::new(text, path);
    keys::read(&source, &source.parse()?)
}
