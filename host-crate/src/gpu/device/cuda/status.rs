//! The driver's result codes, and what they mean to a user.
//!
//! `cust` turns the codes that matter most at start-up into `UnknownError`, and its bindings hold
//! codes in a Rust enum that lacks the newer ones. So the calls that can give those are made here.

use std::ffi::{CStr, CString, c_uint};
use std::ptr;

use cust::context::Context;
use cust::error::CudaError;
use cust::module::Module;

use crate::{Error, Result};

/// Driver functions that return their code as a plain number. `cust` links the library.
pub mod raw {
    use std::ffi::{c_char, c_int, c_uint, c_void};

    use cust::sys::{CUcontext, CUmodule};

    use super::Status;

    unsafe extern "C" {
        pub fn cuInit(flags: c_uint) -> Status;
        pub fn cuGetErrorString(status: Status, text: *mut *const c_char) -> Status;
        pub fn cuDevicePrimaryCtxRetain(context: *mut CUcontext, device: c_int) -> Status;
        pub fn cuDevicePrimaryCtxRelease_v2(device: c_int) -> Status;
        pub fn cuModuleLoadData(module: *mut CUmodule, image: *const c_void) -> Status;
        pub fn cuModuleUnload(module: CUmodule) -> Status;
        pub fn cuMemcpyHtoD_v2(to: u64, from: *const c_void, bytes: usize) -> Status;
        pub fn cuMemcpyDtoH_v2(to: *mut c_void, from: u64, bytes: usize) -> Status;
        pub fn cuMemcpyDtoD_v2(to: u64, from: u64, bytes: usize) -> Status;
        pub fn cuMemsetD8_v2(to: u64, value: u8, bytes: usize) -> Status;
    }
}

/// A `CUresult`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Status(c_uint);

impl From<CudaError> for Status {
    fn from(error: CudaError) -> Self {
        Self(error as c_uint)
    }
}

impl Status {
    const SUCCESS: Self = Self(0);
    pub const OUT_OF_MEMORY: Self = Self(2);
    const STUB_LIBRARY: Self = Self(34);
    const DEVICE_UNAVAILABLE: Self = Self(46);
    pub const NO_DEVICE: Self = Self(100);
    const JIT_COMPILER_NOT_FOUND: Self = Self(221);
    const UNSUPPORTED_PTX_VERSION: Self = Self(222);
    const ILLEGAL_ADDRESS: Self = Self(700);
    const LAUNCH_OUT_OF_RESOURCES: Self = Self(701);
    const LAUNCH_TIMEOUT: Self = Self(702);
    const HARDWARE_STACK_ERROR: Self = Self(714);
    const LAUNCH_FAILED: Self = Self(719);
    const SYSTEM_DRIVER_MISMATCH: Self = Self(803);
    const COMPAT_NOT_SUPPORTED_ON_DEVICE: Self = Self(804);

    pub fn check(self) -> Result<(), Self> {
        if self == Self::SUCCESS { Ok(()) } else { Err(self) }
    }

    /// Whether this comes from a kernel that ran earlier, and not from the call that returned it.
    pub fn is_kernel_fault(self) -> bool {
        matches!(self, Self::ILLEGAL_ADDRESS | Self::LAUNCH_TIMEOUT)
            || (Self::HARDWARE_STACK_ERROR.0..=Self::LAUNCH_FAILED.0).contains(&self.0)
    }

    /// The error for this code, met during `action`.
    pub fn during(self, action: &str) -> Error {
        let message = format!("{} (CUDA error {} while {action})", self.cause(), self.0);
        if self == Self::OUT_OF_MEMORY { Error::Memory(message) } else { Error::Device(message) }
    }

    fn cause(self) -> String {
        match self {
            Self::OUT_OF_MEMORY => "the GPU is out of memory; other programs may be holding it",
            Self::STUB_LIBRARY => {
                "the libcuda.so.1 that was loaded is the toolkit's link stub, not a driver: take \
                 its `stubs` folder out of LD_LIBRARY_PATH, or install the NVIDIA driver"
            }
            Self::DEVICE_UNAVAILABLE => "the GPU is busy, or is reserved for another process",
            Self::NO_DEVICE if std::env::var_os("CUDA_VISIBLE_DEVICES").is_some() => {
                "no NVIDIA GPU was found among those that CUDA_VISIBLE_DEVICES allows"
            }
            Self::NO_DEVICE => "no NVIDIA GPU was found",
            Self::JIT_COMPILER_NOT_FOUND => {
                "the NVIDIA driver's PTX compiler, libnvidia-ptxjitcompiler, is not installed"
            }
            Self::UNSUPPORTED_PTX_VERSION => {
                let version = driver_version();
                return format!(
                    "the NVIDIA driver, for {version}, is too old for the kernels: update it"
                );
            }
            Self::LAUNCH_OUT_OF_RESOURCES => {
                "the GPU lacks the registers for so large a block: lower --block-size"
            }
            Self::LAUNCH_TIMEOUT => "the display's watchdog stopped a kernel that ran too long",
            Self::SYSTEM_DRIVER_MISMATCH | Self::COMPAT_NOT_SUPPORTED_ON_DEVICE => {
                "the NVIDIA driver's library and kernel module do not match, as happens after an \
                 update: restart the machine, or install the driver again"
            }
            _ if self.is_kernel_fault() => {
                let words = self.driver_words();
                return format!("a GPU kernel failed: {words}. --device emulator can show where");
            }
            _ => return format!("the NVIDIA driver failed: {}", self.driver_words()),
        }
        .to_owned()
    }

    fn driver_words(self) -> String {
        let mut text = ptr::null();
        // SAFETY: `text` is valid for the write.
        if unsafe { raw::cuGetErrorString(self, &mut text) } != Self::SUCCESS || text.is_null() {
            return "it gives no reason".to_owned();
        }
        // SAFETY: on success the driver gave a C string that lives as long as it is loaded.
        unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
    }
}

/// The newest CUDA that the driver supports, as in "CUDA 12.9".
pub fn driver_version() -> String {
    match cust::CudaApiVersion::get() {
        Ok(version) => format!("CUDA {}.{}", version.major(), version.minor()),
        Err(_) => "an unknown CUDA".to_owned(),
    }
}

pub fn initialize() -> Result<(), Status> {
    // SAFETY: any thread may call this, any number of times.
    unsafe { raw::cuInit(0) }.check()
}

/// The device's primary context, current on this thread.
pub fn retain_context(device: cust::device::Device) -> Result<Context> {
    let explain = |status: Status| status.during("starting the GPU");
    // SAFETY: the pointer is valid for the write. The first retain is the one that can fail.
    unsafe { raw::cuDevicePrimaryCtxRetain(&mut ptr::null_mut(), device.as_raw()) }
        .check()
        .map_err(explain)?;
    let context = Context::new(device);
    // SAFETY: this balances the retain above, and `context` holds its own.
    unsafe { raw::cuDevicePrimaryCtxRelease_v2(device.as_raw()) };
    context.map_err(|error| explain(error.into()))
}

/// Compiles PTX for the current context.
pub fn load_module(ptx: &str) -> Result<Module> {
    let ptx = CString::new(ptx).map_err(|_| Error::Device("the PTX has a zero byte".to_owned()))?;
    Module::from_ptx_cstr(&ptx, &[]).map_err(|error| {
        let status = match error {
            CudaError::UnknownError => load_again(&ptx).err().unwrap_or(error.into()),
            error => error.into(),
        };
        status.during("loading the kernels")
    })
}

/// Repeats a load that failed, for the code that `cust` dropped.
fn load_again(ptx: &CStr) -> Result<(), Status> {
    let mut module = ptr::null_mut();
    // SAFETY: `ptx` is a C string, and a module that does load is unloaded at once.
    unsafe {
        raw::cuModuleLoadData(&mut module, ptx.as_ptr().cast()).check()?;
        raw::cuModuleUnload(module).check()
    }
}
