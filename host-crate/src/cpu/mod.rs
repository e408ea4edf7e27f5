//! The CPU engine.

mod arena;
mod buckets;
mod cells;
mod classes;
mod pair_list;
mod pairs;
mod radius;
mod rows;
mod split;
mod table;
mod tools;
mod trie;

pub use cellgraph_base::simd::{Level, Simd};
pub(crate) use pair_list::sorted_pairs;

use std::time::Instant;

use cellgraph_base::vectors::RowSource;

use crate::backend::meter::{Cost, Meter};
use crate::backend::{
    Algorithm, Backend, Built, Device, Index, Options, PairSearch, Sink, Source, Wanted,
};
use crate::graph::{Edge, Graph};
use crate::search::{self, Components};
use crate::{Result, Vectors};
use pairs::AllPairs;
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

    fn all_pairs<'a>(&self, search: &PairSearch<'a>) -> Result<AllPairs<'a>> {
        let pivots = if self.algorithm == Algorithm::Heuristic { self.pivots } else { 0 };
        AllPairs::new(search, pivots, self.simd)
    }

    fn edges(&self, cells: &Vectors, meter: &Meter) -> Result<Vec<Edge>> {
        match self.algorithm {
            Algorithm::Naive | Algorithm::Heuristic if cells.is_empty() => Ok(Vec::new()),
            Algorithm::Naive | Algorithm::Heuristic => self
                .all_pairs(&PairSearch { cells, queries: None, kinds: None, radius: 1 })?
                .edges(),
            Algorithm::Tree => {
                let trie = meter.time("edges/build", || Trie::new(cells, self.radix_bits))?;
                meter.time("edges/search", || trie.edges())
            }
            Algorithm::Split => split::edges(cells, self.simd),
        }
    }
}

fn streamed_cells(
    source: &dyn RowSource,
    wanted: Wanted,
    simd: Simd,
    meter: &Meter,
) -> Result<Built> {
    let mut stream = cells::Stream::new(source.count(), source.length(), wanted, simd)?;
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
            Source::Vectors(vectors) => {
                meter.time("cells", || cells::distinct(vectors, wanted, self.simd))?
            }
            Source::Batches(source) => streamed_cells(source, wanted, self.simd, meter)?,
        };
        if wanted.edges {
            built.graph.edges = meter.time("edges", || self.edges(&built.graph.cells, meter))?;
        }
        Ok(built)
    }

    fn pairs(
        &self,
        search: &PairSearch<'_>,
        sink: Sink<'_>,
        stage: &'static str,
        meter: &Meter,
    ) -> Result<()> {
        meter.time(stage, || match self.algorithm {
            Algorithm::Split => radius::pairs(search, self.simd, sink),
            _ => self.all_pairs(search)?.stream(sink),
        })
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
