//! Vectors to graph, on the CPU or through kernel launches. It knows no scene and no file.
//! It is internal, and changes without notice.
//!
//! | room | holds |
//! |---|---|
//! | [`dictionary`] | the trie as a dictionary |
//! | [`neighbours`] | any radius, groups, counts and unequal lengths, over any backend |
//! | [`engine`] | a device and its threads; start reading here |
//! | [`cpu`], [`gpu`] | the two implementations of a backend |
//! | [`backend`] | what both provide, their options, and the account of their work |
//! | [`blocks`] | the plan of a search at any radius, which both follow |
//! | [`search`] | components, clusters and shortest paths on the CPU |

pub mod backend;
pub mod blocks;
pub mod cpu;
pub mod dictionary;
pub mod engine;
pub mod gpu;
pub mod neighbours;
pub mod search;

use cellgraph_base::{Alphabet, Error, Graph, Result, Vectors, graph, memory, monitor, progress};
pub use engine::Engine;
