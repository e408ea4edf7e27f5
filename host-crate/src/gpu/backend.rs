//! The GPU engine: puts the stages in order and books what each costs.

use cellgraph_kernels::primitives::grid::MAX_ITEMS;
use cellgraph_kernels::rows::Symbols;
use cellgraph_kernels::split::Span;

use super::cells::{CellFinder, Supply};
use super::edges::{self, EdgeBuffer};
use super::{DeviceRows, DeviceTrie, Gpu};
use crate::engine::{Algorithm, Backend, Built, Device, Index, Options, Source, Wanted};
use crate::graph::{self, ABSENT, Components, Edge, Graph};
use crate::meter::{Cost, Meter};
use crate::{Error, Result, Vectors};

const DEFAULT_PIVOTS: usize = 5;
/// The edge buffer's first size. Cell graphs of scenes have up to about this many.
const EDGES_PER_CELL: u32 = 2;

pub(super) struct GpuBackend {
    pub gpu: Gpu,
    pub options: Options,
}

impl Backend for GpuBackend {
    fn device(&self) -> Device {
        self.gpu.device().kind()
    }

    fn build(&self, source: Source<'_>, wanted: Wanted, meter: &Meter) -> Result<Built> {
        let gpu = &self.gpu;
        let Source::Vectors(vectors) = source else {
            return Err(crate::Error::Device("the GPU engine takes only vectors".into()));
        };
        let (count, no_rows) = (vectors.len(), vectors.with_rows(Vec::new())?);
        let mut supply = Upload { gpu, meter, packed: vectors.bytes() };
        let (part, on_device) = match count {
            0 => gpu.stage(meter, "cells", || Ok(Default::default()))?,
            _ => CellFinder::new(gpu, meter, wanted, count, DeviceRows::bits_of(&no_rows))?
                .run(&mut supply)?,
        };
        let cells = no_rows.with_rows(part.cells)?;
        let edges = match wanted.edges {
            true => gpu.stage(meter, "edges", || self.edges(&cells, on_device, meter))?,
            false => Vec::new(),
        };
        let graph = Graph { cells, edges };
        Ok(Built { graph, vectors: count, labels: part.labels, first_rows: part.first_rows })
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
        meter.time("search", || graph::shortest_path(graph, open, from, to))
    }

    fn index(&self, cells: &Vectors, meter: &Meter) -> Result<Box<dyn Index>> {
        let gpu = &self.gpu;
        let trie = gpu.stage(meter, "index", || {
            if cells.is_empty() {
                return Ok(None);
            }
            DeviceTrie::build(gpu, &upload(gpu, cells)?, self.options.radix_bits).map(Some)
        })?;
        Ok(Box::new(GpuIndex { gpu: gpu.clone(), trie }))
    }

    fn cost(&self) -> Option<Cost> {
        self.gpu.device().cost()
    }
}

impl GpuBackend {
    fn edges(
        &self,
        cells: &Vectors,
        on_device: Option<DeviceRows>,
        meter: &Meter,
    ) -> Result<Vec<Edge>> {
        if cells.len() < 2 {
            return Ok(Vec::new());
        }
        let rows = on_device.map_or_else(|| upload(&self.gpu, cells), Ok);
        match rows.and_then(|rows| self.edges_at_once(cells, rows, meter)) {
            Err(Error::Memory(_)) if self.options.algorithm == Algorithm::Split => {
                edges::split_in_parts(&self.gpu, cells)
            }
            Err(Error::Memory(cause)) => Err(Error::Memory(format!(
                "{cause}; `{}` needs all cells on the device, while `--algorithm split` works in parts",
                self.options.algorithm
            ))),
            result => result,
        }
    }

    fn edges_at_once(&self, cells: &Vectors, rows: DeviceRows, meter: &Meter) -> Result<Vec<Edge>> {
        let (gpu, count) = (&self.gpu, rows.count());
        let symbols = Symbols::new(cells.symbol_bits() as u32);
        let mut found = EdgeBuffer::new(gpu, count.saturating_mul(EDGES_PER_CELL).min(MAX_ITEMS))?;
        match self.options.algorithm {
            Algorithm::Naive => edges::compare_all_pairs(gpu, &rows, symbols, 0, &mut found)?,
            Algorithm::Heuristic => {
                let pivots = self.options.pivots.unwrap_or(DEFAULT_PIVOTS);
                edges::compare_all_pairs(gpu, &rows, symbols, pivots, &mut found)?;
            }
            Algorithm::Tree => {
                let build = || DeviceTrie::build(gpu, &rows, self.options.radix_bits);
                let trie = gpu.stage(meter, "edges/build", build)?;
                let search = || trie.find_neighbours(&rows, cells.alphabet(), &mut found);
                gpu.stage(meter, "edges/search", search)?;
            }
            Algorithm::Split => {
                edges::split(gpu, &rows, symbols, Span { low: 0, high: rows.bits() }, &mut found)?;
            }
        }
        drop(rows);
        found.into_sorted(count)
    }
}

fn upload(gpu: &Gpu, vectors: &Vectors) -> Result<DeviceRows> {
    DeviceRows::upload(gpu, vectors.bytes(), DeviceRows::bits_of(vectors))
}

/// Rows from the host.
struct Upload<'a> {
    gpu: &'a Gpu,
    meter: &'a Meter,
    /// Those not yet sent.
    packed: &'a [u8],
}

impl Supply for Upload<'_> {
    fn fill(&mut self, rows: &DeviceRows, first: u32) -> Result<()> {
        let bytes = (rows.count() - first) as usize * rows.bits().div_ceil(8) as usize;
        let batch;
        (batch, self.packed) = self.packed.split_at(bytes);
        self.gpu.stage(self.meter, "cells", || rows.write(first, batch))
    }
}

struct GpuIndex {
    gpu: Gpu,
    /// `None` when there are no cells.
    trie: Option<DeviceTrie>,
}

impl Index for GpuIndex {
    fn look_up(&self, queries: &Vectors, meter: &Meter) -> Result<Vec<u32>> {
        const { assert!(ABSENT == cellgraph_kernels::trie::ABSENT) };
        self.gpu.stage(meter, "lookup", || match &self.trie {
            Some(trie) => trie.look_up(queries),
            None => Ok(vec![ABSENT; queries.len()]),
        })
    }
}
