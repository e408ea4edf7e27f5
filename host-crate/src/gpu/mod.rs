//! The GPU engine. It is the same code on a real GPU and on the emulator.
//!
//! [`device`] is the untyped interface to either. [`Gpu`], [`Buffer`] and [`DeviceRows`] add types
//! and ownership, and the other modules launch the kernels of one job each.

mod arena;
mod arm;
mod backend;
mod buffer;
mod cells;
pub mod check;
mod context;
pub mod device;
mod distinct;
pub mod edges;
mod order;
mod radius;
mod resident;
mod rows;
pub mod sampling;
mod scan;
pub mod search;
mod transfer;
mod trie;

pub use buffer::Buffer;
pub use context::Gpu;
use context::{checked_count, too_little_memory};
pub use distinct::{Distinct, Sieve};
pub use rows::DeviceRows;
pub use transfer::LARGE_COPY;
pub use trie::DeviceTrie;

use crate::Result;
use crate::backend::{Backend, Options};

/// The GPU engine that the options ask for, or `None` where the CPU is to do the work.
pub(crate) fn open(options: &Options, ptx: &'static str) -> Result<Option<Box<dyn Backend>>> {
    let device = device::open(options.device, ptx)?;
    let gpu = device.map(|device| Gpu::new(device, options));
    Ok(gpu.map(|gpu| Box::new(backend::GpuBackend::new(gpu, options)) as _))
}
