//! Complete arrangements: their counts, their points, their limits and their files.

#[path = "../common/mod.rs"]
mod common;

mod arrangements;
mod command_line;
mod crossing;
mod extremes;
mod ine;
mod limits;
mod many_dimensions;
mod matrices;
#[cfg(target_os = "linux")]
mod memory;
mod properties;
mod published;
