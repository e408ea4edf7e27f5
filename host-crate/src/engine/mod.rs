//! The engine: a device, its threads, and the account of what they did.

mod choice;
mod pairs;
pub mod threads;

use std::collections::BTreeMap;

use rayon::ThreadPool;

use crate::backend::meter::{Cost, Meter};
use crate::backend::{Algorithm, Built, Device, Index, Options, Source, Wanted};
use crate::monitor::Monitor;
use crate::search::Components;
use crate::{Graph, Result, Vectors, progress};
use choice::{Backends, Size};

/// From this many rows on, comparing all pairs takes long enough to warn of.
const MANY_FOR_PAIRS: usize = 200_000;

pub struct Engine {
    options: Options,
    backends: Backends,
    /// `None` shares the caller's pool.
    pool: Option<ThreadPool>,
    meter: Meter,
}

impl Engine {
    /// `ptx` holds the kernels, which only the root package's build script can make.
    pub fn new(options: Options, ptx: &'static str) -> Result<Self> {
        options.check()?;
        let pool = options.threads.map(threads::pool).transpose()?;
        let backends = Backends::new(&options, ptx)?;
        Ok(Self { options, backends, pool, meter: Meter::default() })
    }

    /// Runs `work` so that its parallel parts use this engine's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let (mut work, mut result) = (Some(work), None);
        self.install_erased(&mut || result = work.take().map(|work| work()));
        result.expect("the work was run")
    }

    /// Not generic, so that entering a pool is compiled only once.
    fn install_erased(&self, work: &mut (dyn FnMut() + Send)) {
        match &self.pool {
            Some(pool) => {
                let monitor = Monitor::current();
                pool.install(|| monitor.enter(work));
            }
            None => work(),
        }
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The device that large inputs get; never [`Device::Auto`]. This may start the driver.
    pub fn device(&self) -> Device {
        self.backends.for_large_inputs().device()
    }

    /// The device that was named. Under `auto`, the GPU if it has had any work, and else the CPU.
    pub fn device_in_use(&self) -> Device {
        self.backends.in_use().device()
    }

    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    pub fn cost(&self) -> Option<Cost> {
        self.backends.in_use().cost()
    }

    pub fn cost_by_kernel(&self) -> BTreeMap<String, Cost> {
        self.backends.in_use().cost_by_kernel()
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
        let backend = self.backends.choose(Size::of_build(source, wanted, algorithm));
        self.install(|| backend.build(source, wanted, &self.meter))
    }

    pub fn components(&self, graph: &Graph) -> Result<Components> {
        let backend = self.backends.choose(Size::of_search(graph));
        self.install(|| backend.components(graph, &self.meter))
    }

    /// See [`crate::backend::Backend::shortest_path`].
    pub fn shortest_path(
        &self,
        graph: &Graph,
        open: Option<&[bool]>,
        from: u32,
        to: u32,
    ) -> Result<Option<Vec<u32>>> {
        let backend = self.backends.choose(Size::of_search(graph));
        self.install(|| backend.shortest_path(graph, open, from, to, &self.meter))
    }

    /// See [`crate::backend::Backend::index`].
    pub fn index(&self, cells: &Vectors) -> Result<Box<dyn Index>> {
        let backend = self.backends.choose(Size::of_index(cells));
        self.install(|| backend.index(cells, &self.meter))
    }
}
