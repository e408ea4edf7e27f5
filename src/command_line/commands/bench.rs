//! `cellgraph bench`.

use std::path::PathBuf;

use cellgraph::{Algorithm, EngineOptions, Error, Result};
use clap::Args;

use super::Answer;
use crate::command_line::arguments::{EngineArguments, With};
use crate::command_line::report;
pub use crate::experiments::Settings;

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
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    engine: EngineArguments,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        if self.engine.algorithm != Algorithm::default() {
            return Err(Error::input("`bench` compares all the algorithms: drop --algorithm"));
        }
        let options = self.engine.options().with(self.engine.threads, EngineOptions::threads);
        let results = self.settings.run(&options, &self.output)?;
        match json {
            true => report::print_json(&results)?,
            false => report::print(|out| write!(out, "{results}"))?,
        }
        report::remark(&format!("The report, CSV and plots are in {}", self.output.display()));
        Ok(Answer::Yes)
    }
}
