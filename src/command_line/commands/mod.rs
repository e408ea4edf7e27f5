//! One module for each command.

pub mod bench;
pub mod build;
mod check;
mod devices;
pub mod lookup;
pub mod plan;
mod route;

use cellgraph::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::command_line::report;

const EXAMPLES: &str = "\
Examples:
  cellgraph plan examples/three-lines.toml --plot plan.svg
  cellgraph build vectors.npy --bits 256 --edges edges.npy
  cellgraph route words.txt black white

Exit status: 0 success, 1 a negative answer, 2 bad input or usage, 3 the device or the system failed.";

/// Builds the cell graph of bit vectors or scenes, and plans motions in it.
#[derive(Parser)]
#[command(name = "cellgraph", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object on standard output
    #[arg(long, global = true, help_heading = None)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Build the cell graph of a vector file, a scene or an .ine file
    Build(build::Arguments),
    /// Plan a collision-free motion from start to goal
    Plan(plan::Arguments),
    /// Say whether a path, from any planner, is free
    Check(check::Arguments),
    /// Find a shortest chain of one-position changes between two vectors
    Route(route::Arguments),
    /// Print each query's cell number, or -1
    Lookup(lookup::Arguments),
    /// Repeat the paper's experiments
    Bench(bench::Arguments),
    /// Show what this build can run on, and why not the rest
    Devices(devices::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(cellgraph completions bash)")]
    Completions { shell: Shell },
}

/// How a command that did not fail came out.
pub enum Answer {
    Yes,
    No,
}

impl Cli {
    pub fn run(self) -> Result<Answer> {
        let json = self.json;
        match self.command {
            Command::Build(arguments) => arguments.run(json),
            Command::Plan(arguments) => arguments.run(json),
            Command::Check(arguments) => arguments.run(json),
            Command::Route(arguments) => arguments.run(json),
            Command::Lookup(arguments) => arguments.run(json),
            Command::Bench(arguments) => arguments.run(json),
            Command::Devices(arguments) => arguments.run(json),
            Command::Completions { shell } => {
                // The generator panics on a write error, so it gets a buffer.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "cellgraph", &mut script);
                report::print(|out| out.write_all(&script)).map(|()| Answer::Yes)
            }
        }
    }
}
