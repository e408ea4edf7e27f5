//! What the command and the Python package need beside the API, of which it is no part.

use std::time::Duration;

pub use cellgraph_base::memory::on_refused_allocation;
use cellgraph_base::{Result, memory, monitor};

/// Threads for a process that may fork, which rayon's global pool does not survive. Under `ulimit`
/// this tunes the allocator, or each thread would reserve 64 MiB.
pub fn start_threads(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    let threads = crate::process::that_fit(threads)?;
    if memory::has_process_limit() {
        memory::tune_allocator();
    }
    cellgraph_host::engine::threads::pool(threads.unwrap_or(0))
}

/// Reads a scene within a plan's time limit. `None` if that runs out.
pub fn read_within<T>(limit: Duration, read: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    monitor::within(limit.max(cellgraph_planner::GRACE), read)
}
