//! The paper's experiments, repeated on the chosen device and checked against the CPU.

mod chart;
mod claims;
mod report;
mod sweeps;
mod table;
mod trial;
mod workload;

pub use report::{Claim, Experiment, Point, Report, Series, Unit};

use std::fs;
use std::path::Path;

use cellgraph_formats::output::Outputs;
use cellgraph_host::Engine;
use cellgraph_host::backend::{Device, Options, within};
use cellgraph_host::gpu::device::survey;

use crate::{EngineOptions, Error, PTX, Result};
use sweeps::{EXPERIMENTS, Sweeps};
use trial::Laboratory;
pub use trial::Settings;

const MAX_VECTORS: usize = 100_000_000;
const MAX_LENGTH: usize = 1 << 16;
const MAX_REPEATS: usize = 1000;

impl Settings {
    /// Runs the experiments, and writes the report, its CSV and its plots to a folder. An option of
    /// `engine` holds in every experiment that does not vary it.
    pub fn run(&self, engine: &EngineOptions, folder: &Path) -> Result<Report> {
        self.check()?;
        let is_new = !folder.exists();
        fs::create_dir_all(folder).map_err(|error| {
            Error::input(format!("cannot make this folder: {error}")).in_file(folder)
        })?;
        self.measure_and_save(engine, folder).inspect_err(|_| {
            if is_new {
                let _ = fs::remove_dir(folder);
            }
        })
    }

    fn measure_and_save(&self, engine: &EngineOptions, folder: &Path) -> Result<Report> {
        let mut outputs = Outputs::default();
        let mut reserve = |name: &str| outputs.reserve(&folder.join(name), &[]);
        let (text, csv) = (reserve("report.txt")?, reserve("results.csv")?);
        let plots = EXPERIMENTS.iter().map(|name| reserve(&format!("{name}.svg")));
        let plots = plots.collect::<Result<Vec<_>>>()?;
        let results = measure(self, &engine.0)?;
        text.write_bytes(results.to_string().as_bytes())?;
        csv.write_bytes(results.csv().as_bytes())?;
        for (plot, experiment) in plots.iter().zip(&results.experiments) {
            plot.write_bytes(results.svg(experiment).as_bytes())?;
        }
        outputs.commit().map(|()| results)
    }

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

/// Runs every experiment. What an experiment does not vary comes from `options`.
///
/// Fails if any run builds another graph than the CPU does.
fn measure(settings: &Settings, options: &Options) -> Result<Report> {
    // While this engine lives, a GPU keeps its context from one run to the next.
    let engine = Engine::new(options.clone(), PTX)?;
    let device = engine.device();
    let (unit, vectors) = match device {
        Device::Emulator => (Unit::Instructions, 4000),
        _ => (Unit::Seconds, 44_000),
    };
    let vectors = settings.vectors.unwrap_or(vectors);
    let mut sweeps = Sweeps {
        laboratory: Laboratory::new(settings, PTX),
        options: Options { device, ..options.clone() },
        threads: engine.install(rayon::current_num_threads),
        vectors,
        pairwise_vectors: settings.pairwise_vectors.min(vectors),
        length: settings.length,
    };
    let experiments = sweeps.run()?;
    let mut usable = engine.install(|| survey(PTX)).into_iter().filter(|found| found.usable);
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
