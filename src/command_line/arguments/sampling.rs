//! Options that say how a scene's cells are found.

use std::path::PathBuf;

use cellgraph::{Coverage, ReadOptions, Result, Sampler, Scene, States};
use clap::Args;

use super::one_of;

#[derive(Args)]
#[command(next_help_heading = "Scenes")]
pub struct SamplingArguments {
    /// The number of random states [default: 100000; `plan` takes as many as it needs]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    samples: Option<usize>,
    /// The same seed gives the same result on every device [default: 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Independent states (the default), or one in each cell along random lines, which joins small
    /// cells
    #[arg(long, value_parser = one_of(&SAMPLERS))]
    sampler: Option<Sampler>,
    /// Your own states instead of random ones, one a row (text, CSV or .npy)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["samples", "sampler"])]
    pub points: Option<PathBuf>,
    /// Find every cell instead of sampling; all constraints must be linear. In `plan` this chooses the search
    /// of the cell graph
    #[arg(long, conflicts_with_all = ["samples", "sampler", "points"])]
    pub exact: bool,
}

pub const SAMPLERS: [(&str, Sampler); 2] =
    [("uniform", Sampler::Uniform), ("lines", Sampler::Lines)];

impl SamplingArguments {
    pub fn asks_for_random_states(&self) -> bool {
        self.samples.is_some() || self.sampler.is_some() || self.seed.is_some()
    }

    pub fn coverage(&self, scene: &Scene) -> Result<Coverage> {
        self.coverage_with(scene, &ReadOptions::new())
    }

    /// `options` are for the file of `--points`.
    pub fn coverage_with(&self, scene: &Scene, options: &ReadOptions) -> Result<Coverage> {
        Ok(match &self.points {
            Some(file) => Coverage::Points(States::read_with(scene, file, options)?),
            None if self.exact => Coverage::Exact,
            None if self.asks_for_random_states() => {
                Coverage::Random(self.sampler.unwrap_or_default(), self.samples)
            }
            None => Coverage::Auto,
        })
    }
}

/// Takes `4000000`, `4_000_000` and `4e6`.
fn parse_count(text: &str) -> Result<usize, String> {
    match text.replace('_', "").parse::<f64>() {
        Ok(count) if count >= 0.0 && count.fract() == 0.0 => Ok(count as usize),
        _ => Err("expected a whole number, such as 4000000 or 4e6".into()),
    }
}
