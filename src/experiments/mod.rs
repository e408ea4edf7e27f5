//! The paper's experiments, repeated on the chosen device and checked against the CPU.

mod chart;
mod claims;
mod report;
mod sweeps;
mod table;
mod trial;
mod workload;

pub use report::{Claim, Experiment, Point, Report, Series, Unit};

use cellgraph_base::Result;
use cellgraph_host::Engine;
use cellgraph_host::backend::{Device, Options, within};
use cellgraph_host::gpu::device::survey;
use sweeps::Sweeps;
use trial::Laboratory;

const MAX_VECTORS: usize = 100_000_000;
const MAX_LENGTH: usize = 1 << 16;
const MAX_REPEATS: usize = 1000;

/// The sizes of the experiments.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The most vectors. `None` is the paper's 44,000, or 4,000 on the emulator.
    pub vectors: Option<usize>,
    pub length: usize,
    /// The most vectors for `naive` and `heuristic`, whose work grows with the square.
    pub pairwise_vectors: usize,
    /// How often a run is timed. The median counts.
    pub repeats: usize,
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { vectors: None, length: 96, pairwise_vectors: 44_000, repeats: 3, seed: 1 }
    }
}

impl Settings {
    fn check(&self) -> Result<()> {
        let limits = [
            ("the number of vectors", self.vectors, MAX_VECTORS),
            ("the number of vectors compared in pairs", Some(self.pairwise_vectors), MAX_VECTORS),
            ("the length", Some(self.length), MAX_LENGTH),
            ("the number of repeats", Some(self.repeats), MAX_REPEATS),
        ];
        limits.into_iter().try_for_each(|(what, value, most)| within(what, value, 1, most))
    }
}

/// The name of each experiment on any device, in order.
pub const EXPERIMENTS: [&str; 5] = ["launch", "pivots", "stages", "vectors", "length"];

/// Runs every experiment. What an experiment does not vary comes from `options`.
///
/// Fails if any run builds another graph than the CPU does.
pub fn run(settings: &Settings, options: &Options, ptx: &'static str) -> Result<Report> {
    settings.check()?;
    // While this engine lives, a GPU keeps its context from one run to the next.
    let engine = Engine::new(options.clone(), ptx)?;
    let device = engine.device();
    let (unit, vectors) = match device {
        Device::Emulator => (Unit::Instructions, 4000),
        _ => (Unit::Seconds, 44_000),
    };
    let vectors = settings.vectors.unwrap_or(vectors);
    let mut sweeps = Sweeps {
        laboratory: Laboratory::new(settings, ptx),
        options: Options { device, ..options.clone() },
        threads: engine.install(rayon::current_num_threads),
        vectors,
        pairwise_vectors: settings.pairwise_vectors.min(vectors),
        length: settings.length,
    };
    let experiments = sweeps.run()?;
    let mut usable = engine.install(|| survey(ptx)).into_iter().filter(|found| found.usable);
    let hardware = usable.find(|found| found.device == device.to_string());
    Ok(Report {
        device: device.to_string(),
        hardware: hardware.map(|found| found.detail).unwrap_or_default(),
        unit,
        checked_runs: sweeps.laboratory.checked_runs(),
        claims: claims::weigh(&experiments, device),
        experiments: experiments.into(),
    })
}
