//! `cellgraph._native`, over the crate `cellgraph` only. The package in `python/` is what users call: it
//! turns their arguments into the plain ones of this module, which `_native.pyi` lists.
//!
//! | room | holds |
//! |---|---|
//! | `graph`, `scene`, `plan`, `devices` | the classes and functions |
//! | `engine`, `reading` | their options, and the rows that they read |
//! | `call` | where the work runs, and what interrupts it; start reading here |
//! | `shortage` | what happens when an allocation fails |
//! | `arrays`, `messages` | numpy's arrays, and Python's warnings and exceptions |

mod arrays;
mod call;
mod devices;
mod engine;
mod graph;
mod messages;
mod plan;
mod reading;
mod scene;
mod shortage;

use cellgraph::command_line;
use cellgraph::process::Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new();

// The threads that wait between calls are handed out under the GIL.
#[pyo3::pymodule(name = "_native", gil_used = true)]
mod native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        devices::{bench, check_device, devices},
        engine::Engine,
        graph::Graph,
        plan::Plan,
        scene::Scene,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| super::command_line::run(arguments))
    }
}
