//! How and where graphs are built. No option changes the result.

use std::fmt;

use crate::{Error, Result};

const MAX_THREADS: usize = 4096;
const MAX_PIVOTS: usize = 64;
const MAX_BLOCK_SIZE: u32 = 1024;
const MAX_GRID_SIZE: u32 = i32::MAX as u32;

/// How the edges are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Compares all pairs.
    Naive,
    /// Compares the pairs that their distances to a few pivots do not rule out.
    Heuristic,
    /// Looks up every possible neighbour in a trie.
    Tree,
    /// Groups by one half of the positions and searches the other, recursively. The fastest.
    #[default]
    Split,
}

/// Where the work runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// A GPU for large inputs where there is one, else the CPU; never the emulator.
    #[default]
    Auto,
    /// The CPU's threads and vector instructions.
    Cpu,
    /// An NVIDIA GPU. Needs the cargo feature `cuda`.
    Cuda,
    /// The GPU kernels, interpreted on the CPU: slow, but checked and counted.
    Emulator,
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Device {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    pub algorithm: Algorithm,
    pub device: Device,
    /// For `heuristic`. `None` is the device's default: 3 on the CPU, 5 on a GPU.
    pub pivots: Option<usize>,
    /// The bits in one digit of the trie.
    pub radix_bits: u32,
    /// `None` is one for each core.
    pub threads: Option<usize>,
    pub block_size: Option<u32>,
    pub grid_size: Option<u32>,
    /// The most bytes to hold on the device at once.
    pub device_memory: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            device: Device::default(),
            pivots: None,
            radix_bits: 8,
            threads: None,
            block_size: None,
            grid_size: None,
            device_memory: None,
        }
    }
}

impl Options {
    pub fn check(&self) -> Result<()> {
        within("the number of pivots", self.pivots, 0, MAX_PIVOTS)?;
        within("the number of radix bits", Some(self.radix_bits), 1, 8)?;
        within("the number of threads", self.threads, 1, MAX_THREADS)?;
        within("the grid size", self.grid_size, 1, MAX_GRID_SIZE)?;
        within("the block size", self.block_size, 32, MAX_BLOCK_SIZE)?;
        match self.block_size {
            Some(size) if !size.is_multiple_of(32) => {
                Err(Error::input(format!("the block size must be a multiple of 32, not {size}")))
            }
            _ => Ok(()),
        }
    }
}

/// Refuses a setting outside `low..=high`.
pub fn within<T: PartialOrd + fmt::Display>(
    what: &str,
    value: Option<T>,
    low: T,
    high: T,
) -> Result<()> {
    match value {
        Some(value) if value < low || value > high => {
            Err(Error::input(format!("{what} must be from {low} to {high}, not {value}")))
        }
        _ => Ok(()),
    }
}
