//! The options that choose the algorithm, the device and the threads.

use std::sync::{Arc, OnceLock};

use cellgraph::{Device, EngineOptions, Result};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::call::{self, Workers};
use crate::command_line::arguments::With;
use crate::command_line::arguments::engine::{ALGORITHMS, DEVICES, parse_size};

#[pyclass(frozen, module = "cellgraph._native")]
pub struct Engine {
    /// Without the threads, which are those of the call.
    pub options: EngineOptions,
    pub threads: Option<usize>,
    pub device: Device,
    /// A GPU that was asked for by name stays open, for the process that opened it.
    kept: Arc<OnceLock<(u32, cellgraph::Engine)>>,
}

/// The value that goes with one of some words.
pub fn one_of<T: Copy>(keyword: &str, words: &[(&str, T)], given: &str) -> PyResult<T> {
    let found = words.iter().find(|(word, _)| *word == given);
    found.map(|&(_, value)| value).ok_or_else(|| {
        let words: Vec<_> = words.iter().map(|(word, _)| format!("'{word}'")).collect();
        let words = words.join(", ");
        PyValueError::new_err(format!("{keyword} must be one of {words}, not {given:?}"))
    })
}

#[pymethods]
impl Engine {
    #[new]
    #[pyo3(signature = (
        device, *, algorithm = "auto", threads = None, pivots = None, radix_bits = None,
        block_size = None, grid_size = None, device_memory = None
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords")]
    fn new(
        py: Python<'_>,
        device: &str,
        algorithm: &str,
        threads: Option<usize>,
        pivots: Option<usize>,
        radix_bits: Option<u32>,
        block_size: Option<u32>,
        grid_size: Option<u32>,
        device_memory: Option<&str>,
    ) -> PyResult<Self> {
        let device = one_of("device", &DEVICES, device)?;
        let memory = device_memory.map(parse_size).transpose();
        let memory = memory.map_err(|it| PyValueError::new_err(format!("device_memory: {it}")))?;
        let options = EngineOptions::new()
            .algorithm(one_of("algorithm", &ALGORITHMS, algorithm)?)
            .device(device)
            .with(pivots, EngineOptions::pivots)
            .with(radix_bits, EngineOptions::radix_bits)
            .with(block_size, EngineOptions::block_size)
            .with(grid_size, EngineOptions::grid_size)
            .with(memory, EngineOptions::device_memory);
        if threads.is_some() {
            // A short call starts no threads, and would let a wrong number pass.
            call::run(py, Workers::Threads(threads), || Ok(()))?;
        }
        Ok(Self { options, threads, device, kept: Arc::default() })
    }
}

impl Engine {
    /// `is_short` is what [`call::is_short`] says of the work.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        is_short: bool,
        work: impl FnOnce(&cellgraph::Engine) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let workers = match self.device {
            Device::Auto | Device::Cpu if is_short => Workers::Caller,
            _ => Workers::Threads(self.threads),
        };
        self.run_on(py, workers, work)
    }

    pub fn run_on<T: Send + 'static>(
        &self,
        py: Python<'_>,
        workers: Workers,
        work: impl FnOnce(&cellgraph::Engine) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let options = self.options.clone();
        let kept = (self.device == Device::Cuda).then(|| Arc::clone(&self.kept));
        call::run(py, workers, move || {
            let Some(kept) = kept else { return work(&cellgraph::Engine::with_options(&options)?) };
            let engine = match kept.get() {
                Some((process, engine)) if *process == std::process::id() => engine.clone(),
                _ => cellgraph::Engine::with_options(&options)?,
            };
            kept.get_or_init(|| (std::process::id(), engine.clone()));
            // The account is to be this call's alone.
            engine.take_account();
            work(&engine)
        })
    }
}
