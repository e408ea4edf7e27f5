//! The command line: arguments and printing. The work is done in `cellgraph-host`.

mod arguments;
mod commands;
mod report;

use std::io::{self, Write};
use std::process::ExitCode;

use cellgraph_host::formats::output;
use cellgraph_host::{Error, memory, progress};
use clap::Parser;

use commands::{Answer, Cli};

const PTX: &str = include_str!(concat!(env!("OUT_DIR"), "/kernels.ptx"));

const NEGATIVE_ANSWER: u8 = 1;
const BAD_INPUT: u8 = 2;
const SYSTEM_FAILURE: u8 = 3;

fn main() -> ExitCode {
    let cli = Cli::parse();
    memory::tune_allocator();
    progress::enable();
    output::clean_up_on_signals();
    match cli.run() {
        Ok(Answer::Yes) => ExitCode::SUCCESS,
        Ok(Answer::No) => NEGATIVE_ANSWER.into(),
        Err(error) => {
            // If standard error is closed too, the exit status is all that can be said.
            let _ = writeln!(io::stderr(), "error: {error}");
            match error {
                Error::Input { .. } => BAD_INPUT.into(),
                _ => SYSTEM_FAILURE.into(),
            }
        }
    }
}
