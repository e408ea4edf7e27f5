//! The typed face of a device: checked launches, the memory cap, and the account of each stage.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use cellgraph_kernels::device::Kernel;
use cellgraph_kernels::primitives::grid::{MAX_ITEMS, MAX_THREADS};

use super::arena::Arena;
use super::device::Device;
use super::transfer::Transfers;
use crate::backend::Options;
use crate::backend::meter::Meter;
use crate::memory::describe;
use crate::{Error, Result, monitor};

const DEFAULT_BLOCK_SIZE: u32 = 256;
/// Enough blocks to fill any GPU many times over. Past it, each thread takes several items.
const DEFAULT_GRID_LIMIT: u32 = 1 << 16;
/// A display's watchdog ends a kernel after about two seconds. So a launch has at most this much work,
/// counted in multiply-adds of `f64` or in comparisons of two chunks.
const LAUNCH_WORK: u64 = 1 << 33;
/// A heavy launch has this many blocks where its work allows: eight for each of 132 multiprocessors.
pub(super) const FILLING_BLOCKS: u32 = 8 * 132;

/// The kernels that have been launched, each once. Clones share it.
#[derive(Clone, Default)]
pub(super) struct LaunchLog(Arc<Mutex<Vec<String>>>);

impl LaunchLog {
    fn add(&self, kernel: &str) {
        let mut kernels = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !kernels.iter().any(|known| known == kernel) {
            kernels.push(kernel.to_owned());
        }
    }

    pub fn kernels(&self) -> Vec<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// A device with the kernels loaded. Clones share it, and every buffer holds one.
#[derive(Clone)]
pub struct Gpu {
    device: Arc<dyn Device>,
    block_size: Option<u32>,
    grid_limit: u32,
    launch_work: u64,
    log: Option<LaunchLog>,
    pub(super) arena: Arc<Arena>,
    pub(super) transfers: Arc<Transfers>,
}

impl Gpu {
    /// Takes the block size, grid size and memory cap from `options`.
    pub fn new(device: Arc<dyn Device>, options: &Options) -> Self {
        let cap = options.device_memory.and_then(|bytes| usize::try_from(bytes).ok());
        Self {
            arena: Arc::new(Arena::new(device.clone(), cap.unwrap_or(usize::MAX))),
            transfers: Arc::new(Transfers::new(device.clone())),
            device,
            log: None,
            launch_work: LAUNCH_WORK,
            block_size: options.block_size,
            grid_limit: options.grid_size.unwrap_or(DEFAULT_GRID_LIMIT),
        }
    }

    /// The same device, which notes each launch and waits for it, so that a fault names its kernel.
    pub(super) fn logging_to(self, log: &LaunchLog) -> Self {
        Self { log: Some(log.clone()), ..self }
    }

    /// The same device with another bound on the work of a launch, so that a test can reach it.
    pub fn with_launch_work(self, launch_work: u64) -> Self {
        Self { launch_work, ..self }
    }

    /// Cuts items of so much work each into launches.
    pub fn slabs(&self, count: u32, work: u64) -> impl Iterator<Item = Range<u32>> + use<> {
        let launches = u64::from(count).saturating_mul(work).div_ceil(self.launch_work).max(1);
        let slab = u64::from(count).div_ceil(launches).max(1) as u32;
        (0..count).step_by(slab as usize).map(move |first| first..count.min(first + slab))
    }

    /// As [`Self::launch`], for items of much work each. Few of them go in small blocks.
    pub fn launch_spread<K: Kernel>(&self, items: u32, kernel: K) -> Result<()> {
        let fitting = (items / FILLING_BLOCKS).clamp(32, DEFAULT_BLOCK_SIZE) / 32 * 32;
        let block = self.block_size.unwrap_or(fitting);
        self.launch_blocks_for(items.div_ceil(block), block, kernel)
    }

    /// Threads in a block that has work for many.
    pub fn block_size(&self) -> u32 {
        self.block_size.unwrap_or(DEFAULT_BLOCK_SIZE)
    }

    pub fn device(&self) -> &dyn Device {
        &*self.device
    }

    /// Runs a kernel that gives each thread an item. No items, no launch.
    pub fn launch<K: Kernel>(&self, items: u32, kernel: K) -> Result<()> {
        checked_count(items as usize)?;
        self.launch_blocks(items.div_ceil(self.block_size()), kernel)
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
        let block = self.block_size.unwrap_or(fitting).min(K::MAX_BLOCK);
        let grid = items.min(self.grid_limit).min(MAX_THREADS / block);
        if grid == 0 {
            return Ok(());
        }
        monitor::check()?;
        let mut parameters = vec![0; size_of::<K>()];
        kernel.write(&mut parameters);
        self.log.iter().for_each(|log| log.add(K::NAME));
        self.device.launch(K::NAME, grid, block, &parameters)?;
        if self.log.is_some() { self.wait() } else { Ok(()) }
    }

    /// Does `work`, and books the time and the counted cost under `name`. The time is the host's,
    /// so a stage should end with a copy to the host, or with [`Self::wait`].
    pub fn stage<T>(
        &self,
        meter: &Meter,
        name: &'static str,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let before = self.device.cost();
        let result = meter.time(name, work);
        if let (Some(before), Some(after)) = (before, self.device.cost()) {
            meter.add_cost(name, after - before);
        }
        result
    }

    /// Waits for all the work so far.
    pub fn wait(&self) -> Result<()> {
        self.transfers.waiting(|| self.device.synchronize())
    }

    /// The bytes that may still be allocated.
    pub fn room(&self) -> Result<usize> {
        self.arena.room()
    }

    /// Says that buffers of about `bytes` in all will follow, so that one allocation serves them.
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        self.arena.reserve(bytes)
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
