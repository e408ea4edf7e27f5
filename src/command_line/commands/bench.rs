//! `cellgraph bench`.

use std::path::PathBuf;

use cellgraph::{Algorithm, EngineOptions, Error, ExperimentOptions, Result};
use clap::Args;

use super::Answer;
use crate::command_line::arguments::{EngineArguments, With};
use crate::command_line::report;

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
    #[arg(long, value_name = "N")]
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
        if self.engine.algorithm != Algorithm::default() {
            return Err(Error::input("`bench` compares all the algorithms: drop --algorithm"));
        }
        let results = ExperimentOptions::new()
            .with(self.vectors, ExperimentOptions::vectors)
            .pairwise_vectors(self.pairwise_vectors)
            .length(self.length)
            .repeats(self.repeats)
            .seed(self.seed)
            .run(
                &self.engine.options().with(self.engine.threads, EngineOptions::threads),
                &self.output,
            )?;
        match json {
            true => report::print_json(&results)?,
            false => report::print(|out| write!(out, "{results}"))?,
        }
        report::remark(&format!("The report, CSV and plots are in {}", self.output.display()));
        Ok(Answer::Yes)
    }
}
