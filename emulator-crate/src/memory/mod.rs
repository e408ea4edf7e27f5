//! Memory that remembers who touched it, and so can tell a faulty access.

pub mod address;
mod global;
mod page;
mod pinned;
mod region;
mod timeline;
pub mod traffic;

pub use global::Global;
pub use page::{Page, Touch};
pub use pinned::Pinned;
pub use region::Region;
pub use timeline::{Stamp, Timeline};

use crate::FaultKind;

/// Why an access is refused.
#[derive(Clone, Copy)]
pub enum Violation {
    Unmapped,
    Freed,
    ReadOnly,
    Misaligned,
    Outside { offset: u64, size: usize },
    NeverWritten,
    Race { earlier: Stamp, wrote: bool },
}

impl Violation {
    /// Fails unless `bytes` bytes at `offset` lie within `size`.
    #[inline(always)]
    pub fn check_bounds(offset: u64, bytes: usize, size: usize) -> Result<usize, Self> {
        match size.checked_sub(bytes) {
            Some(last) if offset <= last as u64 => Ok(offset as usize),
            _ => Err(Self::Outside { offset, size }),
        }
    }

    /// The class of the fault, and words that go on from a description of the access.
    pub fn explain(self) -> (FaultKind, String) {
        let (kind, words) = match self {
            Self::Unmapped => (FaultKind::OutOfBounds, "is in nothing that was allocated"),
            Self::Freed => (FaultKind::UseAfterFree, "is in an allocation that was freed"),
            Self::ReadOnly => (FaultKind::OutOfBounds, "is in the kernel's read-only parameters"),
            Self::Misaligned => (FaultKind::Misaligned, "is not aligned to its size"),
            Self::NeverWritten => (FaultKind::NeverWritten, "has a byte that was never written"),
            Self::Race { wrote: true, .. } => (FaultKind::Race, "is not ordered after a write"),
            Self::Race { wrote: false, .. } => (FaultKind::Race, "is not ordered after a read"),
            Self::Outside { offset, size } => {
                let words = format!("is at offset {} of {size} bytes", offset as i64);
                return (FaultKind::OutOfBounds, words);
            }
        };
        (kind, words.to_owned())
    }
}

/// Reads a little-endian value of 1, 2, 4 or 8 bytes from the start of `memory`.
#[inline(always)]
pub fn load(memory: &[u8], bytes: usize) -> u64 {
    #[inline(always)]
    fn first<const N: usize>(memory: &[u8]) -> u64 {
        let mut value = [0; 8];
        value[..N].copy_from_slice(&memory[..N]);
        u64::from_le_bytes(value)
    }
    match bytes {
        8 => first::<8>(memory),
        4 => first::<4>(memory),
        2 => first::<2>(memory),
        _ => first::<1>(memory),
    }
}

/// Writes the low 1, 2, 4 or 8 bytes of a value to the start of `memory`.
#[inline(always)]
pub fn store(memory: &mut [u8], bytes: usize, value: u64) {
    let value = value.to_le_bytes();
    match bytes {
        8 => memory[..8].copy_from_slice(&value),
        4 => memory[..4].copy_from_slice(&value[..4]),
        2 => memory[..2].copy_from_slice(&value[..2]),
        _ => memory[0] = value[0],
    }
}
