//! What commands print on standard output.

use std::io::{self, BufWriter, Write};
use std::time::Instant;

use cellgraph::{Engine, Error, Outputs, Result};
use serde::Serialize;
use serde_json::{Map, Value, json};

/// Prints through a buffer. Unlike `println!`, a closed pipe is an error and not a panic.
pub fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = content(&mut out).and_then(|()| out.flush());
    written.map_err(|error| Error::system("cannot write to standard output", error))
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// A remark for a person, kept out of what a script reads.
pub fn remark(text: &str) {
    // A closed standard error is no reason to stop the work.
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn warn(message: &str) {
    remark(&format!("warning: {message}"));
}

/// How a command that writes files gives its summary.
#[derive(Clone, Copy)]
pub enum Style {
    Json,
    Text,
    /// On standard error, because one of the files is standard output.
    Remark,
}

impl Style {
    pub fn choose(json: bool, outputs: &Outputs) -> Result<Self> {
        match (json, outputs.takes_standard_output()) {
            (true, true) => {
                Err(Error::input("--json and an output file cannot share standard output"))
            }
            (true, false) => Ok(Self::Json),
            (false, true) => Ok(Self::Remark),
            (false, false) => Ok(Self::Text),
        }
    }

    pub fn print(self, summary: &impl Serialize, text: &str) -> Result<()> {
        match self {
            Self::Json => print_json(summary)?,
            Self::Text => print(|out| writeln!(out, "{text}"))?,
            Self::Remark => remark(text),
        }
        Ok(())
    }
}

/// The keys that every command with an engine reports: `algorithm`, `device`, `seconds` and, on
/// the emulator, `cost`. Flatten it into the command's own object.
#[derive(Serialize)]
pub struct Account {
    algorithm: String,
    device: String,
    seconds: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Value>,
}

impl Account {
    /// Closes the account of all that `engine` has done since `started`.
    pub fn close(engine: &Engine, started: Instant) -> Self {
        let cellgraph::Account { device, stages, cost, kernels, .. } = engine.take_account();
        let seconds = stages.iter().map(|stage| (stage.name, stage.seconds));
        let seconds = seconds.chain([("total", started.elapsed().as_secs_f64())]);
        let cost = cost.map(|total| {
            let counted =
                stages.iter().filter_map(|stage| Some((stage.name.into(), json!(stage.cost?))));
            let mut cost = json!(total);
            cost["stages"] = Value::Object(counted.collect());
            cost["kernels"] = kernels.into_iter().map(|(name, cost)| (name, json!(cost))).collect();
            cost
        });
        Self {
            algorithm: engine.algorithm().to_string(),
            device: device.to_string(),
            seconds: seconds.map(|(name, seconds)| (name.into(), seconds.into())).collect(),
            cost,
        }
    }

    /// Such as `split on cpu, 0.012 s`.
    pub fn line(&self) -> String {
        format!("{} on {}, {}", self.algorithm, self.device, self.time())
    }

    /// Such as `0.012 s`.
    pub fn time(&self) -> String {
        let total = self.seconds["total"].as_f64().unwrap_or_default();
        let counts = self.cost.as_ref().map_or_else(String::new, |cost| {
            let [launches, instructions, sectors] =
                ["launches", "warp_instructions", "global_sectors"].map(|key| &cost[key]);
            format!(
                " of emulation: {launches} launches, {instructions} warp instructions, \
                 {sectors} global sectors"
            )
        });
        format!("{total:.3} s{counts}")
    }
}
