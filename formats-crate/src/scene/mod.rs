//! Scene files, in TOML or in JSON of the same shape.

mod bodies;
mod document;
mod expression;
mod field;
mod keys;
mod maps;
pub mod typed;
mod units;

use std::path::Path;

use cellgraph_scene::Scene;

use crate::mistaken::{Wanted, explained};
use crate::source::{Bytes, Source};
use crate::{Error, Result, text};

/// A parsed scene takes up to a hundred times its text. Meshes and maps are files of their own.
const MAX_BYTES: usize = 32 << 20;

/// Reads a scene file, and the meshes and maps that it names.
pub fn read(path: &Path) -> Result<Scene> {
    of_source(Source::open_if(path, &admit)?, path)
}

/// As [`read`], from the file's content.
pub fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<Scene> {
    of_source(Source::new_if(path, Bytes::Owned(bytes), &admit)?, path)
}

fn of_source(source: Source, path: &Path) -> Result<Scene> {
    explained(source, path, Wanted::Scene, |source| parse(&text::decode(source)?, path))
}

/// Reads a scene from its text. `path` names it in messages, and meshes are found beside it.
pub fn parse(text: &str, path: &Path) -> Result<Scene> {
    admit(&[], text.len()).map_err(|error| error.in_file(path))?;
    let source = document::Source::new(text, path);
    keys::read(&source, &source.parse()?)
}

fn admit(_start: &[u8], size: usize) -> Result<()> {
    if size > MAX_BYTES {
        return Err(Error::input(format!(
            "a scene has at most {} MiB of text; put large shapes in a mesh or a map that it names",
            MAX_BYTES >> 20
        )));
    }
    Ok(())
}
