//! Options that say how a scene's cells are found.

use std::path::PathBuf;

use cellgraph_host::pipeline::{Coverage, DEFAULT_SAMPLES};
use cellgraph_host::sampling::Sampler;
use clap::{Args, ValueEnum};

#[derive(Args)]
#[command(next_help_heading = "Scenes")]
pub struct SamplingArguments {
    /// The number of random states [default: 100000; `plan` takes as many as it needs]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub samples: Option<usize>,
    /// The same seed gives the same result on every device [default: 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// How random states are chosen
    #[arg(long, value_enum)]
    sampler: Option<SamplerName>,
    /// Your own states instead of random ones, one a row (text, CSV or .npy)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["samples", "sampler"])]
    pub points: Option<PathBuf>,
    /// Find every cell instead of sampling; all constraints must be linear
    #[arg(long, conflicts_with_all = ["samples", "sampler", "points"])]
    pub exact: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum SamplerName {
    /// Independent states; the default of `build`
    Uniform,
    /// One state in each cell along random lines, so that small cells are joined
    Lines,
}

impl SamplingArguments {
    pub fn sampler(&self) -> Option<Sampler> {
        self.sampler.map(|name| match name {
            SamplerName::Uniform => Sampler::Uniform,
            SamplerName::Lines => Sampler::Lines,
        })
    }

    pub fn coverage(&self) -> Coverage {
        match (&self.points, self.samples, self.sampler(), self.seed) {
            _ if self.exact => Coverage::Exact,
            (Some(file), ..) => Coverage::Points(file.clone()),
            (None, None, None, None) => Coverage::Auto,
            (None, count, sampler, seed) => Coverage::Random {
                sampler: sampler.unwrap_or_default(),
                count: count.unwrap_or(DEFAULT_SAMPLES),
                seed: seed.unwrap_or_default(),
            },
        }
    }
}

/// Takes `4000000`, `4_000_000` and `4e6`.
fn parse_count(text: &str) -> Result<usize, String> {
    match text.replace('_', "").parse::<f64>() {
        Ok(count) if count >= 0.0 && count.fract() == 0.0 => Ok(count as usize),
        _ => Err("expected a whole number, such as 4000000 or 4e6".into()),
    }
}
