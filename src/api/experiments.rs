use std::path::Path;
use std::{fmt, fs};

use cellgraph_formats::output::Outputs;
use serde::Serialize;

use super::engine::PTX;
use super::{EngineOptions, Error, Result};
use crate::experiments::{self, EXPERIMENTS, Settings};

/// The sizes of the paper's experiments.
///
/// ```no_run
/// use cellgraph::{EngineOptions, ExperimentOptions};
///
/// ExperimentOptions::new().vectors(10_000).run(&EngineOptions::new(), "results")?;
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ExperimentOptions(Settings);

/// The experiments' results. It displays as tables, and serialises as `bench --json` prints it.
///
/// ```no_run
/// use cellgraph::{EngineOptions, ExperimentOptions};
///
/// let report = ExperimentOptions::new().run(&EngineOptions::new(), "results")?;
/// println!("{report}");
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Debug, Serialize)]
pub struct Report(experiments::Report);

impl ExperimentOptions {
    /// The paper's sizes: 44,000 vectors of 96 bits, or 4,000 on the emulator.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most vectors.
    pub fn vectors(self, vectors: usize) -> Self {
        Self(Settings { vectors: Some(vectors), ..self.0 })
    }

    /// The most vectors for the algorithms that go through all pairs.
    pub fn pairwise_vectors(self, pairwise_vectors: usize) -> Self {
        Self(Settings { pairwise_vectors, ..self.0 })
    }

    /// The bits in a vector.
    pub fn length(self, length: usize) -> Self {
        Self(Settings { length, ..self.0 })
    }

    /// The timed runs of each case that takes under a second. The median counts.
    pub fn repeats(self, repeats: usize) -> Self {
        Self(Settings { repeats, ..self.0 })
    }

    /// Chooses the vectors.
    pub fn seed(self, seed: u64) -> Self {
        Self(Settings { seed, ..self.0 })
    }

    /// Runs the experiments, and writes the report, its CSV and its plots to a folder. An option of
    /// `engine` holds in every experiment that does not vary it.
    pub fn run(&self, engine: &EngineOptions, folder: impl AsRef<Path>) -> Result<Report> {
        let folder = folder.as_ref();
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
        let results = experiments::run(&self.0, &engine.0, PTX)?;
        text.write_bytes(results.to_string().as_bytes())?;
        csv.write_bytes(results.csv().as_bytes())?;
        for (plot, experiment) in plots.iter().zip(&results.experiments) {
            plot.write_bytes(results.svg(experiment).as_bytes())?;
        }
        outputs.commit().map(|()| Report(results))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
