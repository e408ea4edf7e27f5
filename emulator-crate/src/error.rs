//! What can go wrong, in the PTX, in a call from the host, or in a running kernel.

use std::fmt;

/// The result of a call to the emulator.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call to the emulator failed.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The PTX is malformed, or uses something that the emulator does not know.
    #[error("PTX line {line}: {cause}")]
    Ptx {
        /// The line, counted from 1.
        line: u32,
        /// What is wrong there.
        cause: String,
    },
    /// The module has no kernel of this name.
    #[error("the PTX has no kernel named `{0}`")]
    UnknownKernel(String),
    /// A GPU would refuse this grid, block or parameter.
    #[error("cannot launch `{kernel}`: {cause}")]
    Launch {
        /// The kernel's name.
        kernel: String,
        /// What is refused.
        cause: String,
    },
    /// The emulated device is full.
    #[error("out of device memory: {requested} bytes wanted, {free} free")]
    OutOfMemory {
        /// The size asked for.
        requested: usize,
        /// What was left.
        free: usize,
    },
    /// The host read, wrote or freed memory that it must not.
    #[error("{kind} by the host: {detail}")]
    Host {
        /// The class of mistake.
        kind: FaultKind,
        /// The address and what is there.
        detail: String,
    },
    /// A kernel did something that is undefined or fatal on a GPU.
    #[error("{0}")]
    Fault(Box<Fault>),
}

impl Error {
    pub(crate) fn ptx(line: u32, cause: impl Into<String>) -> Self {
        Self::Ptx { line, cause: cause.into() }
    }
}

/// The first fault of a launch, and where it happened.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{kind} in kernel `{kernel}`, block {block}, thread {thread}, PTX line {line}: {detail}")]
pub struct Fault {
    /// The class of fault.
    pub kind: FaultKind,
    /// The kernel's name.
    pub kernel: String,
    /// The block's index in the grid.
    pub block: u32,
    /// The thread's index in its block.
    pub thread: u32,
    /// The PTX line, counted from 1.
    pub line: u32,
    /// The address or the other thread involved.
    pub detail: String,
}

/// The classes of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// An access outside every allocation and variable that the instruction may touch.
    OutOfBounds,
    /// An address that is not a multiple of the size of the access.
    Misaligned,
    /// An access to memory that was freed, or a second free.
    UseAfterFree,
    /// A read of global or shared memory that nothing has written.
    NeverWritten,
    /// Two threads touch one byte, one of them writes, and nothing orders them.
    Race,
    /// Threads that must meet at a barrier, shuffle or vote never do.
    DivergentBarrier,
    /// Memory is used while a copy or a kernel on another stream may still be at work on it.
    Unfinished,
    /// A `trap` instruction, which is what a Rust panic becomes.
    Trap,
}

impl fmt::Display for FaultKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::OutOfBounds => "access out of bounds",
            Self::Misaligned => "misaligned access",
            Self::UseAfterFree => "use after free",
            Self::NeverWritten => "read of memory never written",
            Self::Race => "data race",
            Self::DivergentBarrier => "divergent barrier",
            Self::Unfinished => "missing wait",
            Self::Trap => "trap",
        })
    }
}
