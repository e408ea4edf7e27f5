//! `cellgraph check`.

use cellgraph_host::{Error, Result};
use clap::Args;

use super::Answer;

#[derive(Args)]
pub struct Arguments {}

impl Arguments {
    pub fn run(self, _json: bool) -> Result<Answer> {
        Err(Error::input("this build has no `check` command"))
    }
}
