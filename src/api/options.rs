use cellgraph_host::backend::Options;

use super::{Algorithm, Device};

/// How and where an [`Engine`](crate::Engine) works. No option changes a result.
///
/// ```
/// use cellgraph::{Device, Engine, EngineOptions};
///
/// let engine = Engine::with_options(&EngineOptions::new().device(Device::Cpu).threads(1))?;
/// assert_eq!(engine.device(), Device::Cpu);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct EngineOptions(pub(crate) Options);

impl EngineOptions {
    /// [`Algorithm::Split`] on [`Device::Auto`].
    pub fn new() -> Self {
        Self::default()
    }

    /// How the edges are found.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self(Options { algorithm, ..self.0 })
    }

    /// Where the work runs.
    pub fn device(self, device: Device) -> Self {
        Self(Options { device, ..self.0 })
    }

    /// The number of CPU threads. Without it, the engine shares rayon's current pool.
    pub fn threads(self, threads: usize) -> Self {
        Self(Options { threads: Some(threads), ..self.0 })
    }

    /// The pivots of [`Algorithm::Heuristic`]; by default 3 on the CPU and 5 on a GPU.
    pub fn pivots(self, pivots: usize) -> Self {
        Self(Options { pivots: Some(pivots), ..self.0 })
    }

    /// The bits in one digit of the trie, from 1 to 8; by default 8.
    pub fn radix_bits(self, radix_bits: u32) -> Self {
        Self(Options { radix_bits, ..self.0 })
    }

    /// The GPU threads in a block, a multiple of 32.
    pub fn block_size(self, threads: u32) -> Self {
        Self(Options { block_size: Some(threads), ..self.0 })
    }

    /// The GPU blocks in a grid.
    pub fn grid_size(self, blocks: u32) -> Self {
        Self(Options { grid_size: Some(blocks), ..self.0 })
    }

    /// The most bytes to hold on the device. [`Algorithm::Split`] does larger input in parts.
    pub fn device_memory(self, bytes: u64) -> Self {
        Self(Options { device_memory: Some(bytes), ..self.0 })
    }
}
