//! Settings that hold for a whole process: for programs to make, not for libraries.

use cellgraph_host::backend::Options;

use super::Result;

/// Tunes the allocator for large graphs, and lets Ctrl-C remove half-written output files.
pub fn prepare() {
    cellgraph_base::memory::tune_allocator();
    cellgraph_formats::output::clean_up_on_signals();
}

/// Starts the threads that all reading, building and writing then share, each on a core of its
/// own. `None` is one for each core. Fails if rayon's global pool is running already.
pub fn start_threads(threads: Option<usize>) -> Result<()> {
    Options { threads, ..Options::default() }.check()?;
    cellgraph_host::engine::start_shared_pool(threads)
}
