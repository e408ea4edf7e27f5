//! The devices that the GPU engine runs on, and how one is chosen.

#[cfg(feature = "cuda")]
mod cuda;
#[cfg(not(feature = "cuda"))]
#[path = "without_cuda.rs"]
mod cuda;
mod emulated;
mod interface;
mod library;
mod survey;

pub use interface::{Device, SLOTS, Stream};
pub use survey::{Availability, survey};

use std::sync::Arc;

use crate::{Result, backend};
use emulated::Emulated;

/// The device that was asked for, with `ptx` loaded, or `None` where the CPU is to do the work.
pub fn open(choice: backend::Device, ptx: &str) -> Result<Option<Arc<dyn Device>>> {
    Ok(match choice {
        backend::Device::Cpu => None,
        backend::Device::Auto => cuda::open_if_present(ptx),
        backend::Device::Cuda => Some(cuda::open(ptx)?),
        backend::Device::Emulator => Some(Arc::new(Emulated::within_host_memory(ptx)?)),
    })
}

/// Where tests of kernels run: the emulator, or with `CELLGRAPH_TEST_DEVICE=cuda` the real GPU.
///
/// # Panics
/// If the variable has another value, so that a typing mistake cannot pass for a test of the GPU.
pub fn under_test() -> backend::Device {
    match std::env::var_os("CELLGRAPH_TEST_DEVICE") {
        Some(name) if name == "cuda" => backend::Device::Cuda,
        Some(name) if name != "emulator" => {
            panic!("CELLGRAPH_TEST_DEVICE must be `cuda` or `emulator`, not {name:?}")
        }
        _ => backend::Device::Emulator,
    }
}

/// Opens the device [`under_test`]. The emulator then has room for large, sparsely used buffers.
///
/// # Panics
/// If the device cannot be opened.
pub fn for_tests(ptx: &str) -> Arc<dyn Device> {
    let device = match under_test() {
        backend::Device::Cuda => cuda::open(ptx),
        _ => Emulated::new(ptx, usize::MAX).map(|device| Arc::new(device) as _),
    };
    device.unwrap_or_else(|error| panic!("{error}"))
}
