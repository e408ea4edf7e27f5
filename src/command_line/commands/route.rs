//! `cellgraph route`.

use std::time::Instant;

use cellgraph::{BuildOptions, Engine, Graph, Outputs, Place, Result};
use clap::Args;
use serde::Serialize;

use super::Answer;
use crate::command_line::arguments::{EngineArguments, InputArguments, With};
use crate::command_line::report::{self, Account};

const EXAMPLES: &str = "\
Examples:
  cellgraph route words.txt black white
  cellgraph route graph.npz 0110 1011";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArguments,
    /// The first vector, written as in a text file
    #[arg(allow_hyphen_values = true, help_heading = None)]
    from: String,
    /// The last vector
    #[arg(allow_hyphen_values = true, help_heading = None)]
    to: String,
    /// The most positions that one step may change [default: 1, or a saved graph's own]
    #[arg(long, value_name = "K", help_heading = None)]
    radius: Option<u32>,
    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Serialize)]
struct Summary {
    found: bool,
    /// The vectors from first to last; none if there is no route.
    route: Vec<String>,
    cells: usize,
    edges: usize,
    radius: u32,
    #[serde(flatten)]
    account: Account,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        let started = Instant::now();
        let engine = &self.engine.start()?;
        let mut outputs = Outputs::new();
        let options = outputs.build_options().with(self.radius, BuildOptions::radius);
        let graph = self.input.build(engine, &mut outputs, options)?.graph;
        let route = self.route(engine, &graph)?.unwrap_or_default();
        let summary = Summary {
            found: !route.is_empty(),
            route: route.iter().map(|&cell| graph.cells().word(cell as usize)).collect(),
            cells: graph.cells().len(),
            edges: graph.edges().len(),
            radius: graph.radius(),
            account: Account::close(engine, started),
        };
        match json {
            true => report::print_json(&summary)?,
            false => report::print(|out| {
                summary.route.iter().try_for_each(|step| writeln!(out, "{step}"))
            })?,
        }
        Ok(if summary.found { Answer::Yes } else { Answer::No })
    }

    fn route(&self, engine: &Engine, graph: &Graph) -> Result<Option<Vec<u32>>> {
        let (from, to) =
            (self.cells(graph, "FROM", &self.from)?, self.cells(graph, "TO", &self.to)?);
        if from.is_empty() || to.is_empty() {
            return Ok(None);
        }
        let route = engine.route_between(graph, &from, &to)?;
        if route.is_none() {
            report::remark(&format!(
                "no route: {} and {} are in different components",
                self.from, self.to
            ));
        }
        Ok(route)
    }

    fn cells(&self, graph: &Graph, name: &str, text: &str) -> Result<Vec<u32>> {
        let cells = graph.find_all_as_read(text, &self.input.read_options());
        let cells = cells.map_err(|error| error.at(Place::Part(name.into())))?;
        if cells.is_empty() {
            report::remark(&format!("no route: {text} is not in {}", self.input.path.display()));
        }
        Ok(cells)
    }
}
