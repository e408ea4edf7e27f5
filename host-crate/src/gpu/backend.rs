//! The GPU engine: puts the stages in order and books what each costs.

use std::collections::BTreeMap;

use cellgraph_kernels::primitives::grid::MAX_ITEMS;
use cellgraph_kernels::rows::Symbols;
use cellgraph_kernels::split::Span;

use super::edges::{self, EdgeBuffer};
use super::resident::Resident;
use super::{DeviceRows, DeviceTrie, Gpu, cells, radius, search};
use crate::backend::meter::{Cost, Meter};
use crate::backend::{
    Algorithm, Backend, Built, Device, Index, Options, PairSearch, Sink, Source, Wanted,
};
use crate::graph::{ABSENT, Graph};
use crate::progress::warn;
use crate::search::Components;
use crate::{Alphabet, Error, Result, Vectors};

const DEFAULT_PIVOTS: usize = 5;
/// The edge buffer's first size. Cell graphs of scenes have up to about this many.
const EDGES_PER_CELL: usize = 2;
/// `tree` learns only at its end that the buffer was too small, so it takes more where there is room.
const EDGES_PER_CELL_OF_TREE: usize = 16;

pub(super) struct GpuBackend {
    gpu: Gpu,
    options: Options,
    resident: Resident,
}

impl Backend for GpuBackend {
    fn device(&self) -> Device {
        self.gpu.device().kind()
    }

    fn build(&self, source: Source<'_>, wanted: Wanted, meter: &Meter) -> Result<Built> {
        let gpu = &self.gpu;
        self.resident.clear();
        let no_rows = match source {
            Source::Vectors(vectors) => vectors.with_rows(Vec::new()),
            Source::Batches(source) => Vectors::new(Vec::new(), source.length(), Alphabet::Bits),
        }?;
        let (part, on_device) =
            cells::find(gpu, source, DeviceRows::bits_of(&no_rows), wanted, meter)?;
        let (mut packed, mut found) = (part.cells, None);
        if let Some(rows) = on_device {
            // The cells leave the device while it finds their edges.
            let download = gpu.stage(meter, "cells", || rows.start_download())?;
            if wanted.edges && rows.count() > 1 {
                found =
                    Some(gpu.stage(meter, "edges", || {
                        self.find_edges(&rows, no_rows.alphabet(), meter)
                    }));
            }
            packed = gpu.stage(meter, "cells", || download.finish())?;
        }
        let mut graph = Graph { cells: no_rows.with_rows(packed)?, edges: Vec::new() };
        if wanted.edges {
            gpu.stage(meter, "edges", || self.add_edges(&mut graph, found, meter))?;
        }
        Ok(Built {
            graph,
            vectors: source.rows(),
            labels: part.labels,
            first_rows: part.first_rows,
        })
    }

    fn pairs(
        &self,
        search: &PairSearch<'_>,
        sink: Sink<'_>,
        stage: &'static str,
        meter: &Meter,
    ) -> Result<()> {
        self.resident.clear();
        let is_planned = self.options.algorithm == Algorithm::Split;
        self.gpu.stage(meter, stage, || radius::pairs(&self.gpu, search, is_planned, sink))
    }

    fn components(&self, graph: &Graph, meter: &Meter) -> Result<Components> {
        self.gpu.stage(meter, "components", || {
            let resident = self.resident.find(&graph.edges);
            or_on_the_cpu(search::components(&self.gpu, graph, resident.as_deref()), || {
                Components::of(graph)
            })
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
            let resident = self.resident.find(&graph.edges);
            let path = search::shortest_path(&self.gpu, graph, resident.as_deref(), open, from, to);
            or_on_the_cpu(path, || crate::search::shortest_path(graph, open, from, to))
        })
    }

    fn index(&self, cells: &Vectors, meter: &Meter) -> Result<Box<dyn Index>> {
        let gpu = &self.gpu;
        self.resident.clear();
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
    pub fn new(gpu: Gpu, options: &Options) -> Self {
        Self { gpu, options: options.clone(), resident: Resident::default() }
    }

    /// `found` is what the search gave, if the cells were on the device for it.
    fn add_edges(
        &self,
        graph: &mut Graph,
        found: Option<Result<EdgeBuffer>>,
        meter: &Meter,
    ) -> Result<()> {
        let (gpu, cells) = (&self.gpu, &graph.cells);
        if cells.len() < 2 {
            return Ok(());
        }
        let found =
            found.unwrap_or_else(|| self.find_edges(&upload(gpu, cells)?, cells.alphabet(), meter));
        match found.and_then(|found| found.sort(cells.len() as u32)) {
            Ok(sorted) => {
                graph.edges = edges::download(&sorted)?;
                if gpu.room()? > search::memory_for_a_path(graph) {
                    self.resident.keep(&graph.edges, sorted);
                }
            }
            Err(Error::Memory(_)) if self.options.algorithm == Algorithm::Split => {
                graph.edges = edges::split_in_parts(gpu, cells)?;
            }
            Err(Error::Memory(cause)) => {
                return Err(Error::Memory(format!(
                    "{cause}; `{}` needs all cells on the device, while `--algorithm split` works in parts",
                    self.options.algorithm
                )));
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn find_edges(
        &self,
        rows: &DeviceRows,
        alphabet: &Alphabet,
        meter: &Meter,
    ) -> Result<EdgeBuffer> {
        let (gpu, count) = (&self.gpu, rows.count() as usize);
        let symbols = Symbols::new(alphabet.symbol_bits() as u32);
        let buffer = |capacity: usize| {
            let usual = count * EDGES_PER_CELL;
            EdgeBuffer::new(gpu, capacity.max(usual).min(MAX_ITEMS as usize) as u32)
        };
        let compare = |pivots| {
            let mut found = buffer(0)?;
            edges::compare_all_pairs(gpu, rows, symbols, pivots, &mut found).map(|()| found)
        };
        match self.options.algorithm {
            Algorithm::Naive => compare(0),
            Algorithm::Heuristic => compare(self.options.pivots.unwrap_or(DEFAULT_PIVOTS)),
            Algorithm::Tree => {
                let build = || DeviceTrie::build(gpu, rows, self.options.radix_bits);
                let trie = gpu.stage(meter, "edges/build", build)?;
                let fitting = gpu.room()? / 4 / size_of::<u64>();
                let mut found = buffer(fitting.min(count * EDGES_PER_CELL_OF_TREE))?;
                let search = || trie.find_neighbours(rows, alphabet, &mut found);
                gpu.stage(meter, "edges/search", search).map(|()| found)
            }
            Algorithm::Split => {
                gpu.reserve(count * edges::SCRATCH_PER_CELL)?;
                let (mut found, whole) = (buffer(0)?, Span { low: 0, high: rows.bits() });
                edges::split(gpu, rows, symbols, whole, &mut found).map(|()| found)
            }
        }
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
