//! The command line: arguments and printing. It uses only the library's public API.

mod arguments;
mod commands;
mod report;
mod terminal;

use std::process::ExitCode;
use std::sync::Arc;

use cellgraph::process::Allocator;
use cellgraph::{Error, Monitor};
use clap::Parser;

use commands::{Answer, Cli};

const NEGATIVE_ANSWER: u8 = 1;
const BAD_INPUT: u8 = 2;
const SYSTEM_FAILURE: u8 = 3;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new();

fn main() -> ExitCode {
    let cli = Cli::parse();
    cellgraph::process::prepare();
    match Monitor::new().observer(Arc::new(terminal::Terminal::new())).run(|| cli.run()) {
        Ok(Answer::Yes) => ExitCode::SUCCESS,
        Ok(Answer::No) => NEGATIVE_ANSWER.into(),
        Err(error) => {
            report::remark(&format!("error: {error}"));
            match error {
                Error::Input { .. } => BAD_INPUT.into(),
                _ => SYSTEM_FAILURE.into(),
            }
        }
    }
}
