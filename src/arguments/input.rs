//! The input of `build`, `route` and `lookup`, and the options that say how to read it.

use std::path::PathBuf;

use cellgraph_host::engine::Wanted;
use cellgraph_host::formats::output::Outputs;
use cellgraph_host::formats::vectors::{BitOrder, ReadOptions};
use cellgraph_host::pipeline::{Coverage, Input, Outcome};
use cellgraph_host::{Engine, Error, Result, progress};
use clap::{Args, ValueEnum};

use super::SamplingArguments;

const HEADING: &str = "Vector files";

#[derive(Args)]
pub struct InputArguments {
    /// Vectors (text, CSV, .npy; `-` is standard input), a scene (.toml, .json, .ine) or a saved
    /// graph (.npz)
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,
    /// The vector length: unpacks uint8 .npy rows, and pads short text rows with leading zeros
    #[arg(long, value_name = "L", help_heading = HEADING)]
    bits: Option<usize>,
    /// The order of the bits in a packed byte, as in numpy.packbits
    #[arg(long, value_enum, default_value_t, help_heading = HEADING)]
    bit_order: BitOrderName,
    /// Each number from 0 to 255 is one letter
    #[arg(long, conflicts_with = "bits", help_heading = HEADING)]
    symbols: bool,
    /// The column of a table that holds the vectors, or a run of columns as FIRST..LAST
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    column: Option<String>,
    /// The first row names the columns
    #[arg(long, help_heading = HEADING)]
    header: bool,
    /// The first row is a vector
    #[arg(long, conflicts_with = "header", help_heading = HEADING)]
    no_header: bool,
    /// Upper and lower case are different letters
    #[arg(long, help_heading = HEADING)]
    keep_case: bool,
    #[command(flatten)]
    sampling: SamplingArguments,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum BitOrderName {
    #[default]
    Big,
    Little,
}

impl InputArguments {
    pub fn read_options(&self) -> ReadOptions {
        ReadOptions {
            bits: self.bits,
            bit_order: match self.bit_order {
                BitOrderName::Big => BitOrder::Big,
                BitOrderName::Little => BitOrder::Little,
            },
            symbols: self.symbols,
            column: self.column.clone(),
            header: (self.header || self.no_header).then_some(self.header),
            keep_case: self.keep_case,
        }
    }

    /// Reads the input and builds its graph. None of `outputs` may replace a file that is read.
    pub fn build(&self, engine: &Engine, outputs: &mut Outputs, wanted: Wanted) -> Result<Outcome> {
        outputs.protect(&self.path)?;
        self.sampling.points.iter().try_for_each(|file| outputs.protect(file))?;
        let input =
            engine.meter().time("read", || Input::read(&self.path, &self.read_options()))?;
        let coverage = self.sampling.coverage();
        match (&input, &coverage) {
            (Input::Scene(scene), _) => {
                scene.mesh_files().try_for_each(|file| outputs.protect(file))?
            }
            (_, Coverage::Auto) => {}
            (_, Coverage::Random { .. }) => {
                progress::warn("--samples, --seed and --sampler apply only to scenes");
            }
            (_, Coverage::Exact | Coverage::Points(_)) => {
                let cause = "--exact and --points need a scene, and this file is not one";
                return Err(Error::input(cause).in_file(&self.path));
            }
        }
        input.build(engine, &coverage, wanted)
    }
}
