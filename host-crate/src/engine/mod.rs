//! The engine: a device, its threads, and the account of what they did.

mod choice;
mod pairs;
pub mod threads;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rayon::ThreadPool;

use crate::backend::meter::{Cost, Meter};
use crate::backend::{Algorithm, Backend, Built, Device, Index, Options, Source, Wanted};
use crate::monitor::Monitor;
use crate::search::Components;
use crate::{Graph, Result, Vectors, progress};
use choice::{Backends, Size};

/// From this many rows on, comparing all pairs takes long enough to warn of.
const MANY_FOR_PAIRS: usize = 200_000;

pub struct Engine {
    options: Options,
    backends: Arc<Backends>,
    /// `None` shares the caller's pool.
    pool: Option<ThreadPool>,
    meter: Meter,
}

impl Engine {
    /// `ptx` holds the kernels, which only the root package's build script can make.
    pub fn new(options: Options, ptx: &'static str) -> Result<Self> {
        options.check()?;
        let pool = options.threads.map(threads::pool).transpose()?;
        let backends = Arc::new(Backends::new(&options, ptx)?);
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

    /// As [`Self::install`]. If `auto` gives up the GPU during the work, it starts again.
    pub fn restartable<T: Send>(&self, work: impl Fn() -> Result<T> + Sync) -> Result<T> {
        let was_lost = self.backends.has_lost_gpu();
        match self.install(&work) {
            Err(_) if !was_lost && self.backends.has_lost_gpu() => self.install(&work),
            outcome => outcome,
        }
    }

    /// Gives work to the backend for its size, and to the CPU if `auto` loses the GPU over it.
    fn run<T: Send>(
        &self,
        size: Size,
        work: impl Fn(&dyn Backend) -> Result<T> + Sync,
    ) -> Result<T> {
        self.restartable(|| {
            let backend = self.backends.choose(size);
            work(backend).inspect_err(|error| _ = self.backends.blame(backend.device(), error))
        })
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The device that large inputs get; never [`Device::Auto`]. This may start the driver.
    pub fn device(&self) -> Device {
        self.backends.for_large_inputs().device()
    }

    /// The one that gets so many states of an arm.
    pub fn device_for_states(&self, count: usize) -> Device {
        self.backends.choose(Size::of_states(count)).device()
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
        self.run(Size::of_build(source, wanted, algorithm), |backend| {
            backend.build(source, wanted, &self.meter)
        })
    }

    pub fn components(&self, graph: &Graph) -> Result<Components> {
        self.run(Size::of_search(graph), |backend| backend.components(graph, &self.meter))
    }

    /// See [`crate::backend::Backend::shortest_path`].
    pub fn shortest_path(
        &self,
        graph: &Graph,
        open: Option<&[bool]>,
        from: u32,
        to: u32,
    ) -> Result<Option<Vec<u32>>> {
        self.run(Size::of_search(graph), |backend| {
            backend.shortest_path(graph, open, from, to, &self.meter)
        })
    }

    /// See [`crate::backend::Backend::index`].
    pub fn index(&self, cells: &Vectors) -> Result<Box<dyn Index>> {
        self.run(Size::of_index(cells), |backend| {
            let (first, device) = (backend.index(cells, &self.meter)?, backend.device());
            let (cells, backends) = (cells.clone(), Arc::clone(&self.backends));
            Ok(Box::new(IndexWithSpare { first, device, cells, backends, spare: OnceLock::new() })
                as _)
        })
    }
}

/// A trie that the CPU builds again if `auto` loses the GPU that holds it.
struct IndexWithSpare {
    first: Box<dyn Index>,
    device: Device,
    cells: Vectors,
    backends: Arc<Backends>,
    spare: OnceLock<Box<dyn Index>>,
}

impl Index for IndexWithSpare {
    fn look_up(&self, queries: &Vectors, meter: &Meter) -> Result<Vec<u32>> {
        if let Some(spare) = self.spare.get() {
            return spare.look_up(queries, meter);
        }
        match self.first.look_up(queries, meter) {
            Err(error) if self.backends.blame(self.device, &error) => {
                let spare = self.backends.cpu().index(&self.cells, meter)?;
                self.spare.get_or_init(|| spare).look_up(queries, meter)
            }
            outcome => outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Alphabet, Error};

    struct Lost;

    impl Index for Lost {
        fn look_up(&self, _: &Vectors, _: &Meter) -> Result<Vec<u32>> {
            Err(Error::Device("the GPU is gone".into()))
        }
    }

    #[test]
    fn only_under_auto_does_the_cpu_answer_for_a_lost_trie() {
        for (device, expected) in [(Device::Auto, Some(vec![0, 1])), (Device::Cpu, None)] {
            let backends = Backends::new(&Options { device, ..Options::default() }, "").unwrap();
            let cells = Vectors::new(vec![1, 2], 8, Alphabet::Bits).unwrap();
            let (first, backends, spare) = (Box::new(Lost), backends.into(), OnceLock::new());
            let index = IndexWithSpare { first, device: Device::Cuda, cells, backends, spare };
            assert_eq!(index.look_up(&index.cells, &Meter::default()).ok(), expected);
        }
    }
}
