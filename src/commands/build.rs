//! `cellgraph build`.

use std::path::PathBuf;
use std::time::Instant;

use cellgraph_host::engine::Wanted;
use cellgraph_host::formats::output::{Output, Outputs};
use cellgraph_host::formats::{SavedGraph, write};
use cellgraph_host::pipeline::Outcome;
use cellgraph_host::{Engine, Result};
use clap::Args;
use serde::Serialize;

use super::Answer;
use crate::arguments::{EngineArguments, InputArguments};
use crate::report::{Account, Style};

const EXAMPLES: &str = "\
Examples:
  cellgraph build vectors.npy --bits 256 --edges edges.npy
  cellgraph build reads.tsv --column umi --components
  cellgraph build scene.toml --samples 1e6 --sampler lines -o graph.npz
  cellgraph build planes.ine --exact --json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Write the distinct vectors, in order (.npy, .txt)
    #[arg(long, value_name = "FILE")]
    cells: Option<PathBuf>,
    /// Write the edges (.npy, .csv, .tsv)
    #[arg(long, value_name = "FILE")]
    edges: Option<PathBuf>,
    /// Write each row's or sample's cell (.npy, .txt)
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// Write the whole graph (.npz, .graphml, .dot, .mtx)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Count the connected components
    #[arg(long)]
    components: bool,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Serialize)]
struct Summary<'a> {
    vectors: usize,
    length: usize,
    cells: usize,
    edges: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    components: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraints: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    complete: Option<bool>,
    #[serde(flatten)]
    account: Account,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        let started = Instant::now();
        self.build(&self.engine.start()?, json, started)
    }

    fn build(&self, engine: &Engine, json: bool, started: Instant) -> Result<Answer> {
        let mut outputs = Outputs::default();
        outputs.protect(&self.input.path)?;
        let files = Files::reserve(self, &mut outputs)?;
        let style = Style::choose(json, &outputs)?;
        let first_rows = files.graph.as_ref().is_some_and(|file| file.extension() == "npz");
        let wanted = Wanted { edges: true, labels: files.labels.is_some(), first_rows };
        let outcome = self.input.build(engine, &mut outputs, wanted)?;
        let SavedGraph { graph, scene } = &outcome.saved;
        let components = self.components.then(|| engine.components(graph)).transpose()?;
        engine.meter().time("write", || files.write(&outcome).and_then(|()| outputs.commit()))?;

        let summary = Summary {
            vectors: outcome.vectors,
            length: graph.cells.length(),
            cells: graph.cells.len(),
            edges: graph.edges.len(),
            components: components.map(|components| components.count()),
            constraints: scene.as_ref().map(|scene| scene.constraints.as_slice()),
            complete: scene.as_ref().map(|scene| scene.complete),
            account: Account::close(engine, started),
        };
        style.print(&summary, &summary.text())?;
        Ok(Answer::Yes)
    }
}

impl Summary<'_> {
    fn text(&self) -> String {
        let Self { vectors, length, cells, edges, .. } = self;
        let source = match self.complete {
            Some(true) => format!("all cells of {length} constraints"),
            Some(false) => format!("{vectors} samples against {length} constraints"),
            None => format!("{vectors} vectors of length {length}"),
        };
        let components =
            self.components.map_or_else(String::new, |count| format!(", {count} components"));
        format!("{source}: {cells} cells, {edges} edges{components} ({})", self.account.line())
    }
}

struct Files {
    cells: Option<Output>,
    edges: Option<Output>,
    labels: Option<Output>,
    graph: Option<Output>,
}

impl Files {
    fn reserve(arguments: &Arguments, outputs: &mut Outputs) -> Result<Self> {
        Ok(Self {
            cells: outputs.reserve_if(&arguments.cells, write::CELLS)?,
            edges: outputs.reserve_if(&arguments.edges, write::EDGES)?,
            labels: outputs.reserve_if(&arguments.labels, write::LABELS)?,
            graph: outputs.reserve_if(&arguments.output, write::GRAPH)?,
        })
    }

    fn write(&self, outcome: &Outcome) -> Result<()> {
        let SavedGraph { graph, scene } = &outcome.saved;
        self.cells.iter().try_for_each(|file| write::cells(file, &graph.cells))?;
        self.edges.iter().try_for_each(|file| write::edges(file, graph))?;
        self.labels.iter().try_for_each(|file| write::labels(file, &outcome.labels))?;
        self.graph.iter().try_for_each(|file| write::graph(file, graph, scene.as_ref()))
    }
}
