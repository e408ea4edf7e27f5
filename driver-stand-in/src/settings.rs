//! The machine that the stand-in pretends to be, read from the environment.

use std::env;
use std::ffi::c_int;
use std::str::FromStr;

use cellgraph_emulator::Options;

use crate::status::Status;

pub struct Settings {
    /// Ten times the compute capability of each GPU.
    pub gpus: Vec<c_int>,
    pub memory: usize,
    pub failure: Option<Failure>,
    pub skipped_kernel: Option<String>,
}

/// A failure to inject.
pub struct Failure {
    prefix: String,
    status: Status,
    /// How many more of the matching calls succeed.
    spared: u64,
}

fn number<T: FromStr>(text: &str) -> T {
    text.parse().unwrap_or_else(|_| panic!("stand-in: `{text}` is not a number"))
}

impl Settings {
    pub fn from_environment() -> Self {
        let gpus = env::var("STAND_IN_GPUS").unwrap_or_else(|_| "75".to_owned());
        let memory = env::var("STAND_IN_MEMORY");
        Self {
            gpus: gpus.split_terminator(',').map(number).collect(),
            memory: memory.map_or(Options::default().memory, |bytes| number(&bytes)),
            failure: env::var("STAND_IN_FAIL").ok().map(|text| Failure::parse(&text)),
            skipped_kernel: env::var("STAND_IN_SKIP").ok(),
        }
    }
}

impl Failure {
    fn parse(text: &str) -> Self {
        let (prefix, rest) = text.split_once('=').expect("STAND_IN_FAIL is NAME=CODE[@CALL]");
        let (code, first) = rest.split_once('@').unwrap_or((rest, "1"));
        let spared = number::<u64>(first).saturating_sub(1);
        Self { prefix: prefix.to_owned(), status: Status(number(code)), spared }
    }

    pub fn check(&mut self, function: &str) -> Result<(), Status> {
        if function.starts_with(&self.prefix) {
            self.spared = self.spared.checked_sub(1).ok_or(self.status)?;
        }
        Ok(())
    }
}
