//! `devices`, `devices --check` and `bench`. Each gives the JSON that its command prints.

use std::path::PathBuf;

use cellgraph::EngineOptions;
use cellgraph::command_line::commands::bench::Settings;
use pyo3::prelude::*;

use crate::call::{self, Workers};
use crate::command_line::arguments::With;
use crate::engine::Engine;
use crate::messages::json;

#[pyfunction]
pub fn devices(py: Python<'_>) -> PyResult<String> {
    call::run(py, Workers::Threads(None), || Ok(json(&cellgraph::devices())))
}

#[pyfunction]
pub fn check_device(py: Python<'_>, engine: &Engine) -> PyResult<String> {
    let device = engine.device;
    call::run(py, Workers::Threads(None), move || Ok(json(&cellgraph::check_device(device)?)))
}

#[derive(FromPyObject)]
pub struct Sizes {
    vectors: Option<usize>,
    pairwise_vectors: usize,
    length: usize,
    repeats: usize,
    seed: u64,
}

#[pyfunction]
pub fn bench(py: Python<'_>, engine: &Engine, folder: PathBuf, sizes: Sizes) -> PyResult<String> {
    let options = engine.options.clone().with(engine.threads, EngineOptions::threads);
    let Sizes { vectors, pairwise_vectors, length, repeats, seed } = sizes;
    let settings = Settings { vectors, pairwise_vectors, length, repeats, seed };
    call::run(py, Workers::Threads(engine.threads), move || {
        Ok(json(&settings.run(&options, &folder)?))
    })
}
