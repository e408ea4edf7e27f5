//! An NVIDIA GPU as a [`Device`], through `cust`.
//!
//! Memory is held by address and not in `DeviceBuffer`s, whose `cast` frees twice and whose slices
//! can outlive them. The typed layer above owns the buffers, and each keeps the device alive.

mod discovery;
mod status;

pub use discovery::{open, open_if_present, survey};

use std::sync::{Mutex, PoisonError};

use cust::context::{Context, CurrentContext};
use cust::error::CudaResult;
use cust::module::Module;
use cust::stream::{Stream, StreamFlags};

use super::Device;
use crate::{Error, Result, backend};
use status::{Status, raw};

/// The most that a kernel's parameters can take.
const MAX_PARAMETER_BYTES: usize = 4096;

/// Fields drop in order, and the context must go last.
struct Gpu {
    /// A blocking stream, so its kernels and the plain copies are ordered with each other.
    stream: Stream,
    module: Module,
    context: Context,
    /// For the message about a fault, which arrives after its launch has returned.
    last_kernel: Mutex<String>,
}

impl Gpu {
    fn new(device: cust::device::Device, ptx: &str) -> Result<Self> {
        let context = status::retain_context(device)?;
        let module = status::load_module(ptx)?;
        let stream = Stream::new(StreamFlags::DEFAULT, None)
            .map_err(|error| Status::from(error).during("creating a stream"))?;
        Ok(Self { stream, module, context, last_kernel: Mutex::default() })
    }

    /// Makes the context current, which it is on one thread only, and then makes a call.
    fn try_call<T>(&self, call: impl FnOnce() -> Result<T, Status>) -> Result<T, Status> {
        CurrentContext::set_current(&self.context)?;
        call()
    }

    fn call<T>(&self, action: &str, call: impl FnOnce() -> Result<T, Status>) -> Result<T> {
        self.try_call(call).map_err(|status| self.explain(status, action))
    }

    /// Like `call`, for a call on `bytes` bytes, which the driver does not see if there are none.
    fn transfer(&self, action: &str, bytes: usize, call: impl FnOnce() -> Status) -> Result<()> {
        if bytes == 0 { Ok(()) } else { self.call(action, || call().check()) }
    }

    fn explain(&self, status: Status, action: &str) -> Error {
        let kernel = self.last_kernel.lock().unwrap_or_else(PoisonError::into_inner);
        if status.is_kernel_fault() {
            return status.during(&format!("running `{kernel}` or a kernel before it"));
        }
        status.during(action)
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // The stream and the module are released next, maybe on a thread that has made no call.
        let _: CudaResult<()> = CurrentContext::set_current(&self.context);
    }
}

impl Device for Gpu {
    fn kind(&self) -> backend::Device {
        backend::Device::Cuda
    }

    fn allocate(&self, bytes: usize) -> Result<u64> {
        // SAFETY: the memory is only ever reached through the driver. It refuses a size of 0.
        let allocate = || Ok(unsafe { cust::memory::cuda_malloc::<u8>(bytes.max(1)) }?.as_raw());
        self.try_call(allocate).map_err(|status| match status {
            Status::OUT_OF_MEMORY => {
                super::out_of_memory("the GPU", bytes, self.free_memory().ok())
            }
            status => self.explain(status, "allocating memory"),
        })
    }

    fn free(&self, address: u64) {
        let pointer = cust::memory::DevicePointer::<u8>::from_raw(address);
        // SAFETY: the driver checks the address, and waits for the kernels that use it.
        // A failure here is a kernel's fault, which every later call reports again.
        let _ = self.try_call(|| Ok(unsafe { cust::memory::cuda_free(pointer) }?));
    }

    fn write(&self, address: u64, bytes: &[u8]) -> Result<()> {
        // SAFETY: the driver reads `bytes` before it returns, and checks the device's range.
        let write = || unsafe { raw::cuMemcpyHtoD_v2(address, bytes.as_ptr().cast(), bytes.len()) };
        self.transfer("copying to the GPU", bytes.len(), write)
    }

    fn read(&self, address: u64, bytes: &mut [u8]) -> Result<()> {
        let (start, length) = (bytes.as_mut_ptr(), bytes.len());
        // SAFETY: the driver fills `bytes` before it returns, and checks the device's range.
        let read = || unsafe { raw::cuMemcpyDtoH_v2(start.cast(), address, length) };
        self.transfer("copying from the GPU", length, read)
    }

    fn fill(&self, address: u64, value: u8, bytes: usize) -> Result<()> {
        // SAFETY: no memory of the host is involved, and the driver checks the range.
        let fill = || unsafe { raw::cuMemsetD8_v2(address, value, bytes) };
        self.transfer("filling memory", bytes, fill)
    }

    fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<()> {
        // SAFETY: no memory of the host is involved, and the driver checks the ranges.
        let copy = || unsafe { raw::cuMemcpyDtoD_v2(to, from, bytes) };
        self.transfer("copying on the GPU", bytes, copy)
    }

    fn launch(&self, kernel: &str, grid: u32, block: u32, parameters: &[u8]) -> Result<()> {
        if grid == 0 {
            return Ok(());
        }
        let mut padded = parameters.to_vec();
        padded.resize(MAX_PARAMETER_BYTES.max(parameters.len()), 0);
        let launch = || {
            let function = self.module.get_function(kernel)?;
            let arguments = [padded.as_mut_ptr().cast()];
            // SAFETY: every kernel has one parameter, which the driver copies before it returns,
            // and `padded` is as long as any can be. Kernels get no address of the host.
            Ok(unsafe { self.stream.launch(&function, grid, block, 0, &arguments) }?)
        };
        let action = || format!("launching `{kernel}` with {grid} blocks of {block} threads");
        self.try_call(launch).map_err(|status| self.explain(status, &action()))?;
        kernel.clone_into(&mut self.last_kernel.lock().unwrap_or_else(PoisonError::into_inner));
        Ok(())
    }

    fn synchronize(&self) -> Result<()> {
        self.call("waiting for the GPU", || Ok(CurrentContext::synchronize()?))
    }

    fn free_memory(&self) -> Result<usize> {
        self.call("asking for the free memory", || Ok(cust::memory::mem_get_info()?.0))
    }
}
