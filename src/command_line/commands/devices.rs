//! `cellgraph devices`.

use std::io::{self, Write};

use cellgraph::{Availability, Device, DeviceCheck, Error, Result};
use clap::Args;
use serde_json::json;

use super::Answer;
use crate::command_line::arguments::{DEVICES, one_of};
use crate::command_line::report;

const NOTES: &str = "\
`--device auto` gives large inputs to the first usable GPU, and all else to the CPU.
CUDA_VISIBLE_DEVICES chooses among several GPUs.

Examples:
  cellgraph devices --json
  cellgraph devices --check";

#[derive(Args)]
#[command(after_help = NOTES)]
pub struct Arguments {
    /// Run every kernel and compare with the CPU; the exit status is 3 if any differs
    #[arg(long)]
    check: bool,
    /// The device to check; `auto` is the first usable GPU
    #[arg(long, requires = "check", default_value = "auto", value_parser = one_of(&DEVICES))]
    device: Device,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        if self.check { check(self.device, json) } else { list(json) }.map(|()| Answer::Yes)
    }
}

fn list(json: bool) -> Result<()> {
    let devices = cellgraph::devices();
    if json {
        return report::print_json(&json!({ "devices": devices }));
    }
    report::print(|out| {
        devices.iter().try_for_each(|Availability { device, usable, detail, .. }| {
            let state = if *usable { "usable" } else { "not usable" };
            writeln!(out, "{device:<9} {state:<11} {detail}")
        })
    })
}

fn check(device: Device, json: bool) -> Result<()> {
    let outcome = cellgraph::check_device(device)?;
    match json {
        true => report::print_json(&outcome)?,
        false => report::print(|out| describe(out, &outcome))?,
    }
    if outcome.agree {
        return Ok(());
    }
    let suspects = kernels_judged(&outcome, Some(false));
    let place = if suspects.is_empty() { suspects } else { format!(" in {suspects}") };
    Err(Error::Device(format!(
        "{} differs from the CPU{place}. Use --device cpu, and please report this output",
        outcome.device
    )))
}

fn kernels_judged(outcome: &DeviceCheck, verdict: Option<bool>) -> String {
    let judged = outcome.kernels.iter().filter(|kernel| kernel.agrees == verdict);
    judged.map(|kernel| &kernel.kernel[..]).collect::<Vec<_>>().join(", ")
}

fn describe(out: &mut dyn Write, outcome: &DeviceCheck) -> io::Result<()> {
    let DeviceCheck { version, system, ptx, device, detail, .. } = outcome;
    writeln!(out, "cellgraph {version} on {system}, kernels {ptx}\n{device}: {detail}\n")?;
    for case in &outcome.checks {
        let state = if case.failure.is_none() { "ok" } else { "FAILED" };
        let line = format!("{state:<7} {:<38} {}", case.name, case.kernels.join(" "));
        writeln!(out, "{}", line.trim_end())?;
        if let Some(failure) = &case.failure {
            writeln!(out, "        {failure}")?;
        }
    }
    let agreeing = outcome.kernels.iter().filter(|kernel| kernel.agrees == Some(true)).count();
    writeln!(out, "\n{agreeing} of {} kernels agree with the CPU", outcome.kernels.len())?;
    let suspects = outcome.kernels.iter().filter(|kernel| kernel.agrees == Some(false)).count();
    let blame = if suspects == 1 { "differs" } else { "at least one of these differs" };
    for (heading, verdict) in [(blame, Some(false)), ("not judged", None)] {
        let kernels = kernels_judged(outcome, verdict);
        if !kernels.is_empty() {
            writeln!(out, "{heading}: {kernels}")?;
        }
    }
    Ok(())
}
