//! `cellgraph lookup`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use cellgraph::{Content, Engine, Error, Graph, Outputs, Result, SearchOptions};
use clap::Args;
use serde::Serialize;

use super::Answer;
use crate::command_line::arguments::{EngineArguments, InputArguments};
use crate::command_line::report::{self, Account, Style};

const EXAMPLES: &str = "\
Examples:
  cellgraph lookup barcodes.txt reads.txt
  cellgraph lookup known.npy new.npy --bits 256 --radius 8 --pairs matches.csv
  cellgraph lookup graph.npz states.csv --scene layer.npy --planes --bounds -1,1
  echo 0110 | cellgraph lookup graph.npz -";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArguments,
    /// The vectors to look up, in any of the vector formats
    #[arg(help_heading = None)]
    queries: PathBuf,
    /// Give the nearest cell that differs in at most K positions, the lowest on a tie
    #[arg(long, value_name = "K", default_value_t = 0, help_heading = None)]
    radius: u32,
    /// Write every query, cell and distance within the radius (.npy, .csv, .tsv)
    #[arg(long, value_name = "FILE", help_heading = None)]
    pairs: Option<PathBuf>,
    /// QUERIES are states of this scene or matrix, which the graph came from
    #[arg(long, value_name = "FILE", conflicts_with_all = ["radius", "pairs"], help_heading = None)]
    scene: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Serialize)]
struct Summary {
    cells: usize,
    queries: usize,
    found: usize,
    radius: u32,
    pairs: u64,
    /// The queries with more than one nearest cell.
    ties: usize,
    /// Each query's cell, or -1.
    results: Vec<i64>,
    #[serde(flatten)]
    account: Account,
}

impl Arguments {
    pub fn run(mut self, json: bool) -> Result<Answer> {
        self.input.has_queries = true;
        if self.input.path == Path::new("-") && self.queries == Path::new("-") {
            return Err(Error::input("INPUT and QUERIES cannot both be standard input"));
        }
        let started = Instant::now();
        let (engine, mut outputs) = (self.engine.start()?, self.input.outputs()?);
        outputs.protect(&self.queries)?;
        self.pairs.iter().try_for_each(|path| outputs.add(Content::Pairs, path))?;
        let style = Style::choose(json, &outputs)?;
        let summary = self.look_up(&engine, outputs, started)?;
        match style {
            Style::Json => report::print_json(&summary)?,
            Style::Text => report::print(|out| {
                summary.results.iter().try_for_each(|cell| writeln!(out, "{cell}"))
            })?,
            // The pairs have taken standard output.
            Style::Remark => {}
        }
        Ok(Answer::Yes)
    }

    fn look_up(&self, engine: &Engine, mut outputs: Outputs, started: Instant) -> Result<Summary> {
        if let Some(scene) = &self.scene {
            let (graph, cells) = self.input.locate(engine, scene, &self.queries)?;
            return Ok(Summary::new(&graph, &cells, Account::close(engine, started)));
        }
        let options = outputs.build_options().edges(false);
        let graph = self.input.build(engine, &mut outputs, options)?.graph;
        let search = SearchOptions::new().radius(self.radius).pairs(self.pairs.is_some());
        let dictionary = engine.dictionary_of(&graph)?;
        let matches = dictionary.search_file(&self.queries, &self.input.read_options(), &search)?;
        if self.pairs.is_some() {
            engine.time("write", || outputs.save_matches(&matches))?;
        }
        let summary = Summary::new(&graph, &matches.nearest, Account::close(engine, started));
        Ok(Summary {
            radius: self.radius,
            pairs: matches.pair_count,
            ties: matches.ties,
            ..summary
        })
    }
}

impl Summary {
    /// As at radius 0, where a query has one cell at most.
    fn new(graph: &Graph, cells: &[Option<u32>], account: Account) -> Self {
        let found = cells.iter().flatten().count();
        Self {
            cells: graph.cells().len(),
            queries: cells.len(),
            found,
            radius: 0,
            pairs: found as u64,
            ties: 0,
            results: cells.iter().map(|cell| cell.map_or(-1, i64::from)).collect(),
            account,
        }
    }
}
