//! The input of `build`, `route` and `lookup`, and the options that say how to read it.

use std::path::{Path, PathBuf};

use cellgraph::{BuildOptions, Built, Content, Engine, Error, Graph, Input, Outputs};
use cellgraph::{ReadOptions, Result, Scene, States};
use clap::Args;

use super::arrangement::ArrangementArguments;
use super::{SamplingArguments, With};
use crate::command_line::report;

const HEADING: &str = "Vector files";

#[derive(Args)]
pub struct InputArguments {
    /// Vectors (text, CSV, FASTA, FASTQ, .npy; `-` is standard input), a scene (.toml, .json, .ine) or a saved
    /// graph (.npz)
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,
    /// The vector length: unpacks .npy rows of integers, and pads short text rows with leading zeros
    #[arg(long, value_name = "L", help_heading = HEADING)]
    bits: Option<usize>,
    /// The order of the bits in a packed byte, as in numpy.packbits
    #[arg(long, default_value = "big", value_parser = ["big", "little"], help_heading = HEADING)]
    bit_order: String,
    /// Each vector is a hexadecimal number, highest bit first
    #[arg(long, conflicts_with = "symbols", help_heading = HEADING)]
    hex: bool,
    /// Each vector is a decimal number of --bits bits; a negative one is in two's complement
    #[arg(long, conflicts_with_all = ["hex", "symbols"], help_heading = HEADING)]
    integers: bool,
    /// Digits are letters, as is each number from 0 to 255
    #[arg(long, conflicts_with = "bits", help_heading = HEADING)]
    symbols: bool,
    /// The column of a table that holds the vectors, or several as A,B or FIRST..LAST
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    column: Option<String>,
    /// Read only the letters A to B of each sequence, from 1
    #[arg(long, value_name = "A..B", value_parser = parse_slice, help_heading = HEADING)]
    slice: Option<(usize, Option<usize>)>,
    /// The column that says how many times each row counts
    #[arg(long, value_name = "COLUMN", help_heading = HEADING)]
    counts: Option<String>,
    /// Rows that differ in these columns are never one cell, and never joined
    #[arg(long, value_name = "COLUMNS", help_heading = HEADING)]
    group_by: Option<String>,
    /// The first row names the columns
    #[arg(long, help_heading = HEADING)]
    header: bool,
    /// The first row is a vector
    #[arg(long, conflicts_with = "header", help_heading = HEADING)]
    no_header: bool,
    /// A row whose vector or group is missing belongs to no cell, and keeps its place in the output
    #[arg(long, help_heading = HEADING)]
    skip_missing: bool,
    /// NA, null and the like are values; only an empty field is missing
    #[arg(long, help_heading = HEADING)]
    keep_na: bool,
    /// Upper and lower case are different letters, and make different groups
    #[arg(long, help_heading = HEADING)]
    keep_case: bool,
    /// No line is a comment, even if it starts with #, % or //
    #[arg(long, help_heading = HEADING)]
    no_comments: bool,
    /// Whether the options are also those of a file of queries.
    #[arg(skip)]
    pub has_queries: bool,
    #[command(flatten)]
    sampling: SamplingArguments,
    #[command(flatten)]
    arrangement: ArrangementArguments,
}

impl InputArguments {
    pub fn read_options(&self) -> ReadOptions {
        let options = ReadOptions::new()
            .little_bit_order(self.bit_order == "little")
            .hex(self.hex)
            .integers(self.integers)
            .symbols(self.symbols)
            .keep_case(self.keep_case)
            .keep_na(self.keep_na)
            .skip_missing(self.skip_missing)
            .with(self.slice, |options, (first, last)| options.slice(first, last))
            .with(self.arrangement.constant.as_ref(), ReadOptions::constant)
            .comments(!self.no_comments)
            .with(self.bits, ReadOptions::bits)
            .with(self.column.as_ref(), ReadOptions::column)
            .shared_column(self.has_queries)
            .with(self.counts.as_ref(), ReadOptions::counts)
            .with(self.group_by.as_ref(), ReadOptions::group_by)
            .with((self.header || self.no_header).then_some(self.header), ReadOptions::header);
        // SAFETY: as for every command that maps its input, its user must not change that file
        // while it runs. Our own outputs replace files, and never write in them.
        unsafe { options.mapped() }
    }

    /// Outputs that will not replace a file that is read.
    pub fn outputs(&self) -> Result<Outputs> {
        let mut outputs = Outputs::new();
        self.sampling
            .points
            .iter()
            .chain([&self.path])
            .try_for_each(|file| outputs.protect(file))?;
        Ok(outputs)
    }

    /// Reads the input and builds its graph.
    pub fn build(
        &self,
        engine: &Engine,
        outputs: &mut Outputs,
        mut options: BuildOptions,
    ) -> Result<Built> {
        let reading = &self.read_options().table(outputs.has(Content::Table));
        let input = engine.time("read", || self.arrangement.read(&self.path, reading))?;
        if let Input::Scene(scene) = &input {
            outputs.admit(scene)?;
            let coverage = engine.time("read", || self.sampling.coverage_with(scene, reading))?;
            options = options.coverage(self.arrangement.coverage(coverage));
        } else if self.sampling.exact || self.sampling.points.is_some() {
            let cause = "--exact and --points need a scene, and this file is not one";
            return Err(Error::input(cause).in_file(&self.path));
        } else if self.sampling.asks_for_random_states() {
            report::warn("--samples, --seed and --sampler apply only to scenes");
        }
        engine.build(input, &options.with(self.sampling.seed, BuildOptions::seed))
    }

    /// The graph, and the cell of each state. The options of arrangements are those of the scene.
    pub fn locate(
        &self,
        engine: &Engine,
        scene_file: &Path,
        states: &Path,
    ) -> Result<(Graph, Vec<Option<u32>>)> {
        let matrix = || self.arrangement.matrix(scene_file, &self.read_options()).transpose();
        let scene = engine.time("read", || matrix().unwrap_or_else(|| Scene::read(scene_file)))?;
        let states =
            engine.time("read", || States::read_with(&scene, states, &self.read_options()))?;
        let graph = if self.path == scene_file {
            let mut outputs = Outputs::new();
            let options = outputs.build_options().edges(false);
            self.build(engine, &mut outputs, options)?.graph
        } else {
            engine.time("read", || Graph::open(&self.path))?
        };
        let cells = engine.locate(&graph, &scene, &states);
        Ok((graph, cells.map_err(|error| error.in_file(&self.path))?))
    }
}

/// `A..B`, where either end may be left out.
fn parse_slice(text: &str) -> Result<(usize, Option<usize>), String> {
    let end = |end: &str| {
        (!end.is_empty()).then(|| end.parse().ok().filter(|&it| it > 0).ok_or(())).transpose()
    };
    match text.split_once("..").map(|(first, last)| (end(first), end(last))) {
        Some((Ok(first), Ok(last))) => Ok((first.unwrap_or(1), last)),
        _ => Err("expected A..B, counted from 1, such as 1..16".into()),
    }
}
