//! The emulator as a [`Device`].

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use cellgraph_emulator::{Emulator, Module, Options};

use super::Device;
use crate::backend::meter::Cost;
use crate::{Error, Result, backend, memory};

const SEED_VARIABLE: &str = "CELLGRAPH_EMULATOR_SEED";
/// The host's bytes for one emulated byte: itself, and the histories that the checks need.
const HOST_BYTES_PER_BYTE: u64 = 10;

pub struct Emulated(Mutex<State>);

struct State {
    emulator: Emulator,
    module: Module,
    /// A faulty `free`, which cannot fail, so that the next call does.
    deferred: Option<cellgraph_emulator::Error>,
}

impl Emulated {
    /// A device with the emulator's usual memory, or `memory_limit` bytes if that is less.
    pub fn new(ptx: &str, memory_limit: usize) -> Result<Self> {
        let memory = Options::default().memory.min(memory_limit);
        let mut emulator = Emulator::new(Options { seed: seed()?, memory });
        let module = emulator.load(ptx).map_err(explain)?;
        Ok(Self(Mutex::new(State { emulator, module, deferred: None })))
    }

    /// A device that is full before the host is.
    pub fn within_host_memory(ptx: &str) -> Result<Self> {
        let limit = memory::available() / HOST_BYTES_PER_BYTE;
        Self::new(ptx, limit.try_into().unwrap_or(usize::MAX))
    }

    /// The number of kernels, once all of them are known to decode.
    pub fn check_kernels(&self) -> Result<usize> {
        self.call(|State { module, .. }| {
            let kernels = module.kernels();
            kernels.iter().try_for_each(|kernel| module.parameters(kernel).map(drop))?;
            Ok(kernels.len())
        })
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call<T>(&self, call: impl FnOnce(&mut State) -> cellgraph_emulator::Result<T>) -> Result<T> {
        let mut state = self.lock();
        state.deferred.take().map_or_else(|| call(&mut state), Err).map_err(explain)
    }
}

fn seed() -> Result<u64> {
    let Some(text) = std::env::var_os(SEED_VARIABLE) else { return Ok(0) };
    let seed = text.to_str().and_then(|text| text.parse().ok());
    seed.ok_or_else(|| {
        Error::input(format!("{SEED_VARIABLE} must be a whole number, not {text:?}"))
    })
}

fn explain(error: cellgraph_emulator::Error) -> Error {
    match error {
        cellgraph_emulator::Error::OutOfMemory { requested, free } => {
            super::out_of_memory("the emulator", requested, Some(free))
        }
        error => Error::Device(format!("the emulator stopped: {error}")),
    }
}

impl Device for Emulated {
    fn kind(&self) -> backend::Device {
        backend::Device::Emulator
    }

    fn allocate(&self, bytes: usize) -> Result<u64> {
        self.call(|state| state.emulator.allocate(bytes))
    }

    fn free(&self, address: u64) {
        let mut state = self.lock();
        if let Err(error) = state.emulator.free(address) {
            state.deferred = Some(error);
        }
    }

    fn write(&self, address: u64, bytes: &[u8]) -> Result<()> {
        self.call(|state| state.emulator.write(address, bytes))
    }

    fn read(&self, address: u64, bytes: &mut [u8]) -> Result<()> {
        self.call(|state| state.emulator.read(address, bytes))
    }

    fn fill(&self, address: u64, value: u8, bytes: usize) -> Result<()> {
        self.call(|state| state.emulator.fill(address, value, bytes))
    }

    fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<()> {
        self.call(|state| state.emulator.copy(to, from, bytes))
    }

    fn launch(&self, kernel: &str, grid: u32, block: u32, parameters: &[u8]) -> Result<()> {
        if grid == 0 {
            return Ok(());
        }
        self.call(|state| state.emulator.launch(&mut state.module, kernel, grid, block, parameters))
    }

    fn synchronize(&self) -> Result<()> {
        self.call(|_| Ok(()))
    }

    fn free_memory(&self) -> Result<usize> {
        self.call(|state| Ok(state.emulator.free_memory()))
    }

    fn cost_by_kernel(&self) -> Option<BTreeMap<String, Cost>> {
        let state = self.lock();
        let kernels = state.emulator.counters_by_kernel().iter();
        Some(kernels.map(|(name, &counters)| (name.clone(), counters)).collect())
    }

    fn cost(&self) -> Option<Cost> {
        Some(self.lock().emulator.counters())
    }
}
