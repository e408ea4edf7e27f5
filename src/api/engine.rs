use std::fmt;
use std::sync::Arc;

use super::{Account, Algorithm, Availability, Device, EngineOptions, Result};

pub(crate) const PTX: &str = include_str!(concat!(env!("OUT_DIR"), "/kernels.ptx"));

/// Builds and searches cell graphs on one device. A clone shares the device and the threads.
///
/// ```
/// use cellgraph::{Engine, Vectors};
///
/// let engine = Engine::new()?;
/// let graph = engine.graph(&Vectors::from_words(["00", "01", "11"])?)?;
/// assert_eq!(engine.route(&graph, 2, 0)?, Some(vec![2, 1, 0]));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(pub(crate) Arc<cellgraph_host::Engine>);

impl Engine {
    /// The fastest algorithm. Large inputs go to a GPU where there is one, and the rest to the CPU.
    pub fn new() -> Result<Self> {
        Self::with_options(&EngineOptions::new())
    }

    /// Fails if an option is out of range, or if the device that it names cannot be used.
    pub fn with_options(options: &EngineOptions) -> Result<Self> {
        Ok(Self(Arc::new(cellgraph_host::Engine::new(options.0.clone(), PTX)?)))
    }

    /// The device that large inputs get; never [`Device::Auto`]. This may start the GPU's driver.
    pub fn device(&self) -> Device {
        self.0.device()
    }

    /// How it finds edges.
    pub fn algorithm(&self) -> Algorithm {
        self.0.options().algorithm
    }

    /// Does `work`, and books its time under a stage of the [`Account`].
    #[doc(hidden)]
    pub fn time<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        self.0.meter().time(stage, work)
    }

    /// What the stages took since this was last called, in this engine and its clones.
    pub fn take_account(&self) -> Account {
        Account::take(&self.0)
    }
}

/// The CPU, each GPU and the emulator, and why any cannot be used.
pub fn devices() -> Vec<Availability> {
    cellgraph_host::gpu::device::survey(PTX)
}

impl fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Engine")
            .field("device", &self.0.options().device)
            .finish_non_exhaustive()
    }
}
