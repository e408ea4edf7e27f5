//! `cellgraph lookup`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use cellgraph::{Engine, Error, Outputs, Result};
use clap::Args;
use serde::Serialize;

use super::Answer;
use crate::arguments::{EngineArguments, InputArguments};
use crate::report::{self, Account};

const EXAMPLES: &str = "\
Examples:
  cellgraph lookup barcodes.txt reads.txt
  echo 0110 | cellgraph lookup graph.npz -";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArguments,
    /// The vectors to look up, in any of the vector formats
    #[arg(help_heading = None)]
    queries: PathBuf,
    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Serialize)]
struct Summary {
    cells: usize,
    queries: usize,
    found: usize,
    /// Each query's cell, or -1.
    results: Vec<i64>,
    #[serde(flatten)]
    account: Account,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        if self.input.path == Path::new("-") && self.queries == Path::new("-") {
            return Err(Error::input("INPUT and QUERIES cannot both be standard input"));
        }
        let started = Instant::now();
        let summary = self.look_up(&self.engine.start()?, started)?;
        match json {
            true => report::print_json(&summary)?,
            false => report::print(|out| {
                summary.results.iter().try_for_each(|cell| writeln!(out, "{cell}"))
            })?,
        }
        Ok(Answer::Yes)
    }

    fn look_up(&self, engine: &Engine, started: Instant) -> Result<Summary> {
        let mut outputs = Outputs::new();
        let options = outputs.build_options().edges(false);
        let graph = self.input.build(engine, &mut outputs, options)?.graph;
        let numbers = engine
            .dictionary_of(&graph)?
            .look_up_file(&self.queries, &self.input.read_options())?;
        Ok(Summary {
            cells: graph.cells().len(),
            queries: numbers.len(),
            found: numbers.iter().flatten().count(),
            results: numbers.iter().map(|cell| cell.map_or(-1, i64::from)).collect(),
            account: Account::close(engine, started),
        })
    }
}
