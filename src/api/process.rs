//! Settings that hold for a whole process: for programs to make, not for libraries.

use cellgraph_host::backend::Options;

use super::Result;
pub use cellgraph_base::memory::Allocator;

/// Tunes the allocator for large graphs, and lets Ctrl-C remove half-written output files.
/// From here on, a process that is about to be killed for its memory ends as the [`Allocator`] ends it.
pub fn prepare() {
    cellgraph_base::memory::tune_allocator();
    cellgraph_base::memory::guard(cellgraph_formats::output::discard_unfinished);
    cellgraph_formats::output::clean_up_on_signals();
}

/// Starts the threads that all reading, building and writing then share, each on a core of its
/// own. `None` is one for each core, or fewer under a tight `ulimit`. Fails if rayon's global pool is running already.
pub fn start_threads(threads: Option<usize>) -> Result<()> {
    Options { threads, ..Options::default() }.check()?;
    cellgraph_host::engine::start_shared_pool(cellgraph_base::memory::threads_that_fit(threads)?)
}
