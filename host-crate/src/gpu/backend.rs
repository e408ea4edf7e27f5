//! The GPU engine: puts the stages in order and books what each costs.

use std::collections::BTreeMap;

use cellgraph_kernels::primitives::grid::MAX_ITEMS;
use cellgraph_kernels::rows::Symbols;
use cellgraph_kernels::split::Span;

use super::edges::{self, EdgeBuffer};
use super::{DeviceRows, DeviceTrie, Gpu, cells, search};
use crate::backend::meter::{Cost, Meter};
use crate::backend::{Algorithm, Backend, Built, Device, Index, Options, Source, Wanted};
use crate::graph::{ABSENT, Edge, Graph};
use crate::progress::warn;
use crate::search::Components;
use crate::{Alphabet, Error, Result, Vectors};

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
        let no_rows = match source {
            Source::Vectors(vectors) => vectors.with_rows(Vec::new()),
            Source::Batches(source) => Vectors::new(Vec::new(), source.length(), Alphabet::Bits),
        }?;
        let (part, on_device) =
            cells::find(gpu, source, DeviceRows::bits_of(&no_rows), wanted, meter)?;
        let cells = no_rows.with_rows(part.cells)?;
        let edges = match wanted.edges {
            true => gpu.stage(meter, "edges", || self.edges(&cells, on_device, meter))?,
            false => Vec::new(),
        };
        let graph = Graph { cells, edges };
        Ok(Built {
            graph,
            vectors: source.rows(),
            labels: part.labels,
            first_rows: part.first_rows,
        })
    }

    fn components(&self, graph: &Graph, meter: &Meter) -> Result<Components> {
        self.gpu.stage(meter, "components", || {
            or_on_the_cpu(search::components(&self.gpu, graph), || Components::of(graph))
        })
    }

    fn shortest_path(
        &self,
        graph: &Graph,
        open: Option<&[bool]>,
        from: u32,
        to: u32,
        meter: &Meter,
    ) -> Result<Option<Vec<u32>>> {
        self.gpu.stage(meter, "search", || {
            let path = search::shortest_path(&self.gpu, graph, open, from, to);
            or_on_the_cpu(path, || crate::search::shortest_path(graph, open, from, to))
        })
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

    fn cost_by_kernel(&self) -> BTreeMap<String, Cost> {
        self.gpu.device().cost_by_kernel().unwrap_or_default()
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

/// A search cannot go in parts, and a graph that was built under a cap should still be usable.
fn or_on_the_cpu<T>(on_device: Result<T>, on_cpu: impl FnOnce() -> Result<T>) -> Result<T> {
    match on_device {
        Err(Error::Memory(_)) => {
            warn("the graph does not fit in the device's memory, so the CPU searches it");
            on_cpu()
        }
        result => result,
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
