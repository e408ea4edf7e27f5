use cellgraph_host::backend::meter;
use serde::Serialize;

use super::Device;

/// Where an engine's time went: see [`Engine::take_account`](super::Engine::take_account).
///
/// ```
/// use cellgraph::{Device, Engine, Vectors};
///
/// let engine = Engine::new()?;
/// engine.graph(&Vectors::from_words(["00", "01", "11"])?)?;
/// assert_eq!(engine.take_account().device, Device::Cpu);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Account {
    /// The device that was named. Under `auto`, the GPU if it has had any work, and else the CPU.
    pub device: Device,
    /// The stages, in the order in which they first ended.
    pub stages: Vec<Stage>,
    /// All the engine's work so far. Only the emulator counts it.
    pub cost: Option<Cost>,
    /// The same work, by the name of the kernel that did it.
    pub kernels: Vec<(String, Cost)>,
}

/// The totals of one stage, such as `cells` or `edges`.
///
/// ```
/// let engine = cellgraph::Engine::new()?;
/// engine.graph(&cellgraph::Vectors::from_words(["00", "01"])?)?;
/// assert!(engine.take_account().stages.iter().any(|stage| stage.name == "edges"));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// Its name.
    pub name: &'static str,
    /// The time that it took.
    pub seconds: f64,
    /// Its work, on the emulator.
    pub cost: Option<Cost>,
}

/// Work as the emulator counts it. It serialises as an object of counts, which are not times.
///
/// ```
/// use cellgraph::{Device, Engine, EngineOptions, Vectors};
///
/// let engine = Engine::with_options(&EngineOptions::new().device(Device::Emulator))?;
/// engine.graph(&Vectors::from_words(["00", "01", "11"])?)?;
/// assert!(engine.take_account().cost.unwrap().get("launches") > Some(0));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Cost(meter::Cost);

impl Cost {
    /// One count, by its key in the command line's JSON, such as `launches`.
    pub fn get(&self, key: &str) -> Option<u64> {
        serde_json::to_value(self).ok()?.get(key)?.as_u64()
    }
}

impl Account {
    pub(super) fn take(engine: &cellgraph_host::Engine) -> Self {
        let whole = engine.meter().take().into_iter().filter(|stage| !stage.is_part());
        let stage =
            |meter::Stage { name, seconds, cost }| Stage { name, seconds, cost: cost.map(Cost) };
        let kernels = engine.cost_by_kernel().into_iter().map(|(name, cost)| (name, Cost(cost)));
        Self {
            device: engine.device_in_use(),
            stages: whole.map(stage).collect(),
            cost: engine.cost().map(Cost),
            kernels: kernels.collect(),
        }
    }
}
