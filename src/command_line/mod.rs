//! The command line: arguments and printing, over the library's API.
//!
//! The binary and the Python package run it. It is no part of the API, and changes without notice.

pub mod arguments;
pub mod commands;
pub mod report;
mod terminal;

use std::ffi::OsString;
use std::sync::Arc;

use cellgraph::{Error, Monitor};
use clap::Parser;

use commands::{Answer, Cli};

const NEGATIVE_ANSWER: u8 = 1;
const BAD_INPUT: u8 = 2;
const SYSTEM_FAILURE: u8 = 3;

/// Takes over the process, and gives its exit status. The first argument is the program's name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    cellgraph::process::prepare();
    match Monitor::new().observer(Arc::new(terminal::Terminal::new())).run(|| cli.run()) {
        Ok(Answer::Yes) => 0,
        Ok(Answer::No) => NEGATIVE_ANSWER,
        Err(error) => {
            report::remark(&format!("error: {error}"));
            match error {
                Error::Input { .. } => BAD_INPUT,
                _ => SYSTEM_FAILURE,
            }
        }
    }
}
