//! `cellgraph lookup`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use cellgraph::{
    BuildOptions, Content, Engine, Error, Outputs, ReadOptions, Result, SearchOptions, Ties,
};
use clap::Args;
use serde::Serialize;

use super::Answer;
use crate::command_line::arguments::{EngineArguments, InputArguments, With, one_of};
use crate::command_line::report::{self, Account, Style};

const EXAMPLES: &str = "\
Examples:
  cellgraph lookup barcodes.txt reads.txt
  cellgraph lookup whitelist.txt reads.fastq --slice 1..16 --radius 1 --ties none --table reads.csv
  cellgraph lookup known.npy new.npy --bits 256 --radius 8 --pairs matches.csv
  cellgraph lookup graph.npz states.csv --scene layer.npy --planes --bounds -1,1
  echo 0110 | cellgraph lookup graph.npz -";

pub const TIES: [(&str, Ties); 3] =
    [("lowest", Ties::Lowest), ("count", Ties::Count), ("none", Ties::None)];

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArguments,
    /// The vectors to look up, in any of the vector formats
    #[arg(help_heading = None)]
    queries: PathBuf,
    /// Give the nearest cell that differs in at most K positions
    #[arg(long, value_name = "K", default_value_t = 0, help_heading = None)]
    radius: u32,
    /// Which of several equally near cells a query gets [default: count with --counts, else lowest]
    #[arg(long, value_name = "RULE", value_parser = one_of(&TIES), help_heading = None)]
    ties: Option<Ties>,
    /// Write every query with its match, distance, ties and the match's other columns (.csv, .tsv)
    #[arg(long, value_name = "FILE", help_heading = None)]
    table: Option<PathBuf>,
    /// As --column, for the queries
    #[arg(long, value_name = "NAME", help_heading = None)]
    query_column: Option<String>,
    /// The first row of the queries names the columns
    #[arg(long, help_heading = None)]
    query_header: bool,
    /// The first row of the queries is a vector
    #[arg(long, conflicts_with = "query_header", help_heading = None)]
    no_query_header: bool,
    /// Write every query, cell and distance within the radius (.npy, .csv, .tsv)
    #[arg(long, value_name = "FILE", help_heading = None)]
    pairs: Option<PathBuf>,
    /// QUERIES are states of this scene or matrix, which the graph came from
    #[arg(long, value_name = "FILE", conflicts_with_all = ["radius", "pairs", "ties", "table", "query_column", "query_header", "no_query_header"], help_heading = None)]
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
        self.table.iter().try_for_each(|path| outputs.add(Content::Table, path))?;
        let style = Style::choose(json, &outputs)?;
        let summary = self.look_up(&engine, outputs, started)?;
        match style {
            Style::Json => report::print_json(&summary)?,
            Style::Text => report::print(|out| {
                summary.results.iter().try_for_each(|cell| writeln!(out, "{cell}"))
            })?,
            // A file has taken standard output.
            Style::Remark => {}
        }
        Ok(Answer::Yes)
    }

    fn look_up(&self, engine: &Engine, mut outputs: Outputs, started: Instant) -> Result<Summary> {
        if let Some(scene) = &self.scene {
            let (graph, cells) = self.input.locate(engine, scene, &self.queries)?;
            return Ok(Summary::new(graph.cells().len(), &cells, Account::close(engine, started)));
        }
        let has_table = self.table.is_some();
        let options = BuildOptions::new()
            .edges(false)
            .labels(has_table)
            .states(self.ties == Some(Ties::Count));
        let built = self.input.build(engine, &mut outputs, options)?;
        let dictionary = engine.dictionary_of(&built.graph)?.with_rows(built);
        let has_header = (self.query_header || self.no_query_header).then_some(self.query_header);
        let reading = (self.input.read_options().table(has_table))
            .with(self.query_column.as_ref(), ReadOptions::query_column)
            .with(has_header, ReadOptions::query_header);
        let search = SearchOptions::new().radius(self.radius).pairs(self.pairs.is_some());
        let matches = dictionary.search_file(
            &self.queries,
            &reading,
            &search.with(self.ties, SearchOptions::ties),
        )?;
        if self.pairs.is_some() || has_table {
            engine.time("write", || outputs.save_matches(&matches))?;
        }
        let summary = Summary::new(
            dictionary.words().len(),
            &matches.nearest,
            Account::close(engine, started),
        );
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
    fn new(count: usize, cells: &[Option<u32>], account: Account) -> Self {
        let found = cells.iter().flatten().count();
        Self {
            cells: count,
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
