//! The `cellgraph` command.

use std::process::ExitCode;

use cellgraph::process::Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new();

fn main() -> ExitCode {
    cellgraph::command_line::run(std::env::args_os()).into()
}
