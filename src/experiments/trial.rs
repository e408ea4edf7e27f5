//! One measurement: a build, checked against the CPU, and what it took.

use std::time::Instant;

use super::{Point, workload};
use cellgraph_base::progress::Progress;
use cellgraph_base::{Error, Graph, Result, Vectors};
use cellgraph_host::Engine;
use cellgraph_host::backend::meter::{Cost, Stage};
use cellgraph_host::backend::{Device, Options, Source, Wanted};

/// The sizes of the experiments.
#[derive(Clone, Debug, clap::Args)]
pub struct Settings {
    /// The most vectors [default: 44000 as in the paper; 4000 on the emulator]
    #[arg(long, value_name = "N")]
    pub vectors: Option<usize>,
    /// The most vectors for `naive` and `heuristic`
    #[arg(long, value_name = "N", default_value_t = 44_000)]
    pub pairwise_vectors: usize,
    /// The bits in a vector
    #[arg(long, value_name = "L", default_value_t = 96)]
    pub length: usize,
    /// Timed runs of each case that takes under a second; the median counts
    #[arg(long, value_name = "N", default_value_t = 3)]
    pub repeats: usize,
    /// Chooses the vectors
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
}

/// A run that takes longer than this is steady enough, and is not repeated.
const LONG_SECONDS: f64 = 1.0;

/// An input, and the graph that the CPU's default algorithm builds from it.
pub struct Input {
    vectors: Vectors,
    expected: Graph,
}

pub struct Laboratory {
    ptx: &'static str,
    repeats: usize,
    seed: u64,
    checked_runs: usize,
    progress: Progress,
}

pub struct Trial<'a> {
    input: &'a Input,
    seconds: f64,
    cost: Option<Cost>,
    stages: Vec<Stage>,
}

impl Laboratory {
    pub fn new(settings: &Settings, ptx: &'static str) -> Self {
        let &Settings { repeats, seed, .. } = settings;
        Self { ptx, repeats, seed, checked_runs: 0, progress: Progress::counter("Runs checked") }
    }

    pub fn checked_runs(&self) -> usize {
        self.checked_runs
    }

    pub fn input(&self, count: usize, length: usize) -> Result<Input> {
        let vectors = workload::rotations(count, length, self.seed)?;
        let cpu = Engine::new(Options { device: Device::Cpu, ..Options::default() }, self.ptx)?;
        let expected = cpu.build(Source::Vectors(&vectors), Wanted::EDGES)?.graph;
        Ok(Input { vectors, expected })
    }

    /// The median of the timed runs, or the one counted run.
    pub fn measure<'a>(&mut self, options: Options, input: &'a Input) -> Result<Trial<'a>> {
        let engine = Engine::new(options, self.ptx)?;
        let first = self.run(&engine, input)?;
        if first.cost.is_some() || first.seconds > LONG_SECONDS {
            return Ok(first);
        }
        // The first run has only warmed the caches and started the threads.
        let trials = (0..self.repeats).map(|_| self.run(&engine, input));
        let mut trials = trials.collect::<Result<Vec<_>>>()?;
        trials.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(trials.swap_remove(self.repeats / 2))
    }

    fn run<'a>(&mut self, engine: &Engine, input: &'a Input) -> Result<Trial<'a>> {
        let started = Instant::now();
        let graph = engine.build(Source::Vectors(&input.vectors), Wanted::EDGES)?.graph;
        let seconds = started.elapsed().as_secs_f64();
        if graph != input.expected {
            return Err(Error::Device(format!(
                "a run built another graph than the CPU does, from {} vectors of {} bits with {:?}",
                input.vectors.len(),
                input.vectors.length(),
                engine.options()
            )));
        }
        self.checked_runs += 1;
        self.progress.advance(1)?;
        Ok(Trial { input, seconds, cost: engine.cost(), stages: engine.meter().take() })
    }
}

impl Trial<'_> {
    /// The whole build, copies to and from a device included.
    pub fn total(&self, x: usize) -> Point {
        self.point(x, self.seconds, self.cost)
    }

    /// A stage that had nothing to do counts as zero.
    pub fn stage(&self, x: usize, name: &str) -> Point {
        match self.stages.iter().find(|stage| stage.name == name) {
            Some(stage) => self.point(x, stage.seconds, stage.cost),
            None => self.point(x, 0.0, self.cost.map(|_| Cost::default())),
        }
    }

    fn point(&self, x: usize, seconds: f64, cost: Option<Cost>) -> Point {
        let Input { vectors, expected } = self.input;
        Point {
            x,
            value: cost.map_or(seconds, |cost| cost.warp_instructions as f64),
            vectors: vectors.len(),
            length: vectors.length(),
            cells: expected.cells.len(),
            edges: expected.edges.len(),
            cost,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_graph_that_differs_from_the_reference_is_an_error() {
        let settings =
            Settings { vectors: None, pairwise_vectors: 1, length: 8, repeats: 1, seed: 1 };
        let mut laboratory = Laboratory::new(&settings, "");
        let mut input = laboratory.input(100, 8).unwrap();
        let cpu = Options { device: Device::Cpu, ..Options::default() };
        assert!(laboratory.measure(cpu.clone(), &input).is_ok());
        input.expected.edges.pop().unwrap();
        assert!(matches!(laboratory.measure(cpu, &input), Err(Error::Device(_))));
    }
}
