//! The project's shape, and its promises to programs and files from earlier releases.

#[path = "../common/mod.rs"]
mod common;
mod layers;
mod monitor;
mod released;
