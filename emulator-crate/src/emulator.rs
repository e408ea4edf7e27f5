//! The emulated device, as the host sees it.

use std::collections::BTreeMap;

use crate::memory::traffic::sectors_spanned;
use crate::memory::{Global, Pinned, Timeline};
use crate::run::{Launch, Workspace};
use crate::streams::{Streams, Use};
use crate::{Counters, Event, Module, Result, Stream};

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

/// A GPU with one-dimensional grids.
///
/// It does each call at once, but refuses one that a GPU might do too early: see [`Stream`].
pub struct Emulator {
    global: Global,
    pinned: Pinned,
    streams: Streams,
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
            pinned: Pinned::default(),
            streams: Streams::default(),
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
        self.counters_of("(allocate)").allocations += 1;
        self.global.allocate(bytes)
    }

    /// Takes a block of an allocation, as an arena does. The block has addresses of its own, so
    /// it is checked as an allocation is. `offset` is a multiple of 32.
    pub fn carve(&mut self, arena: u64, offset: usize, bytes: usize) -> Result<u64> {
        self.global.carve(arena, offset, bytes)
    }

    /// Releases an allocation or a block.
    pub fn free(&mut self, address: u64) -> Result<()> {
        self.global.free(address)
    }

    /// The bytes that can still be allocated.
    pub fn free_memory(&self) -> usize {
        self.global.free_bytes()
    }

    /// Copies from the host to the device.
    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<()> {
        self.count_transfer(bytes.len(), false);
        let uses = vec![self.global.use_of(address, bytes.len(), true)];
        self.streams.enqueue(Stream::Kernels, "a write", uses)?;
        self.global.write(address, bytes)
    }

    /// Waits for the kernels, and copies to the host. Every byte must have been written.
    pub fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()> {
        self.count_transfer(bytes.len(), true);
        self.finish(self.record(Stream::Kernels));
        self.streams.check_host("a read", self.global.use_of(address, bytes.len(), false))?;
        self.global.read(address, bytes)
    }

    /// Sets each of `bytes` bytes to `value`.
    pub fn fill(&mut self, address: u64, value: u8, bytes: usize) -> Result<()> {
        let uses = vec![self.global.use_of(address, bytes, true)];
        self.streams.enqueue(Stream::Kernels, "a fill", uses)?;
        self.global.fill(address, value, bytes)?;
        self.counters_of("(fill)").global_sectors += sectors_spanned(address, bytes);
        Ok(())
    }

    /// Copies between two ranges that do not overlap. What was never written stays so in the copy.
    pub fn copy(&mut self, to: u64, from: u64, bytes: usize) -> Result<()> {
        let uses =
            [(to, true), (from, false)].map(|(at, is_to)| self.global.use_of(at, bytes, is_to));
        self.streams.enqueue(Stream::Kernels, "a copy", uses.into())?;
        self.global.copy(to, from, bytes)?;
        self.counters_of("(copy)").global_sectors +=
            sectors_spanned(to, bytes) + sectors_spanned(from, bytes);
        Ok(())
    }

    /// The real address of some pinned memory of the host, whose provenance is exposed.
    pub fn allocate_pinned(&mut self, bytes: usize) -> u64 {
        self.counters_of("(allocate)").allocations += 1;
        self.pinned.allocate(bytes)
    }

    /// Releases pinned memory, which no copy may be using.
    pub fn free_pinned(&mut self, address: u64) -> Result<()> {
        let size = self.pinned.size(address)?;
        self.streams.check_host("a free", pinned_use(address, size, true))?;
        self.pinned.free(address);
        Ok(())
    }

    /// Pinned bytes for the host to read or write, if no copy is using them.
    pub fn pinned(&mut self, address: u64, bytes: usize) -> Result<&mut [u8]> {
        self.streams.check_host("an access to pinned memory", pinned_use(address, bytes, true))?;
        self.pinned.bytes(address, bytes)
    }

    /// Starts a copy from pinned memory to the device, on [`Stream::Copies`].
    pub fn upload(&mut self, to: u64, from: u64, bytes: usize) -> Result<()> {
        self.count_transfer(bytes, false);
        let source = self.pinned.bytes(from, bytes)?;
        let uses = vec![self.global.use_of(to, bytes, true), pinned_use(from, bytes, false)];
        self.streams.enqueue(Stream::Copies, "an upload", uses)?;
        self.global.write(to, source)
    }

    /// Starts a copy from the device to pinned memory, on [`Stream::Copies`].
    pub fn download(&mut self, to: u64, from: u64, bytes: usize) -> Result<()> {
        self.count_transfer(bytes, true);
        let target = self.pinned.bytes(to, bytes)?;
        let uses = vec![self.global.use_of(from, bytes, false), pinned_use(to, bytes, true)];
        self.streams.enqueue(Stream::Copies, "a download", uses)?;
        self.global.read(from, target)?;
        self.pinned.flip(to, bytes)
    }

    /// The point after all calls so far on a stream.
    pub fn record(&self, stream: Stream) -> Event {
        self.streams.record(stream)
    }

    /// The point after all calls so far.
    pub fn record_all(&self) -> Event {
        self.streams.record_all()
    }

    /// Makes later calls on a stream wait for an event. The host goes on.
    pub fn wait(&mut self, stream: Stream, event: Event) {
        self.streams.wait(stream, event);
    }

    /// Makes the host wait for an event.
    pub fn synchronize(&mut self, event: Event) {
        self.counters_of("(wait)").round_trips += 1;
        self.finish(event);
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
        .run(&mut self.workspace);
        let uses = self.global.take_uses();
        *self.counters_of(kernel) += counters?;
        self.streams.enqueue(Stream::Kernels, &format!("kernel `{kernel}`"), uses)
    }

    /// The work so far by kernel, and under `(allocate)`, `(write)`, `(read)`, `(fill)`, `(copy)`
    /// and `(wait)`.
    pub fn counters_by_kernel(&self) -> &BTreeMap<String, Counters> {
        &self.counters
    }

    /// All the work so far.
    pub fn counters(&self) -> Counters {
        self.counters.values().copied().sum()
    }

    fn count_transfer(&mut self, bytes: usize, to_host: bool) {
        let counters = self.counters_of(if to_host { "(read)" } else { "(write)" });
        counters.host_transfers += 1;
        counters.transferred_bytes += bytes as u64;
        counters.round_trips += u64::from(to_host);
    }

    fn finish(&mut self, event: Event) {
        for Use { pinned, bytes, writes } in self.streams.finish(event) {
            if pinned && writes {
                let flipped = self.pinned.flip(bytes.start, (bytes.end - bytes.start) as usize);
                flipped.expect("a buffer cannot be freed before its download ends");
            }
        }
    }

    fn counters_of(&mut self, name: &str) -> &mut Counters {
        self.counters.entry(name.to_owned()).or_default()
    }
}

fn pinned_use(address: u64, bytes: usize, writes: bool) -> Use {
    Use { pinned: true, bytes: address..address.saturating_add(bytes as u64), writes }
}
