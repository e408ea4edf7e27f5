//! `cellgraph bench`.

use std::fs;
use std::path::PathBuf;

use cellgraph_host::engine::Algorithm;
use cellgraph_host::experiments::{self, EXPERIMENTS, Report, Settings};
use cellgraph_host::formats::output::Outputs;
use cellgraph_host::{Error, Result};
use clap::Args;

use super::Answer;
use crate::arguments::EngineArguments;
use crate::report;

const EXAMPLES: &str = "\
The CPU and a GPU give times; the emulator gives counts. An engine option holds in every
experiment that does not vary it.

Examples:
  cellgraph bench --device cuda
  cellgraph bench --device emulator -o counts
  cellgraph bench --vectors 1000000 --length 256";

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("algorithm", |option| option.hide(true)))]
pub struct Arguments {
    /// The folder for report.txt, results.csv and the SVG plots
    #[arg(short, long, value_name = "FOLDER", default_value = "cellgraph-bench")]
    output: PathBuf,
    /// The most vectors [default: 44000 as in the paper; 4000 on the emulator]
    #[arg(long, visible_alias = "samples", value_name = "N")]
    vectors: Option<usize>,
    /// The most vectors for `naive` and `heuristic`
    #[arg(long, value_name = "N", default_value_t = 44_000)]
    pairwise_vectors: usize,
    /// The bits in a vector
    #[arg(long, value_name = "L", default_value_t = 96)]
    length: usize,
    /// Timed runs of each case that takes under a second; the median counts
    #[arg(long, value_name = "N", default_value_t = 3)]
    repeats: usize,
    /// Chooses the vectors
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    engine: EngineArguments,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        if self.engine.options().algorithm != Algorithm::default() {
            return Err(Error::input("`bench` compares all the algorithms: drop --algorithm"));
        }
        let is_new = !self.output.exists();
        fs::create_dir_all(&self.output).map_err(|error| {
            Error::input(format!("cannot make this folder: {error}")).in_file(&self.output)
        })?;
        let results = self.measure_and_save().inspect_err(|_| {
            if is_new {
                let _ = fs::remove_dir(&self.output);
            }
        })?;
        match json {
            true => report::print_json(&results)?,
            false => report::print(|out| write!(out, "{results}"))?,
        }
        report::remark(&format!("The report, CSV and plots are in {}", self.output.display()));
        Ok(Answer::Yes)
    }

    fn measure_and_save(&self) -> Result<Report> {
        let mut outputs = Outputs::default();
        let mut reserve = |name: &str| outputs.reserve(&self.output.join(name), &[]);
        let (text, csv) = (reserve("report.txt")?, reserve("results.csv")?);
        let plots = EXPERIMENTS.iter().map(|name| reserve(&format!("{name}.svg")));
        let plots = plots.collect::<Result<Vec<_>>>()?;

        let Self { vectors, pairwise_vectors, length, repeats, seed, .. } = *self;
        let settings = Settings { vectors, pairwise_vectors, length, repeats, seed };
        let results = experiments::run(&settings, &self.engine.options(), crate::PTX)?;

        text.write_bytes(results.to_string().as_bytes())?;
        csv.write_bytes(results.csv().as_bytes())?;
        for (plot, experiment) in plots.iter().zip(&results.experiments) {
            plot.write_bytes(results.svg(experiment).as_bytes())?;
        }
        outputs.commit().map(|()| results)
    }
}
