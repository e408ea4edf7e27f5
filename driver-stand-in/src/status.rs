//! The driver's result codes, named as in `cuda.h` but without `CUDA_ERROR_`.

use std::ffi::{CStr, c_uint};

use cellgraph_emulator::{Error, FaultKind};

/// A `CUresult`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Status(pub c_uint);

impl Status {
    pub const SUCCESS: Self = Self(0);
    pub const INVALID_VALUE: Self = Self(1);
    pub const OUT_OF_MEMORY: Self = Self(2);
    pub const NOT_INITIALIZED: Self = Self(3);
    pub const NO_DEVICE: Self = Self(100);
    pub const INVALID_DEVICE: Self = Self(101);
    pub const INVALID_CONTEXT: Self = Self(201);
    pub const INVALID_PTX: Self = Self(218);
    pub const INVALID_HANDLE: Self = Self(400);
    pub const NOT_FOUND: Self = Self(500);
    pub const ILLEGAL_ADDRESS: Self = Self(700);
    pub const MISALIGNED_ADDRESS: Self = Self(716);
    pub const LAUNCH_FAILED: Self = Self(719);
    pub const NOT_SUPPORTED: Self = Self(801);

    pub fn text(self) -> Option<&'static CStr> {
        Some(match self {
            Self::SUCCESS => c"no error",
            Self::INVALID_VALUE => c"an argument is wrong",
            Self::OUT_OF_MEMORY => c"the device is full",
            Self::NOT_INITIALIZED => c"cuInit has not succeeded",
            Self::NO_DEVICE => c"there is no device",
            Self::INVALID_DEVICE => c"there is no device of that number",
            Self::INVALID_CONTEXT => c"no live context is current",
            Self::INVALID_PTX => c"the PTX does not compile",
            Self::INVALID_HANDLE => c"a handle is stale",
            Self::NOT_FOUND => c"there is no such name",
            Self::ILLEGAL_ADDRESS => c"an address is out of range",
            Self::MISALIGNED_ADDRESS => c"an address is misaligned",
            Self::LAUNCH_FAILED => c"the launch was aborted",
            Self::NOT_SUPPORTED => c"the stand-in cannot do that",
            _ => return None,
        })
    }
}

/// The code has no room for the emulator's report, so that is printed.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::OutOfMemory { .. } => return Self::OUT_OF_MEMORY,
            Error::Ptx { .. } => Self::INVALID_PTX,
            Error::UnknownKernel(_) => Self::NOT_FOUND,
            Error::Launch { .. } | Error::Host { .. } => Self::INVALID_VALUE,
            Error::Fault(fault) => match fault.kind {
                FaultKind::OutOfBounds | FaultKind::UseAfterFree => Self::ILLEGAL_ADDRESS,
                FaultKind::Misaligned => Self::MISALIGNED_ADDRESS,
                _ => Self::LAUNCH_FAILED,
            },
        };
        eprintln!("stand-in: {error}");
        status
    }
}
