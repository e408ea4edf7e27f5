//! `cellgraph build`.

use std::path::PathBuf;
use std::time::Instant;

use cellgraph::{BuildOptions, Built, ClusterRule, Content, Result};
use clap::Args;
use serde::Serialize;

use super::Answer;
use crate::command_line::arguments::{
    EngineArguments, InputArguments, With, one_of, signed_positions,
};
use crate::command_line::report::{Account, Style};

const EXAMPLES: &str = "\
Examples:
  cellgraph build vectors.npy --bits 256 --edges edges.npy
  cellgraph build hashes.npy --bits 64 --radius 8 --clusters duplicates.txt
  cellgraph build reads.tsv --column umi --cluster-by directional --nodes umis.csv
  cellgraph build photos.csv --column phash --hex --radius 4 --table groups.csv
  cellgraph build scene.toml --samples 1e6 --sampler lines -o graph.npz
  cellgraph build planes.ine --exact --json
  cellgraph build layer.npy --planes --bounds -1,1 -o regions.npz";

pub const RULES: [(&str, ClusterRule); 2] =
    [("components", ClusterRule::Components), ("directional", ClusterRule::Directional)];

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Join cells that differ in 1 to K positions; 0 joins none [default: 1, or a saved graph's own]
    #[arg(long, value_name = "K")]
    radius: Option<u32>,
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
    /// Write each row's cluster (.npy, .txt)
    #[arg(long, value_name = "FILE")]
    clusters: Option<PathBuf>,
    /// What a cluster is; `directional` is UMI-tools' rule [default: components]
    #[arg(long, value_name = "RULE", value_parser = one_of(&RULES))]
    cluster_by: Option<ClusterRule>,
    /// Write a row for each cell: its vector, count, degree, component and cluster (.csv, .tsv)
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    /// Write every input row with its cell, cluster, representative and cluster_count (.csv, .tsv)
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Serialize)]
struct Summary<'a> {
    vectors: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    skipped: Option<usize>,
    length: usize,
    cells: usize,
    edges: u64,
    radius: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    components: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clusters: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraints: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    complete: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    positions: Option<Vec<Option<(usize, i8)>>>,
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
            (Content::Clusters, self.clusters),
            (Content::Nodes, self.nodes),
            (Content::Table, self.table),
        ];
        for (content, path) in files {
            path.iter().try_for_each(|path| outputs.add(content, path))?;
        }
        let style = Style::choose(json, &outputs)?;
        let has_clusters = self.cluster_by.is_some()
            || [Content::Clusters, Content::Nodes, Content::Table]
                .iter()
                .any(|&it| outputs.has(it));
        let writes_edges = outputs.has(Content::Edges) || outputs.has(Content::Graph);
        let options = outputs
            .build_options()
            .edges(writes_edges || !(self.components || has_clusters))
            .with(self.radius, BuildOptions::radius)
            .with(self.components.then_some(true), BuildOptions::components)
            .with(self.cluster_by, BuildOptions::clusters);
        let built @ Built { graph, rows, .. } = &self.input.build(engine, &mut outputs, options)?;
        engine.time("write", || outputs.save_build(built))?;

        let roots = built.components.iter().zip(0..).filter(|&(&lowest, cell)| lowest == cell);
        let summary = Summary {
            vectors: rows - built.skipped,
            skipped: Some(built.skipped).filter(|&count| count > 0),
            length: graph.cells().length(),
            cells: graph.cells().len(),
            edges: built.edge_count,
            radius: graph.radius(),
            components: self.components.then(|| roots.count()),
            clusters: has_clusters.then(|| built.clusters.iter().max().map_or(0, |last| last + 1)),
            constraints: graph.constraints(),
            complete: graph.constraints().map(|_| graph.is_complete()),
            positions: built.positions.as_deref().map(signed_positions),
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
        let clusters =
            self.clusters.map_or_else(String::new, |count| format!(", {count} clusters"));
        let radius =
            if self.radius != 1 { format!(" within {}", self.radius) } else { String::new() };
        let skipped =
            self.skipped.map_or_else(String::new, |count| format!(", and {count} rows skipped"));
        let account = self.account.line();
        format!(
            "{source}{skipped}: {cells} cells, {edges} edges{radius}{components}{clusters} ({account})"
        )
    }
}
