//! Sampling and classification on the device: the CPU's rows, bit for bit.

use cellgraph_base::vectors::{Recipe, RowSource, Sampler};
use cellgraph_kernels::device::warp::WARP_SIZE;
use cellgraph_kernels::device::{Global, Kernel};
use cellgraph_kernels::rows::RowsMut;
use cellgraph_kernels::sampling::classify::{Classification, STEP};
use cellgraph_kernels::sampling::features::Launcher;
use cellgraph_kernels::sampling::samples::{Samples, Space};
use cellgraph_kernels::sampling::walk::{
    CrossLines, FEATURE_NUMBERS, Lines, PlaceSamples, RankCrossings,
};

use super::arm::Screen;
use super::rows::write_rows;
use super::{Buffer, Gpu};
use crate::Result;

/// The most device memory that one round of lines takes.
const ROUND_BYTES: usize = 256 << 20;
/// The most times that a thread of a narrow kernel uses the table that its block has loaded.
const MAX_TURNS: u32 = 8;
/// Threads that keep any GPU busy. Only work beyond this is done in turns.
const BUSY_THREADS: u32 = 1 << 17;

/// Writes a source's rows into device memory, batch after batch.
pub struct DeviceSampler<'a> {
    gpu: &'a Gpu,
    source: &'a dyn RowSource,
    /// `None` for the user's own states: those need exact arithmetic, which only the host has.
    generator: Option<Generator<'a>>,
    screen: Option<Screen<'a>>,
    /// The samples written so far.
    done: usize,
}

impl<'a> DeviceSampler<'a> {
    pub fn new(gpu: &'a Gpu, source: &'a dyn RowSource) -> Result<Self> {
        let generator = source.recipe().map(|recipe| Generator::new(gpu, recipe)).transpose()?;
        let screen = source.arm().map(|arm| Screen::new(gpu, arm)).transpose()?.flatten();
        Ok(Self { gpu, source, generator, screen, done: 0 })
    }

    /// Writes the rows of the next samples.
    pub fn fill(&mut self, rows: RowsMut) -> Result<()> {
        let first = self.done;
        self.done += rows.count as usize;
        if let Some(screen) = &self.screen {
            return screen.fill(first, rows);
        }
        let Some(generator) = &mut self.generator else {
            let packed = self.source.rows(first..self.done)?;
            return write_rows(self.gpu, rows, self.source.length().div_ceil(8), &packed, |_| {
                Ok(())
            });
        };
        match generator.by_feature.as_ref().map(Buffer::view) {
            Some(table) => generator.fill_from_lines(table, first, rows),
            None => generator.classify(generator.uniform(first), rows),
        }
    }
}

/// A launch with so many threads, and whether each has much work.
struct Threads<'a>(&'a Gpu, u32, bool);

impl Launcher for Threads<'_> {
    type Outcome = Result<()>;

    fn launch<K: Kernel>(self, kernel: K) -> Result<()> {
        if self.2 { self.0.launch_spread(self.1, kernel) } else { self.0.launch(self.1, kernel) }
    }
}

/// The table as the kernel that classifies by it wants it.
fn arrange(table: &Recipe) -> Vec<f64> {
    let count = table.rows().len().next_multiple_of(STEP as usize);
    match table.features.narrow_width(table.width - 1) {
        Some(features) => interleave(table, count, 1 + features, 1),
        None => interleave(table, count, table.width, STEP as usize),
    }
}

/// The table, padded to `count` rows of `width`, with each run of `together` rows transposed.
fn interleave(table: &Recipe, count: usize, width: usize, together: usize) -> Vec<f64> {
    const NEVER: &[f64] = &[-1.0];
    let mut arranged = vec![0.0; count * width];
    for (index, row) in table.rows().chain(std::iter::repeat(NEVER)).take(count).enumerate() {
        let start = index / together * together * width + index % together;
        arranged[start..].iter_mut().step_by(together).zip(row).for_each(|(to, from)| *to = *from);
    }
    arranged
}

/// A line, and the number of its first sample.
#[derive(Clone, Copy, Default)]
struct Bookmark {
    line: usize,
    sample: usize,
}

struct Generator<'a> {
    gpu: &'a Gpu,
    table: Recipe<'a>,
    bounds: Buffer<f64>,
    products: Buffer<u32>,
    arranged: Buffer<f64>,
    /// The transposed table, for the `lines` sampler only.
    by_feature: Option<Buffer<f64>>,
    /// The line of the last sample written, which may have more.
    bookmark: Bookmark,
}

impl<'a> Generator<'a> {
    fn new(gpu: &'a Gpu, table: Recipe<'a>) -> Result<Self> {
        let pack = |&[a, b]: &[u16; 2]| u32::from(a) | u32::from(b) << 16;
        let count = table.rows().len();
        let by_feature = || gpu.upload(&interleave(&table, count, table.width, count));
        Ok(Self {
            gpu,
            table,
            bounds: gpu.upload(table.bounds.as_flattened())?,
            products: gpu.upload(&table.products.iter().map(pack).collect::<Vec<_>>())?,
            arranged: gpu.upload(&arrange(&table))?,
            by_feature: (table.sampler == Sampler::Lines).then(by_feature).transpose()?,
            bookmark: Bookmark::default(),
        })
    }

    fn constraints(&self) -> u32 {
        self.table.rows().len() as u32
    }

    fn space(&self) -> Space {
        Space {
            dimension: self.table.bounds.len() as u32,
            features: self.table.width as u32 - 1,
            bounds: self.bounds.view(),
            products: self.products.view(),
        }
    }

    fn uniform(&self, first: usize) -> Samples {
        let (space, random, first) = (self.space(), self.table.random, first as u64);
        Samples { space, random, first, places: Global::NULL, coordinates: Global::NULL }
    }

    fn classify(&self, samples: Samples, rows: RowsMut) -> Result<()> {
        let constraints = self.constraints().next_multiple_of(STEP);
        let Recipe { features, width, .. } = self.table;
        let is_wide = features.narrow_width(width - 1).is_none();
        for slab in self.gpu.slabs(rows.count, u64::from(constraints) * width as u64) {
            let (count, skipped) = (slab.len() as u32, u64::from(slab.start));
            let places = if samples.places.is_null() {
                samples.places
            } else {
                samples.places.offset(skipped)
            };
            let samples = Samples { first: samples.first + skipped, places, ..samples };
            let rows = RowsMut { chunks: rows.row(slab.start), count, ..rows };
            let job = Classification { samples, table: self.arranged.view(), constraints, rows };
            let turns = if is_wide { 1 } else { (count / BUSY_THREADS).clamp(1, MAX_TURNS) };
            features.classify(job, Threads(self.gpu, count.div_ceil(turns), is_wide))?;
        }
        Ok(())
    }

    /// How many samples a line yields is known only once it is crossed, so this goes in rounds.
    fn fill_from_lines(&mut self, table: Global<f64>, first: usize, rows: RowsMut) -> Result<()> {
        let end = first + rows.count as usize;
        let mut at = self.bookmark;
        while at.sample < end {
            let round = Round::allocate(self, at.line, self.lines_for(at, end - at.sample)?)?;
            let starts = self.cross(&round, table)?;
            let needed = starts[..starts.len() - 1]
                .partition_point(|&start| at.sample + (start as usize) < end);
            let places = self.place(round.lines, starts[needed])?;
            let wanted = first.max(at.sample)..end.min(at.sample + places.len());
            let samples = Samples {
                places: places.view().offset((wanted.start - at.sample) as u64),
                coordinates: round.lines.coordinates.read_only(),
                ..self.uniform(0)
            };
            let chunks = rows.row((wanted.start - first) as u32);
            self.classify(samples, RowsMut { chunks, count: wanted.len() as u32, ..rows })?;
            let after = |lines: usize| Bookmark {
                line: at.line + lines,
                sample: at.sample + starts[lines] as usize,
            };
            self.bookmark = after(needed - 1);
            at = after(needed);
        }
        Ok(())
    }

    /// Draws and crosses a round's lines. Returns where the samples of each begin, and their total.
    fn cross(&self, round: &Round, table: Global<f64>) -> Result<Vec<u32>> {
        let (lines, constraints, rounding) = (round.lines, self.constraints(), self.table.rounding);
        self.table.features.draw_lines(lines, Threads(self.gpu, lines.count, false))?;
        let team_bits = constraints.min(WARP_SIZE).next_power_of_two().ilog2();
        let cross = CrossLines { lines, table, constraints, rounding, team_bits };
        self.gpu.launch(lines.count << team_bits, cross)?;
        self.gpu.scan(&round.used)?;
        round.used.download()
    }

    /// Where the first `count` samples lie on the crossed lines. They must fill whole lines.
    fn place(&self, lines: Lines, count: u32) -> Result<Buffer<u128>> {
        let (sorted, places) =
            (self.gpu.allocate(count as usize)?, self.gpu.allocate(count as usize)?);
        for slab in self.gpu.slabs(count, self.slots() as u64) {
            let (first, count) = (slab.start, slab.len() as u32);
            self.gpu
                .launch(count, RankCrossings { lines, first, count, sorted: sorted.view_mut() })?;
        }
        self.gpu.launch(
            count,
            PlaceSamples { lines, count, sorted: sorted.view(), places: places.view_mut() },
        )?;
        Ok(places)
    }

    /// The most samples on a line: one, and one for each root.
    fn slots(&self) -> usize {
        let is_linear =
            self.table.features.coordinates(self.table.bounds.len()) + 1 == self.table.width;
        1 + self.table.rows().len() * if is_linear { 1 } else { 2 }
    }

    /// The lines that should yield `samples` more, or as many as there is room for.
    fn lines_for(&self, done: Bookmark, samples: usize) -> Result<usize> {
        let expected = match done.sample {
            0 => samples.div_ceil(self.slots()),
            // A little more than the mean suggests, since another round would cost more.
            so_far => (samples * done.line).div_ceil(so_far) * 17 / 16 + 1,
        };
        let numbers = Round::numbers(self).iter().sum::<usize>() + 1;
        // Each slot may hold a crossing, its sorted copy and the place of its sample.
        let line_bytes = numbers * size_of::<f64>() + 3 * self.slots() * size_of::<u128>();
        Ok(expected.min((self.gpu.room()? / 2).min(ROUND_BYTES) / line_bytes).max(1))
    }
}

/// The device memory of some lines.
struct Round {
    lines: Lines,
    used: Buffer<u32>,
    _numbers: Buffer<f64>,
}

impl Round {
    /// The numbers that a line has in `spans`, `coordinates` and `features`. All are even, which
    /// keeps each array aligned for wide loads.
    fn numbers(generator: &Generator) -> [usize; 3] {
        let table = generator.table;
        [2, 2 * table.bounds.len(), FEATURE_NUMBERS as usize * table.width]
    }

    fn allocate(generator: &Generator, first: usize, count: usize) -> Result<Self> {
        let (sizes, slots) = (Self::numbers(generator), generator.slots());
        let numbers = generator.gpu.allocate(count * (sizes.iter().sum::<usize>() + 2 * slots))?;
        let part = |index: usize| {
            numbers.view_mut().offset((count * sizes[..index].iter().sum::<usize>()) as u64)
        };
        let used = generator.gpu.allocate(count + 1)?;
        let lines = Lines {
            space: generator.space(),
            random: generator.table.random,
            first: first as u64,
            count: count as u32,
            spans: part(0),
            coordinates: part(1),
            features: part(2),
            crossings: part(3).cast(),
            slots: slots as u32,
            used: used.view_mut(),
        };
        Ok(Self { lines, used, _numbers: numbers })
    }
}
