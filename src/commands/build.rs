//! `cellgraph build`.

use std::path::PathBuf;
use std::time::Instant;

use cellgraph::{Built, Content, Result};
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
        let (engine, mut outputs) = (&self.engine.start()?, self.input.outputs()?);
        let files = [
            (Content::Cells, self.cells),
            (Content::Edges, self.edges),
            (Content::Labels, self.labels),
            (Content::Graph, self.output),
        ];
        for (content, path) in files {
            path.iter().try_for_each(|path| outputs.add(content, path))?;
        }
        let (style, options) = (Style::choose(json, &outputs)?, outputs.build_options());
        let built @ Built { graph, rows, .. } = &self.input.build(engine, &mut outputs, options)?;
        let components = self.components.then(|| engine.components(graph)).transpose()?;
        engine.time("write", || outputs.save_build(built))?;

        let count = |lowest: Vec<u32>| {
            lowest.into_iter().zip(0..).filter(|(low, cell)| low == cell).count()
        };
        let summary = Summary {
            vectors: *rows,
            length: graph.cells().length(),
            cells: graph.cells().len(),
            edges: graph.edges().len(),
            components: components.map(count),
            constraints: graph.constraints(),
            complete: graph.constraints().map(|_| graph.is_complete()),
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
