//! The engine: a device, its threads, and the account of what they did.

mod pairs;
mod threads;

pub use threads::start_shared_pool;

use std::collections::BTreeMap;

use rayon::ThreadPool;

use crate::backend::meter::{Cost, Meter};
use crate::backend::{Algorithm, Backend, Built, Device, Index, Options, Source, Wanted};
use crate::monitor::Monitor;
use crate::search::Components;
use crate::{Graph, Result, Vectors, cpu, gpu, progress};

/// From this many rows on, comparing all pairs takes long enough to warn of.
const MANY_FOR_PAIRS: usize = 200_000;

pub struct Engine {
    options: Options,
    backend: Box<dyn Backend>,
    /// `None` shares the caller's pool.
    pool: Option<ThreadPool>,
    meter: Meter,
}

impl Engine {
    /// `ptx` holds the kernels, which only the root package's build script can make.
    pub fn new(options: Options, ptx: &'static str) -> Result<Self> {
        options.check()?;
        let pool = options.threads.map(threads::pool).transpose()?;
        let backend = match gpu::open(&options, ptx)? {
            Some(gpu) => gpu,
            None => Box::new(cpu::Cpu::new(&options, cpu::Simd::best())),
        };
        Ok(Self { options, backend, pool, meter: Meter::default() })
    }

    /// Runs `work` so that its parallel parts use this engine's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => {
                let monitor = Monitor::current();
                pool.install(|| monitor.enter(work))
            }
            None => work(),
        }
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The device in use; never [`Device::Auto`].
    pub fn device(&self) -> Device {
        self.backend.device()
    }

    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    pub fn cost(&self) -> Option<Cost> {
        self.backend.cost()
    }

    pub fn cost_by_kernel(&self) -> BTreeMap<String, Cost> {
        self.backend.cost_by_kernel()
    }

    pub fn build(&self, source: Source<'_>, wanted: Wanted) -> Result<Built> {
        let (algorithm, rows) = (self.options.algorithm, source.rows());
        let is_quadratic = matches!(algorithm, Algorithm::Naive | Algorithm::Heuristic);
        if wanted.edges && is_quadratic && rows >= MANY_FOR_PAIRS {
            let pairs = rows as f64 * rows as f64 / 2.0;
            progress::warn(format!(
                "{algorithm} goes through all pairs, up to {pairs:.1e} for {rows} rows, which may \
                 take very long; --algorithm split gives the same graph in a few passes"
            ));
        }
        self.install(|| self.backend.build(source, wanted, &self.meter))
    }

    pub fn components(&self, graph: &Graph) -> Result<Components> {
        self.install(|| self.backend.components(graph, &self.meter))
    }

    /// See [`Backend::shortest_path`].
    pub fn shortest_path(
        &self,
        graph: &Graph,
        open: Option<&[bool]>,
        from: u32,
        to: u32,
    ) -> Result<Option<Vec<u32>>> {
        self.install(|| self.backend.shortest_path(graph, open, from, to, &self.meter))
    }

    /// See [`Backend::index`].
    pub fn index(&self, cells: &Vectors) -> Result<Box<dyn Index>> {
        self.install(|| self.backend.index(cells, &self.meter))
    }
}
