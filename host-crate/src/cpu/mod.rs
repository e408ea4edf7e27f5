//! The CPU engine.

mod arena;
mod buckets;
mod cells;
mod pairs;
mod rows;
mod split;
mod tools;
mod trie;

pub use cellgraph_base::simd::{Level, Simd};

use std::time::Instant;

use cellgraph_base::vectors::RowSource;

use crate::backend::meter::{Cost, Meter};
use crate::backend::{Algorithm, Backend, Built, Device, Index, Options, Source, Wanted};
use crate::graph::{Edge, Graph};
use crate::search::{self, Components};
use crate::{Result, Vectors};
use tools::{edges_by_cell, finely, numbers, ones, scattered};
use trie::Trie;

/// The paper's best number on a CPU.
const DEFAULT_PIVOTS: usize = 3;

pub struct Cpu {
    algorithm: Algorithm,
    pivots: usize,
    radix_bits: usize,
    simd: Simd,
}

impl Cpu {
    pub fn new(options: &Options, simd: Simd) -> Self {
        Self {
            algorithm: options.algorithm,
            pivots: options.pivots.unwrap_or(DEFAULT_PIVOTS),
            radix_bits: options.radix_bits as usize,
            simd,
        }
    }

    fn edges(&self, cells: &Vectors, meter: &Meter) -> Result<Vec<Edge>> {
        match self.algorithm {
            Algorithm::Naive => pairs::edges(cells, 0, self.simd),
            Algorithm::Heuristic => pairs::edges(cells, self.pivots, self.simd),
            Algorithm::Tree => {
                let trie = meter.time("edges/build", || Trie::new(cells, self.radix_bits))?;
                meter.time("edges/search", || trie.edges())
            }
            Algorithm::Split => split::edges(cells, self.simd),
        }
    }
}

fn streamed_cells(source: &dyn RowSource, wanted: Wanted, meter: &Meter) -> Result<Built> {
    let mut stream = cells::Stream::new(source.count(), source.length(), wanted)?;
    let mut resumed = Instant::now();
    source.for_each_batch(&mut |batch| {
        meter.add_seconds("sample", resumed.elapsed().as_secs_f64());
        let pushed = meter.time("cells", || stream.push(batch));
        resumed = Instant::now();
        pushed
    })?;
    meter.time("cells", || stream.finish())
}

impl Backend for Cpu {
    fn device(&self) -> Device {
        Device::Cpu
    }

    fn build(&self, source: Source<'_>, wanted: Wanted, meter: &Meter) -> Result<Built> {
        let mut built = match source {
            Source::Vectors(vectors) => meter.time("cells", || cells::distinct(vectors, wanted))?,
            Source::Batches(source) => streamed_cells(source, wanted, meter)?,
        };
        if wanted.edges {
            built.graph.edges = meter.time("edges", || self.edges(&built.graph.cells, meter))?;
        }
        Ok(built)
    }

    fn components(&self, graph: &Graph, meter: &Meter) -> Result<Components> {
        meter.time("components", || Components::of(graph))
    }

    fn shortest_path(
        &self,
        graph: &Graph,
        open: Option<&[bool]>,
        from: u32,
        to: u32,
        meter: &Meter,
    ) -> Result<Option<Vec<u32>>> {
        meter.time("search", || search::shortest_path(graph, open, from, to))
    }

    fn index(&self, cells: &Vectors, meter: &Meter) -> Result<Box<dyn Index>> {
        Ok(Box::new(meter.time("index", || Trie::new(cells, self.radix_bits))?))
    }

    fn cost(&self) -> Option<Cost> {
        None
    }
}
