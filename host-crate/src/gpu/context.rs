//! The typed face of a device: checked launches, the memory cap, and the account of each stage.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cellgraph_kernels::device::Kernel;
use cellgraph_kernels::primitives::grid::{MAX_ITEMS, MAX_THREADS};

use super::device::Device;
use crate::backend::Options;
use crate::backend::meter::Meter;
use crate::memory::describe;
use crate::{Error, Result, monitor};

const DEFAULT_BLOCK_SIZE: u32 = 256;
/// Enough blocks to fill any GPU many times over. Past it, each thread takes several items.
const DEFAULT_GRID_LIMIT: u32 = 1 << 16;

/// A device with the kernels loaded. Clones share it, and every buffer holds one.
#[derive(Clone)]
pub struct Gpu {
    device: Arc<dyn Device>,
    block_size: Option<u32>,
    grid_limit: u32,
    memory_cap: usize,
    memory_used: Arc<AtomicUsize>,
}

impl Gpu {
    /// Takes the block size, grid size and memory cap from `options`.
    pub fn new(device: Arc<dyn Device>, options: &Options) -> Self {
        let cap = options.device_memory.and_then(|bytes| usize::try_from(bytes).ok());
        Self {
            device,
            block_size: options.block_size,
            grid_limit: options.grid_size.unwrap_or(DEFAULT_GRID_LIMIT),
            memory_cap: cap.unwrap_or(usize::MAX),
            memory_used: Arc::default(),
        }
    }

    pub fn device(&self) -> &dyn Device {
        &*self.device
    }

    /// Runs a kernel that gives each thread an item. No items, no launch.
    pub fn launch<K: Kernel>(&self, items: u32, kernel: K) -> Result<()> {
        checked_count(items as usize)?;
        let threads = self.block_size.unwrap_or(DEFAULT_BLOCK_SIZE);
        self.launch_blocks(items.div_ceil(threads), kernel)
    }

    /// Runs a kernel that gives each block an item.
    pub fn launch_blocks<K: Kernel>(&self, items: u32, kernel: K) -> Result<()> {
        self.launch_blocks_for(items, DEFAULT_BLOCK_SIZE, kernel)
    }

    /// As [`Self::launch_blocks`], where an item has work for `threads` threads. Blocks are no
    /// larger than that needs, unless the user has chosen their size.
    pub fn launch_blocks_for<K: Kernel>(&self, items: u32, threads: u32, kernel: K) -> Result<()> {
        checked_count(items as usize)?;
        let fitting = threads.clamp(1, DEFAULT_BLOCK_SIZE).next_multiple_of(32);
        let block = self.block_size.unwrap_or(fitting);
        let grid = items.min(self.grid_limit).min(MAX_THREADS / block);
        if grid == 0 {
            return Ok(());
        }
        monitor::check()?;
        let mut parameters = vec![0; size_of::<K>()];
        kernel.write(&mut parameters);
        self.device.launch(K::NAME, grid, block, &parameters)
    }

    /// Does `work`, waits for the device, and books the time and the counted cost under `name`.
    pub fn stage<T>(
        &self,
        meter: &Meter,
        name: &'static str,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let before = self.device.cost();
        let result = meter.time(name, || {
            let result = work()?;
            self.device.synchronize().map(|()| result)
        });
        if let (Some(before), Some(after)) = (before, self.device.cost()) {
            meter.add_cost(name, after - before);
        }
        result
    }

    /// The bytes that may still be allocated.
    pub fn room(&self) -> Result<usize> {
        let under_cap = self.memory_cap.saturating_sub(self.memory_used.load(Relaxed));
        // A driver rounds allocations up, so not all of its free memory can be had.
        Ok(under_cap.min(self.device.free_memory()? / 8 * 7))
    }

    pub(super) fn take_memory(&self, bytes: usize) -> Result<u64> {
        let within_cap =
            |used: usize| used.checked_add(bytes).filter(|&sum| sum <= self.memory_cap);
        self.memory_used.fetch_update(Relaxed, Relaxed, within_cap).map_err(|used| {
            let [wanted, used, cap] = [bytes, used, self.memory_cap].map(|n| describe(n as u64));
            Error::Memory(format!(
                "out of device memory: {wanted} more are needed, with {used} in use of the {cap} \
                 that --device-memory allows"
            ))
        })?;
        self.device.allocate(bytes).inspect_err(|_| {
            self.memory_used.fetch_sub(bytes, Relaxed);
        })
    }

    pub(super) fn return_memory(&self, address: u64, bytes: usize) {
        self.device.free(address);
        self.memory_used.fetch_sub(bytes, Relaxed);
    }
}

/// A number of items as kernels take it. Too many count as too little memory, since the cure is
/// the same: smaller parts.
pub fn checked_count(items: usize) -> Result<u32> {
    u32::try_from(items).ok().filter(|&count| count <= MAX_ITEMS).ok_or_else(|| {
        Error::Memory(format!(
            "{items} items are more than the {MAX_ITEMS} that a GPU takes at once"
        ))
    })
}

/// For when even the smallest part does not fit in `room` bytes.
pub(super) fn too_little_memory(room: usize, bits: u32) -> Error {
    let room = describe(room as u64);
    Error::Memory(format!(
        "out of device memory: {room} is too little for these rows of {bits} bits, even in parts; \
         raise --device-memory or use --device cpu"
    ))
}
