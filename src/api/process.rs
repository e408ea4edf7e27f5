//! Settings that hold for a whole process: for programs to make, not for libraries.

use cellgraph_base::memory;
use cellgraph_host::backend::Options;
use cellgraph_host::engine::threads;

use super::Result;

/// The allocator of the command.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: cellgraph::process::Allocator = cellgraph::process::Allocator::new();
/// ```
pub use cellgraph_base::memory::Allocator;
pub use cellgraph_base::memory::on_refused_allocation;

/// Tunes the allocator for large graphs, and lets Ctrl-C remove half-written output files.
/// From here on, a process that is about to be killed for its memory ends as the [`Allocator`] ends it.
pub fn prepare() {
    memory::tune_allocator();
    memory::guard(cellgraph_formats::output::discard_unfinished);
    cellgraph_formats::output::clean_up_on_signals();
}

/// Starts the threads that all reading, building and writing then share, each on a core of its
/// own. `None` is one for each core, or fewer under a tight `ulimit`. Fails if rayon's global pool is running already.
pub fn start_threads(threads: Option<usize>) -> Result<()> {
    threads::start_shared_pool(that_fit(threads)?)
}

fn that_fit(threads: Option<usize>) -> Result<Option<usize>> {
    Options { threads, ..Options::default() }.check()?;
    memory::threads_that_fit(threads)
}

/// Threads for a process that may fork, which rayon's global pool does not survive. They end once
/// this is dropped and their work is done.
///
/// ```
/// use cellgraph::process::Threads;
/// use cellgraph::{Engine, Vectors};
///
/// let (engine, vectors) = (Engine::new()?, Vectors::from_words(["01", "11"])?);
/// let (answer, wait) = std::sync::mpsc::channel();
/// Threads::start(Some(2))?.spawn(move || answer.send(engine.graph(&vectors)).unwrap());
/// assert_eq!(wait.recv().unwrap()?.edges(), [[0, 1]]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Debug)]
pub struct Threads(rayon::ThreadPool);

impl Threads {
    /// As many as [`start_threads`] would start. Under `ulimit` this tunes the allocator as
    /// [`prepare`] does, or each thread would reserve 64 MiB.
    pub fn start(threads: Option<usize>) -> Result<Self> {
        let threads = that_fit(threads)?;
        if memory::has_process_limit() {
            memory::tune_allocator();
        }
        threads::pool(threads.unwrap_or(0)).map(Self)
    }

    /// Begins `work`, whose parallel parts stay on these threads. A panic in it aborts the process.
    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) {
        self.0.spawn(work);
    }
}

/// From here on, the calling thread does the parallel parts of its calls alone. For calls so short
/// that waking other threads would take longer.
pub fn stay_on_this_thread() {
    if rayon::current_thread_index().is_none() {
        // This fails only on a thread of a pool. The thread keeps its pool for good.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
        std::mem::forget(pool);
    }
}
