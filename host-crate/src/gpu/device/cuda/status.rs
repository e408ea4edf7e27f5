//! The driver's result codes, and what they mean to a user.

use std::ffi::{CStr, c_uint};
use std::ptr;

use cust::error::CudaError;

use super::forward;
use crate::Error;
use crate::gpu::device::library;

/// The actions in which a lack of memory is not the GPU's.
pub const LOOKING: &str = "looking for a GPU";
pub const PINNING: &str = "pinning memory of the host";

/// A `CUresult`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Status(c_uint);

impl From<CudaError> for Status {
    fn from(error: CudaError) -> Self {
        if error == CudaError::UnknownError {
            forward::last_failure()
        } else {
            Self(error as c_uint)
        }
    }
}

impl Status {
    pub const SUCCESS: Self = Self(0);
    pub const OUT_OF_MEMORY: Self = Self(2);
    const STUB_LIBRARY: Self = Self(34);
    const DEVICE_UNAVAILABLE: Self = Self(46);
    pub const NO_DEVICE: Self = Self(100);
    const JIT_COMPILER_NOT_FOUND: Self = Self(221);
    const UNSUPPORTED_PTX_VERSION: Self = Self(222);
    pub const NOT_FOUND: Self = Self(500);
    const ILLEGAL_ADDRESS: Self = Self(700);
    const LAUNCH_OUT_OF_RESOURCES: Self = Self(701);
    const LAUNCH_TIMEOUT: Self = Self(702);
    const HARDWARE_STACK_ERROR: Self = Self(714);
    const LAUNCH_FAILED: Self = Self(719);
    const SYSTEM_DRIVER_MISMATCH: Self = Self(803);
    const COMPAT_NOT_SUPPORTED_ON_DEVICE: Self = Self(804);
    pub const UNKNOWN: Self = Self(999);

    /// For the result of a function of [`forward`].
    pub fn check(self) -> Result<(), Self> {
        if self == Self::SUCCESS { Ok(()) } else { Err(forward::last_failure()) }
    }

    /// Whether this comes from a kernel that ran earlier, and not from the call that returned it.
    pub fn is_kernel_fault(self) -> bool {
        matches!(self, Self::ILLEGAL_ADDRESS | Self::LAUNCH_TIMEOUT)
            || (Self::HARDWARE_STACK_ERROR.0..=Self::LAUNCH_FAILED.0).contains(&self.0)
    }

    /// The error for this code, met during `action`.
    pub fn during(self, action: &str) -> Error {
        if library::driver().is_none() {
            let name = library::NAME;
            return Error::Device(format!("no NVIDIA driver is installed: {name} does not load"));
        }
        let message = format!("{} (CUDA error {} while {action})", self.cause(action), self.0);
        if self == Self::OUT_OF_MEMORY { Error::Memory(message) } else { Error::Device(message) }
    }

    fn cause(self, action: &str) -> String {
        match self {
            Self::OUT_OF_MEMORY if action == LOOKING => {
                "the NVIDIA driver could not reserve the addresses that it starts with: lift any \
                 limit on the address space (ulimit -v)"
            }
            Self::OUT_OF_MEMORY if action == PINNING => {
                "the host has no memory left to pin for copies to and from the GPU"
            }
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
            Self::COMPAT_NOT_SUPPORTED_ON_DEVICE => {
                "the libcuda.so.1 that was loaded is CUDA's forward-compatibility library, which \
                 this GPU does not support: take its `compat` folder out of the library path, or \
                 update the NVIDIA driver"
            }
            Self::SYSTEM_DRIVER_MISMATCH => {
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
        if unsafe { forward::cuGetErrorString(self, &mut text) } != Self::SUCCESS || text.is_null()
        {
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
