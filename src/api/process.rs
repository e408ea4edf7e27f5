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

/// Tunes the allocator for large graphs, and lets Ctrl-C remove half-written output files.
/// The limit of a control group becomes the process's own, so that the [`Allocator`] meets it.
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

pub(crate) fn that_fit(threads: Option<usize>) -> Result<Option<usize>> {
    Options { threads, ..Options::default() }.check()?;
    memory::threads_that_fit(threads)
}
