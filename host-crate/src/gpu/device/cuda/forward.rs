//! The driver's functions, as cust links to them. Each calls the function of its name in the
//! driver that was loaded at run time.
//!
//! cust holds codes in an enum that lacks the newer ones, and drops some that it has. So it is only
//! told whether a call failed, and [`last_failure`] has the code.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_uint, c_void};
use std::sync::LazyLock;

use cust::sys::{CUcontext, CUevent, CUfunction, CUmodule, CUstream};

use super::status::Status;
use crate::gpu::device::library;

thread_local! {
    static LAST_FAILURE: Cell<Status> = const { Cell::new(Status::UNKNOWN) };
}

/// The code of the last call on this thread that failed.
pub fn last_failure() -> Status {
    LAST_FAILURE.get()
}

fn remember(status: Status) -> Status {
    if status == Status::SUCCESS {
        return status;
    }
    LAST_FAILURE.set(status);
    Status::UNKNOWN
}

macro_rules! forward {
    ($(fn $name:ident($($parameter:ident: $type:ty),* $(,)?) -> Status;)*) => {$(
        /// # Safety
        /// As `cuda.h` says of the function of this name.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name($($parameter: $type),*) -> Status {
            type Function = unsafe extern "C" fn($($type),*) -> Status;
            static FUNCTION: LazyLock<Option<Function>> = LazyLock::new(|| {
                // SAFETY: a test holds this signature against `cuda.h`, and the driver stays loaded.
                Some(*unsafe { library::driver()?.get(stringify!($name)) }.ok()?)
            });
            // SAFETY: the caller's promise.
            remember(FUNCTION.map_or(Status::NOT_FOUND, |call| unsafe { call($($parameter),*) }))
        }

        // A shared library would export it, and take the calls that others make to the driver.
        #[cfg(target_os = "linux")]
        std::arch::global_asm!(concat!(".hidden ", stringify!($name)));
    )*};
}

forward! {
    fn cuInit(flags: c_uint) -> Status;
    fn cuDriverGetVersion(version: *mut c_int) -> Status;
    fn cuGetErrorString(status: Status, text: *mut *const c_char) -> Status;
    fn cuDeviceGetCount(count: *mut c_int) -> Status;
    fn cuDeviceGet(device: *mut c_int, ordinal: c_int) -> Status;
    fn cuDeviceGetName(name: *mut c_char, room: c_int, device: c_int) -> Status;
    fn cuDeviceGetAttribute(value: *mut c_int, attribute: c_uint, device: c_int) -> Status;
    fn cuDeviceTotalMem_v2(bytes: *mut usize, device: c_int) -> Status;
    fn cuDevicePrimaryCtxRetain(context: *mut CUcontext, device: c_int) -> Status;
    fn cuDevicePrimaryCtxRelease_v2(device: c_int) -> Status;
    fn cuCtxSetCurrent(context: CUcontext) -> Status;
    fn cuCtxSynchronize() -> Status;
    fn cuModuleLoadData(module: *mut CUmodule, image: *const c_void) -> Status;
    fn cuModuleLoadDataEx(
        module: *mut CUmodule,
        image: *const c_void,
        option_count: c_uint,
        options: *mut c_uint,
        values: *mut *mut c_void,
    ) -> Status;
    fn cuModuleUnload(module: CUmodule) -> Status;
    fn cuModuleGetFunction(
        function: *mut CUfunction,
        module: CUmodule,
        name: *const c_char,
    ) -> Status;
    fn cuStreamCreateWithPriority(stream: *mut CUstream, flags: c_uint, priority: c_int) -> Status;
    fn cuStreamDestroy_v2(stream: CUstream) -> Status;
    fn cuStreamWaitEvent(stream: CUstream, event: CUevent, flags: c_uint) -> Status;
    fn cuEventCreate(event: *mut CUevent, flags: c_uint) -> Status;
    fn cuEventRecord(event: CUevent, stream: CUstream) -> Status;
    fn cuEventSynchronize(event: CUevent) -> Status;
    fn cuEventDestroy_v2(event: CUevent) -> Status;
    fn cuMemGetInfo_v2(free: *mut usize, total: *mut usize) -> Status;
    fn cuMemAlloc_v2(address: *mut u64, bytes: usize) -> Status;
    fn cuMemFree_v2(address: u64) -> Status;
    fn cuMemAllocHost_v2(address: *mut *mut c_void, bytes: usize) -> Status;
    fn cuMemFreeHost(address: *mut c_void) -> Status;
    fn cuMemcpyHtoDAsync_v2(to: u64, from: *const c_void, bytes: usize, stream: CUstream) -> Status;
    fn cuMemcpyDtoHAsync_v2(to: *mut c_void, from: u64, bytes: usize, stream: CUstream) -> Status;
    fn cuMemcpyHtoD_v2(to: u64, from: *const c_void, bytes: usize) -> Status;
    fn cuMemcpyDtoH_v2(to: *mut c_void, from: u64, bytes: usize) -> Status;
    fn cuMemcpyDtoD_v2(to: u64, from: u64, bytes: usize) -> Status;
    fn cuMemsetD8_v2(to: u64, value: u8, bytes: usize) -> Status;
    fn cuLaunchKernel(
        function: CUfunction,
        grid_x: c_uint,
        grid_y: c_uint,
        grid_z: c_uint,
        block_x: c_uint,
        block_y: c_uint,
        block_z: c_uint,
        shared_bytes: c_uint,
        stream: CUstream,
        arguments: *mut *mut c_void,
        extra: *mut *mut c_void,
    ) -> Status;
}
