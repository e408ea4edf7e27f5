//! The files that cellgraph reads and writes.

#[path = "../common/mod.rs"]
mod common;

mod arrays;
mod clouds;
mod encodings;
mod faults;
mod meshes;
#[cfg(unix)]
mod outputs;
mod queries;
mod reference;
mod replay;
mod samples;
mod saved;
mod states;
mod vectors;
