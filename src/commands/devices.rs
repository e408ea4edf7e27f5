//! `cellgraph devices`.

use cellgraph::{Availability, Result};
use clap::Args;
use serde_json::json;

use super::Answer;
use crate::report;

const NOTES: &str = "\
`--device auto` takes the first usable GPU, or else the CPU.
CUDA_VISIBLE_DEVICES chooses among several GPUs.

Example:
  cellgraph devices --json";

#[derive(Args)]
#[command(after_help = NOTES)]
pub struct Arguments {}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        let devices = cellgraph::devices();
        if json {
            report::print_json(&json!({ "devices": devices }))?;
        } else {
            report::print(|out| {
                devices.iter().try_for_each(|Availability { device, usable, detail, .. }| {
                    let state = if *usable { "usable" } else { "not usable" };
                    writeln!(out, "{device:<9} {state:<11} {detail}")
                })
            })?;
        }
        Ok(Answer::Yes)
    }
}
