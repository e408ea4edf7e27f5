//! The emulator as a [`Device`].

use std::collections::BTreeMap;
use std::ptr::{self, NonNull};
use std::sync::{Mutex, MutexGuard, PoisonError};

use cellgraph_emulator::{Emulator, Event, Module, Options};

use super::{Device, SLOTS, Stream};
use crate::backend::meter::Cost;
use crate::{Error, Result, backend, memory};

const SEED_VARIABLE: &str = "CELLGRAPH_EMULATOR_SEED";
/// The host's bytes for one emulated byte: itself, and the histories that the checks need.
const HOST_BYTES_PER_BYTE: u64 = 10;

pub struct Emulated(Mutex<State>);

struct State {
    emulator: Emulator,
    module: Module,
    copied: [Event; SLOTS],
    /// A faulty `free`, which cannot fail, so that the next call does.
    deferred: Option<cellgraph_emulator::Error>,
}

impl Emulated {
    /// A device with the emulator's usual memory, or `memory_limit` bytes if that is less.
    pub fn new(ptx: &str, memory_limit: usize) -> Result<Self> {
        let memory = Options::default().memory.min(memory_limit);
        let mut emulator = Emulator::new(Options { seed: seed()?, memory });
        let module = emulator.load(ptx).map_err(explain)?;
        Ok(Self(Mutex::new(State { emulator, module, copied: Default::default(), deferred: None })))
    }

    /// A device that is full before the host is.
    pub fn within_host_memory(ptx: &str) -> Result<Self> {
        let limit = memory::available() / HOST_BYTES_PER_BYTE;
        Self::new(ptx, limit.try_into().unwrap_or(usize::MAX))
    }

    /// Fails unless all kernels decode.
    pub fn check_kernels(&self) -> Result<()> {
        self.call(|State { module, .. }| {
            module.kernels().iter().try_for_each(|kernel| module.parameters(kernel).map(drop))
        })
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call<T>(&self, call: impl FnOnce(&mut State) -> cellgraph_emulator::Result<T>) -> Result<T> {
        let mut state = self.lock();
        state.deferred.take().map_or_else(|| call(&mut state), Err).map_err(explain)
    }

    fn call_deferring(&self, call: impl FnOnce(&mut Emulator) -> cellgraph_emulator::Result<()>) {
        let mut state = self.lock();
        if let Err(error) = call(&mut state.emulator) {
            state.deferred = Some(error);
        }
    }

    fn start_copy(
        &self,
        slot: usize,
        copy: impl FnOnce(&mut Emulator) -> cellgraph_emulator::Result<()>,
    ) -> Result<()> {
        self.call(|State { emulator, copied, .. }| {
            copy(emulator)?;
            copied[slot] = emulator.record(Stream::Copies);
            Ok(())
        })
    }
}

fn address_of<T: ?Sized>(pinned: NonNull<T>) -> u64 {
    pinned.addr().get() as u64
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
            super::interface::out_of_memory("the emulator", requested, Some(free))
        }
        error => Error::Device(format!("the emulator stopped: {error}")),
    }
}

impl Device for Emulated {
    fn kind(&self) -> backend::Device {
        backend::Device::Emulator
    }

    fn describe(&self) -> String {
        let kernels = self.lock().module.kernels().len();
        format!("runs the {kernels} GPU kernels on the CPU: slow, checked, counted")
    }

    fn allocate(&self, bytes: usize) -> Result<u64> {
        self.call(|state| state.emulator.allocate(bytes))
    }

    fn free(&self, address: u64) {
        self.call_deferring(|emulator| emulator.free(address));
    }

    fn carve(&self, allocation: u64, offset: usize, bytes: usize) -> Result<u64> {
        self.call(|state| state.emulator.carve(allocation, offset, bytes))
    }

    fn release(&self, block: u64) {
        self.free(block);
    }

    fn allocate_pinned(&self, bytes: usize) -> Result<NonNull<u8>> {
        let address = self.call(|state| Ok(state.emulator.allocate_pinned(bytes)))?;
        Ok(NonNull::new(ptr::with_exposed_provenance_mut(address as usize))
            .expect("it is allocated"))
    }

    unsafe fn free_pinned(&self, start: NonNull<u8>) {
        self.call_deferring(|emulator| emulator.free_pinned(address_of(start)));
    }

    fn check_pinned(&self, bytes: NonNull<[u8]>) -> Result<()> {
        self.call(|state| state.emulator.pinned(address_of(bytes), bytes.len()).map(drop))
    }

    unsafe fn start_upload(&self, slot: usize, to: u64, from: NonNull<[u8]>) -> Result<()> {
        self.start_copy(slot, |emulator| emulator.upload(to, address_of(from), from.len()))
    }

    unsafe fn start_download(&self, slot: usize, to: NonNull<[u8]>, from: u64) -> Result<()> {
        self.start_copy(slot, |emulator| emulator.download(address_of(to), from, to.len()))
    }

    fn await_copy(&self, slot: usize) -> Result<()> {
        self.call(|state| {
            state.emulator.synchronize(state.copied[slot]);
            Ok(())
        })
    }

    fn order(&self, first: Stream, then: Stream) -> Result<()> {
        self.call(|State { emulator, .. }| {
            emulator.wait(then, emulator.record(first));
            Ok(())
        })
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

    fn launch(&self, kernel: &'static str, grid: u32, block: u32, parameters: &[u8]) -> Result<()> {
        if grid == 0 {
            return Ok(());
        }
        self.call(|state| state.emulator.launch(&mut state.module, kernel, grid, block, parameters))
    }

    fn synchronize(&self) -> Result<()> {
        self.call(|State { emulator, .. }| {
            emulator.synchronize(emulator.record_all());
            Ok(())
        })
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
