//! Bytes to values and back. It knows no engine and no planner. It is internal, and changes
//! without notice.
//!
//! | room | holds |
//! |---|---|
//! | [`vectors`], [`states`], `joint_trajectory` | the readers of tables and arrays: rows of symbols, and of numbers |
//! | [`scene`], [`planes`], [`mesh`], [`cloud`], [`map`], `robot` | the readers of scenes, and of what they refer to |
//! | `mistaken` | what a file is, when it is none of those |
//! | [`mod@write`], [`saved`] | the writers of graphs and motions, and the one format that is read back |
//! | [`output`] | files that appear whole or not at all |
//! | `source`, `mapped`, [`text`], `table`, `npy`, `lines`, `xml` | what those share: bytes, encodings, fields, arrays |

pub mod cloud;
mod joint_trajectory;
mod lines;
pub mod map;
mod mapped;
pub mod mesh;
mod mistaken;
mod npy;
pub mod output;
pub mod planes;
mod robot;
pub mod saved;
pub mod scene;
mod source;
pub mod states;
mod table;
pub mod text;
pub mod vectors;
pub mod write;
mod xml;

pub use source::MayMap;
pub use table::{Record, Sheet};

use std::fmt::Display;
use std::path::{Path, PathBuf};

use cellgraph_base::graph::{SavedGraph, SavedScene};
use cellgraph_base::{Alphabet, Error, Graph, Place, Result, Vectors};
use cellgraph_base::{memory, monitor, progress, system};
use table::records;

/// The extension that names a file's format: in lower case, without its dot, and before any `.gz`.
pub fn input_extension(path: &Path) -> String {
    match extension(path).as_str() {
        "gz" => extension(&path.with_extension("")),
        other => other.into(),
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The file that another names. One written on Windows separates folders with backslashes.
fn file_in(folder: &Path, name: &str) -> Option<PathBuf> {
    [folder.join(name), folder.join(name.replace('\\', "/"))].into_iter().find(|it| it.is_file())
}

fn is_table(path: &Path) -> bool {
    matches!(input_extension(path).as_str(), "csv" | "tsv")
}

/// A user's text for a message: in quotes, short, and with invisible characters spelt out.
fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Such as `a, b or c`. A long list loses its middle.
fn listed(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    const SHOWN: usize = 12;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.len() > SHOWN {
        items.splice(SHOWN - 1.., ["...".into()]);
    }
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}
