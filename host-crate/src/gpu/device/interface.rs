//! The small, untyped interface that the GPU engine runs on.

use std::collections::BTreeMap;
use std::ptr::NonNull;

use crate::backend::meter::Cost;
use crate::{Error, Result, backend, memory};

/// The copies through pinned memory that can be waited for one by one.
pub const SLOTS: usize = 2;

pub use cellgraph_emulator::Stream;

/// Device memory and kernel launches. Calls take effect in the order in which they are made,
/// except that those that start a copy are on [`Stream::Copies`], apart from the rest.
pub trait Device: Send + Sync {
    /// [`backend::Device::Cuda`] or [`backend::Device::Emulator`].
    fn kind(&self) -> backend::Device;

    /// What the device is, for a person.
    fn describe(&self) -> String;

    /// The address of unwritten memory, aligned to 256 bytes. `bytes` may be 0.
    fn allocate(&self, bytes: usize) -> Result<u64>;

    /// Releases what `allocate` gave.
    fn free(&self, address: u64);

    /// The address of a block of an allocation. The emulator checks it as one of its own.
    fn carve(&self, allocation: u64, offset: usize, _bytes: usize) -> Result<u64> {
        Ok(allocation + offset as u64)
    }

    /// Ends the life of what `carve` gave.
    fn release(&self, _block: u64) {}

    fn write(&self, address: u64, bytes: &[u8]) -> Result<()>;

    /// Waits for the kernels so far.
    fn read(&self, address: u64, bytes: &mut [u8]) -> Result<()>;

    /// Sets each of `bytes` bytes to `value`.
    fn fill(&self, address: u64, value: u8, bytes: usize) -> Result<()>;

    /// Copies between two ranges that do not overlap.
    fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<()>;

    /// Zeros in the host's memory, which the device can copy without the host. `bytes` is not 0.
    fn allocate_pinned(&self, bytes: usize) -> Result<NonNull<u8>>;

    /// # Safety
    /// `start` came from `allocate_pinned`, no copy is using it, and it is not used again.
    unsafe fn free_pinned(&self, start: NonNull<u8>);

    /// Fails if a copy may be using these bytes, where the device can tell.
    fn check_pinned(&self, _bytes: NonNull<[u8]>) -> Result<()> {
        Ok(())
    }

    /// # Safety
    /// `from` is pinned, and is left alone until the copy is known to have ended.
    unsafe fn start_upload(&self, slot: usize, to: u64, from: NonNull<[u8]>) -> Result<()>;

    /// # Safety
    /// `to` is pinned, and is left alone until the copy is known to have ended.
    unsafe fn start_download(&self, slot: usize, to: NonNull<[u8]>, from: u64) -> Result<()>;

    /// Waits for the last copy that was started under `slot`, and so for all before it.
    fn await_copy(&self, slot: usize) -> Result<()>;

    /// Puts later calls on `then` after the calls so far on `first`. The host goes on.
    fn order(&self, first: Stream, then: Stream) -> Result<()>;

    /// Starts a kernel that has one parameter, given by its bytes. An empty grid does nothing.
    ///
    /// On a GPU, a fault in the kernel is reported by a later call.
    fn launch(&self, kernel: &'static str, grid: u32, block: u32, parameters: &[u8]) -> Result<()>;

    /// Waits for all earlier calls to finish.
    fn synchronize(&self) -> Result<()>;

    fn free_memory(&self) -> Result<usize>;

    /// The work so far by kernel, where the device counts it.
    fn cost_by_kernel(&self) -> Option<BTreeMap<String, Cost>> {
        None
    }

    /// All the work so far, where the device counts it.
    fn cost(&self) -> Option<Cost> {
        None
    }
}

pub fn out_of_memory(device: &str, requested: usize, free: Option<usize>) -> Error {
    let describe = |bytes| memory::describe(bytes as u64);
    let free = free.map_or_else(String::new, |free| format!(" and {} is free", describe(free)));
    Error::Memory(format!(
        "{device} is out of memory: {} more is needed{free}. Other programs may be holding it; \
         with a lower --device-memory, `split` works in smaller parts",
        describe(requested)
    ))
}
