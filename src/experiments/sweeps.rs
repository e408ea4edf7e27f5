//! What each experiment varies.

use super::trial::Laboratory;
use super::{Experiment, Point, Series};
use cellgraph_base::Result;
use cellgraph_host::backend::{Algorithm, Device, Options};

/// The name of each experiment on any device, in order.
pub const EXPERIMENTS: [&str; 5] = ["launch", "pivots", "stages", "vectors", "length"];

const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Naive, Algorithm::Heuristic, Algorithm::Tree, Algorithm::Split];
const BLOCK_SIZES: [u32; 6] = [32, 64, 128, 256, 512, 1024];
const GRID_SIZES: [u32; 5] = [64, 256, 1024, 4096, 16_384];
/// The emulator's inputs are too small to fill the larger grids.
const EMULATED_GRID_SIZES: [u32; 3] = [4, 32, 256];
const PIVOTS: [usize; 9] = [0, 1, 2, 3, 4, 5, 6, 8, 12];
/// The paper's name for each stage of `tree`, and the meter's.
const STAGES: [(&str, &str); 3] =
    [("sort", "cells"), ("build", "edges/build"), ("search", "edges/search")];

pub const SEQUENTIAL: &str = "sequential";
pub const BY_THREAD: &str = "by thread";

/// The label of the runs that use all of a device.
pub fn parallel_label(device: Device) -> &'static str {
    match device {
        Device::Cuda => "GPU",
        Device::Emulator => "by warp",
        _ => "parallel CPU",
    }
}

pub struct Sweeps {
    pub laboratory: Laboratory,
    pub options: Options,
    pub threads: usize,
    pub vectors: usize,
    pub pairwise_vectors: usize,
    pub length: usize,
}

/// Up to `count` sizes that double and end at `largest`.
fn doubling_to(largest: usize, count: u32) -> Vec<usize> {
    (0..count).rev().map(|halvings| largest >> halvings).filter(|&size| size > 0).collect()
}

/// Adds a point to its series, which is new if there is none of these labels.
fn add(all: &mut Vec<Series>, subject: impl ToString, runner: &'static str, point: Point) {
    let subject = subject.to_string();
    match all.iter_mut().find(|series| series.subject == subject && series.runner == runner) {
        Some(series) => series.points.push(point),
        None => all.push(Series { subject, runner, points: vec![point] }),
    }
}

impl Sweeps {
    /// In the order of [`EXPERIMENTS`].
    pub fn run(&mut self) -> Result<[Experiment; 5]> {
        let [launch, pivots, stages, vectors, length] = EXPERIMENTS;
        Ok([
            if self.options.device == Device::Cpu {
                self.threads(launch)
            } else {
                self.launch(launch)
            }?,
            self.pivots(pivots)?,
            self.stages(stages)?,
            self.growing_count(vectors)?,
            self.growing_length(length)?,
        ])
    }

    fn with(&self, algorithm: Algorithm) -> Options {
        Options { algorithm, ..self.options.clone() }
    }

    /// The ways to run that are compared. The emulator's one run is counted in two ways.
    fn runners(&self, options: &Options) -> Vec<(&'static str, Options)> {
        let cpu = Options { device: Device::Cpu, ..options.clone() };
        let mut runners = Vec::new();
        if options.device != Device::Emulator {
            runners.push((SEQUENTIAL, Options { threads: Some(1), ..cpu.clone() }));
        }
        if options.device == Device::Cuda {
            runners.push((parallel_label(Device::Cpu), cpu));
        }
        runners.push((parallel_label(options.device), options.clone()));
        runners
    }

    fn launch(&mut self, name: &'static str) -> Result<Experiment> {
        let (vectors, grids) = match self.options.device {
            Device::Emulator => (self.vectors.div_ceil(4), &EMULATED_GRID_SIZES[..]),
            _ => (self.vectors, &GRID_SIZES[..]),
        };
        let input = self.laboratory.input(vectors, self.length)?;
        let runner = parallel_label(self.options.device);
        let mut series = Vec::new();
        for &grid in grids {
            for block in BLOCK_SIZES {
                let (grid_size, block_size) = (Some(grid), Some(block));
                let options = Options { grid_size, block_size, ..self.with(Algorithm::Tree) };
                let point = self.laboratory.measure(options, &input)?.total(block as usize);
                add(&mut series, format!("{grid} blocks"), runner, point);
            }
        }
        let title =
            format!("Block and grid size: tree on {vectors} vectors of {} bits", self.length);
        Ok(Experiment { name, title, varied: "threads in a block", series })
    }

    /// What a CPU has in place of blocks and grids.
    fn threads(&mut self, name: &'static str) -> Result<Experiment> {
        let input = self.laboratory.input(self.vectors, self.length)?;
        let fewer = (0..).map(|doublings| 1 << doublings).take_while(|&count| count < self.threads);
        let mut series = Vec::new();
        for threads in fewer.chain([self.threads]) {
            for algorithm in [Algorithm::Tree, Algorithm::Split] {
                let options = Options { threads: Some(threads), ..self.with(algorithm) };
                let point = self.laboratory.measure(options, &input)?.total(threads);
                add(&mut series, algorithm, parallel_label(Device::Cpu), point);
            }
        }
        let Self { vectors, length, .. } = self;
        let title = format!("Threads, as a CPU has no blocks: {vectors} vectors of {length} bits");
        Ok(Experiment { name, title, varied: "threads", series })
    }

    fn pivots(&mut self, name: &'static str) -> Result<Experiment> {
        let input = self.laboratory.input(self.pairwise_vectors, self.length)?;
        let mut series = Vec::new();
        for pivots in PIVOTS {
            let options = Options { pivots: Some(pivots), ..self.with(Algorithm::Heuristic) };
            for (runner, options) in self.runners(&options) {
                let point = self.laboratory.measure(options, &input)?.total(pivots);
                add(&mut series, Algorithm::Heuristic, runner, point);
            }
        }
        let Self { pairwise_vectors: vectors, length, .. } = self;
        let title = format!("Pivots: heuristic on {vectors} vectors of {length} bits");
        Ok(Experiment { name, title, varied: "pivots", series })
    }

    fn stages(&mut self, name: &'static str) -> Result<Experiment> {
        let mut series = Vec::new();
        for vectors in doubling_to(self.vectors, 6) {
            let input = self.laboratory.input(vectors, self.length)?;
            let trial = self.laboratory.measure(self.with(Algorithm::Tree), &input)?;
            for (label, stage) in STAGES {
                let runner = parallel_label(self.options.device);
                add(&mut series, label, runner, trial.stage(vectors, stage));
            }
        }
        let title = format!("The stages of tree, on vectors of {} bits", self.length);
        Ok(Experiment { name, title, varied: "vectors", series })
    }

    fn growing_count(&mut self, name: &'static str) -> Result<Experiment> {
        let mut series = Vec::new();
        for vectors in doubling_to(self.vectors, 6) {
            self.compare(&mut series, vectors, self.length, vectors)?;
        }
        let title = format!("Sequential against parallel, on vectors of {} bits", self.length);
        Ok(Experiment { name, title, varied: "vectors", series })
    }

    fn growing_length(&mut self, name: &'static str) -> Result<Experiment> {
        let vectors = self.pairwise_vectors.div_ceil(2);
        let mut series = Vec::new();
        for length in doubling_to(4 * self.length, 5) {
            self.compare(&mut series, vectors, length, length)?;
        }
        let title = format!("Sequential against parallel, on {vectors} vectors");
        Ok(Experiment { name, title, varied: "bits", series })
    }

    /// Runs every algorithm in every way on one input.
    fn compare(
        &mut self,
        series: &mut Vec<Series>,
        vectors: usize,
        length: usize,
        x: usize,
    ) -> Result<()> {
        let input = self.laboratory.input(vectors, length)?;
        for algorithm in ALGORITHMS {
            let is_pairwise = matches!(algorithm, Algorithm::Naive | Algorithm::Heuristic);
            if is_pairwise && vectors > self.pairwise_vectors {
                continue;
            }
            for (runner, options) in self.runners(&self.with(algorithm)) {
                let point = self.laboratory.measure(options, &input)?.total(x);
                if let Some(cost) = point.cost {
                    let value = cost.active_lanes as f64;
                    add(series, algorithm, BY_THREAD, Point { value, ..point });
                }
                add(series, algorithm, runner, point);
            }
        }
        Ok(())
    }
}
