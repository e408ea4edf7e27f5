//! The emulated device, as the host sees it.

use std::collections::BTreeMap;

use crate::memory::traffic::sectors_spanned;
use crate::memory::{Global, Timeline};
use crate::run::{Launch, Workspace};
use crate::{Counters, Module, Result};

/// The settings of an [`Emulator`].
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Decides the order in which blocks and warps run.
    pub seed: u64,
    /// The bytes of global memory. Only pages that are touched take memory on the host.
    pub memory: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { seed: 0, memory: usize::try_from(16_u64 << 30).unwrap_or(usize::MAX) }
    }
}

/// A GPU with one-dimensional grids, which finishes each call before it returns.
pub struct Emulator {
    global: Global,
    timeline: Timeline,
    random: fastrand::Rng,
    workspace: Workspace,
    counters: BTreeMap<String, Counters>,
}

impl Emulator {
    /// A device with nothing allocated.
    pub fn new(options: Options) -> Self {
        Self {
            global: Global::new(options.memory),
            timeline: Timeline::default(),
            random: fastrand::Rng::with_seed(options.seed),
            workspace: Workspace::default(),
            counters: BTreeMap::new(),
        }
    }

    /// Parses a module and places its variables in this device's memory.
    pub fn load(&mut self, ptx: &str) -> Result<Module> {
        Module::load(ptx, &mut self.global)
    }

    /// Reserves unwritten memory, aligned to 256 bytes, at an address that is never used again.
    pub fn allocate(&mut self, bytes: usize) -> Result<u64> {
        self.global.allocate(bytes)
    }

    /// Releases an allocation.
    pub fn free(&mut self, address: u64) -> Result<()> {
        self.global.free(address)
    }

    /// The bytes that can still be allocated.
    pub fn free_memory(&self) -> usize {
        self.global.free_bytes()
    }

    /// Copies from the host to the device.
    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<()> {
        self.counters_of("(write)").host_transfers += 1;
        self.global.write(address, bytes)
    }

    /// Copies from the device to the host. Every byte must have been written.
    pub fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()> {
        self.counters_of("(read)").host_transfers += 1;
        self.global.read(address, bytes)
    }

    /// Sets each of `bytes` bytes to `value`.
    pub fn fill(&mut self, address: u64, value: u8, bytes: usize) -> Result<()> {
        self.global.fill(address, value, bytes)?;
        self.counters_of("(fill)").global_sectors += sectors_spanned(address, bytes);
        Ok(())
    }

    /// Copies between two ranges that do not overlap. What was never written stays so in the copy.
    pub fn copy(&mut self, to: u64, from: u64, bytes: usize) -> Result<()> {
        self.global.copy(to, from, bytes)?;
        self.counters_of("(copy)").global_sectors +=
            sectors_spanned(to, bytes) + sectors_spanned(from, bytes);
        Ok(())
    }

    /// Runs `grid` blocks of `block` threads, and stops at the first fault.
    ///
    /// `parameters` holds the kernel's parameters in order, each at its alignment.
    pub fn launch(
        &mut self,
        module: &mut Module,
        kernel: &str,
        grid: u32,
        block: u32,
        parameters: &[u8],
    ) -> Result<()> {
        let counters = Launch {
            program: module.program(kernel)?,
            grid,
            block,
            parameters,
            global: &mut self.global,
            timeline: &mut self.timeline,
            random: &mut self.random,
        }
        .run(&mut self.workspace)?;
        *self.counters_of(kernel) += counters;
        Ok(())
    }

    /// The work so far by kernel, and under `(write)`, `(read)`, `(fill)` and `(copy)`.
    pub fn counters_by_kernel(&self) -> &BTreeMap<String, Counters> {
        &self.counters
    }

    /// All the work so far.
    pub fn counters(&self) -> Counters {
        self.counters.values().copied().sum()
    }

    fn counters_of(&mut self, name: &str) -> &mut Counters {
        self.counters.entry(name.to_owned()).or_default()
    }
}
