//! An NVIDIA GPU as a [`Device`], through `cust`.
//!
//! Memory is held by address and not in `DeviceBuffer`s, whose `cast` frees twice and whose slices
//! can outlive them. The typed layer above owns the buffers, and each keeps the device alive.

mod discovery;
mod forward;
mod queues;
mod status;

pub use discovery::{open, open_if_present, survey};

use std::collections::HashMap;
use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cust::context::{Context, CurrentContext};
use cust::error::CudaResult;
use cust::function::Function;
use cust::module::Module;

use super::{Device, Stream};
use crate::{Error, Result, backend};
use queues::Queues;
use status::Status;

/// The most that a kernel's parameters can take.
const MAX_PARAMETER_BYTES: usize = 4096;

/// The kernels of each GPU that has been opened. They stay for as long as the process.
static LOADED: Mutex<Vec<Arc<Kernels>>> = Mutex::new(Vec::new());

struct Gpu {
    description: String,
    queues: Queues,
    kernels: Arc<Kernels>,
}

/// Fields drop in order, and the context must go last.
struct Kernels {
    /// The GPU, and the process: a forked child cannot use its parent's.
    owner: (cust::device::Device, u32),
    launches: Mutex<Launches>,
    /// Boxed, so that it stays where its functions have borrowed it.
    module: Box<Module>,
    context: Context,
}

#[derive(Default)]
struct Launches {
    /// Each kernel is looked up once. They last as long as the module.
    functions: HashMap<&'static str, Function<'static>>,
    /// For the message about a fault, which arrives after its launch has returned.
    last: &'static str,
}

impl Kernels {
    fn of(device: cust::device::Device, ptx: &str) -> Result<Arc<Self>> {
        let (mut loaded, owner) =
            (LOADED.lock().unwrap_or_else(PoisonError::into_inner), (device, std::process::id()));
        if let Some(known) = loaded.iter().find(|it| it.owner == owner) {
            return Ok(Arc::clone(known));
        }
        let during = |action| move |error| Status::from(error).during(action);
        let context = Context::new(device).map_err(during("starting the GPU"))?;
        let module = Box::new(Module::from_ptx(ptx, &[]).map_err(during("loading the kernels"))?);
        Ok(Arc::clone(loaded.push_mut(Arc::new(Self {
            owner,
            launches: Mutex::default(),
            module,
            context,
        }))))
    }
}

impl Gpu {
    fn new(device: cust::device::Device, description: String, ptx: &str) -> Result<Self> {
        let kernels = Kernels::of(device, ptx)?;
        let queues = CurrentContext::set_current(&kernels.context)
            .map_err(Status::from)
            .and_then(|()| Queues::new());
        Ok(Self {
            description,
            queues: queues.map_err(|status| status.during("creating a stream"))?,
            kernels,
        })
    }

    fn launches(&self) -> MutexGuard<'_, Launches> {
        self.kernels.launches.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes the context current, which it is on one thread only, and then makes a call.
    fn try_call<T>(&self, call: impl FnOnce() -> Result<T, Status>) -> Result<T, Status> {
        CurrentContext::set_current(&self.kernels.context)?;
        call()
    }

    fn call<T>(&self, action: &str, call: impl FnOnce() -> Result<T, Status>) -> Result<T> {
        self.try_call(call).map_err(|status| self.explain(status, action))
    }

    /// Like `call`, for a call on `bytes` bytes, which the driver does not see if there are none.
    fn transfer(&self, action: &str, bytes: usize, call: impl FnOnce() -> Status) -> Result<()> {
        if bytes == 0 { Ok(()) } else { self.call(action, || call().check()) }
    }

    /// Starts a copy on the stream for copies, and marks its end for [`Device::await_copy`].
    fn start_copy(&self, action: &str, slot: usize, copy: impl FnOnce() -> Status) -> Result<()> {
        self.call(action, || {
            copy().check()?;
            self.queues.mark_copy(slot)
        })
    }

    fn explain(&self, status: Status, action: &str) -> Error {
        let kernel = self.launches().last;
        if status.is_kernel_fault() {
            return status.during(&format!("running `{kernel}` or a kernel before it"));
        }
        status.during(action)
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // The streams are released next, maybe on a thread that has made no call.
        let _: CudaResult<()> = CurrentContext::set_current(&self.kernels.context);
    }
}

impl Device for Gpu {
    fn kind(&self) -> backend::Device {
        backend::Device::Cuda
    }

    fn describe(&self) -> String {
        self.description.clone()
    }

    fn allocate(&self, bytes: usize) -> Result<u64> {
        // SAFETY: the memory is only ever reached through the driver. It refuses a size of 0.
        let allocate = || Ok(unsafe { cust::memory::cuda_malloc::<u8>(bytes.max(1)) }?.as_raw());
        self.try_call(allocate).map_err(|status| match status {
            Status::OUT_OF_MEMORY => {
                super::interface::out_of_memory("the GPU", bytes, self.free_memory().ok())
            }
            status => self.explain(status, "allocating memory"),
        })
    }

    fn free(&self, address: u64) {
        let pointer = cust::memory::DevicePointer::<u8>::from_raw(address);
        // A failure here is a kernel's fault, which every later call reports again.
        let _ = self.try_call(|| {
            CurrentContext::synchronize()?;
            // SAFETY: no kernel or copy is left that could use it, and the driver checks the address.
            Ok(unsafe { cust::memory::cuda_free(pointer) }?)
        });
    }

    fn write(&self, address: u64, bytes: &[u8]) -> Result<()> {
        let (start, length) = (bytes.as_ptr(), bytes.len());
        // SAFETY: this synchronous copy has read `bytes` when it returns, which an asynchronous one does
        // not promise. The driver checks the device's range.
        let write = || unsafe { forward::cuMemcpyHtoD_v2(address, start.cast(), length) };
        self.transfer("copying to the GPU", length, write)
    }

    fn read(&self, address: u64, bytes: &mut [u8]) -> Result<()> {
        let (start, length) = (bytes.as_mut_ptr(), bytes.len());
        // SAFETY: the driver fills `bytes` before it returns, and checks the device's range.
        let read = || unsafe { forward::cuMemcpyDtoH_v2(start.cast(), address, length) };
        self.transfer("copying from the GPU", length, read)
    }

    fn fill(&self, address: u64, value: u8, bytes: usize) -> Result<()> {
        // SAFETY: no memory of the host is involved, and the driver checks the range.
        let fill = || unsafe { forward::cuMemsetD8_v2(address, value, bytes) };
        self.transfer("filling memory", bytes, fill)
    }

    fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<()> {
        // SAFETY: no memory of the host is involved, and the driver checks the ranges.
        let copy = || unsafe { forward::cuMemcpyDtoD_v2(to, from, bytes) };
        self.transfer("copying on the GPU", bytes, copy)
    }

    fn allocate_pinned(&self, bytes: usize) -> Result<NonNull<u8>> {
        self.call(status::PINNING, || {
            // SAFETY: the memory is cleared before anything can read it.
            let start = unsafe { cust::memory::cuda_malloc_locked::<u8>(bytes) }?;
            let start = NonNull::new(start).ok_or(Status::OUT_OF_MEMORY)?;
            // SAFETY: the driver gave this many bytes.
            unsafe { start.write_bytes(0, bytes) };
            Ok(start)
        })
    }

    unsafe fn free_pinned(&self, start: NonNull<u8>) {
        // SAFETY: the caller's promise. A failure is a kernel's fault, as in `free`.
        let _ = self.try_call(|| Ok(unsafe { cust::memory::cuda_free_locked(start.as_ptr()) }?));
    }

    unsafe fn start_upload(&self, slot: usize, to: u64, from: NonNull<[u8]>) -> Result<()> {
        let (start, stream) = (from.cast::<c_void>().as_ptr(), self.queues.handle(Stream::Copies));
        // SAFETY: the caller's promise; the driver checks the device's range.
        let copy = || unsafe { forward::cuMemcpyHtoDAsync_v2(to, start, from.len(), stream) };
        self.start_copy("copying to the GPU", slot, copy)
    }

    unsafe fn start_download(&self, slot: usize, to: NonNull<[u8]>, from: u64) -> Result<()> {
        let (start, stream) = (to.cast::<c_void>().as_ptr(), self.queues.handle(Stream::Copies));
        // SAFETY: the caller's promise; the driver checks the device's range.
        let copy = || unsafe { forward::cuMemcpyDtoHAsync_v2(start, from, to.len(), stream) };
        self.start_copy("copying from the GPU", slot, copy)
    }

    fn await_copy(&self, slot: usize) -> Result<()> {
        self.call("waiting for a copy", || self.queues.await_copy(slot))
    }

    fn order(&self, first: Stream, then: Stream) -> Result<()> {
        self.call("ordering copies and kernels", || self.queues.order(first, then))
    }

    fn launch(&self, kernel: &'static str, grid: u32, block: u32, parameters: &[u8]) -> Result<()> {
        if grid == 0 {
            return Ok(());
        }
        let mut padded = [0; MAX_PARAMETER_BYTES];
        padded[..parameters.len()].copy_from_slice(parameters);
        let launch = || {
            let mut launches = self.launches();
            if !launches.functions.contains_key(kernel) {
                // SAFETY: the module is boxed, and is dropped after the functions.
                let module = unsafe { &*std::ptr::from_ref::<Module>(&self.kernels.module) };
                launches.functions.insert(kernel, module.get_function(kernel)?);
            }
            let (function, arguments) = (&launches.functions[kernel], [padded.as_mut_ptr().cast()]);
            // SAFETY: every kernel has one parameter, which the driver copies before it returns,
            // and `padded` is as long as any can be. Kernels get no address of the host.
            unsafe { self.queues.kernels.launch(function, grid, block, 0, &arguments) }?;
            launches.last = kernel;
            Ok(())
        };
        let action = || format!("launching `{kernel}` with {grid} blocks of {block} threads");
        self.try_call(launch).map_err(|status| self.explain(status, &action()))
    }

    fn synchronize(&self) -> Result<()> {
        self.call("waiting for the GPU", || Ok(CurrentContext::synchronize()?))
    }

    fn free_memory(&self) -> Result<usize> {
        self.call("asking for the free memory", || Ok(cust::memory::mem_get_info()?.0))
    }
}
