//! What the Python package needs to live in another program's process. It is no part of the API.

pub use cellgraph_base::memory::on_refused_allocation;
use cellgraph_base::{Result, memory};

/// Threads for a process that may fork, which rayon's global pool does not survive. Under `ulimit`
/// this tunes the allocator, or each thread would reserve 64 MiB.
pub fn start_threads(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    let threads = crate::process::that_fit(threads)?;
    if memory::has_process_limit() {
        memory::tune_allocator();
    }
    cellgraph_host::engine::threads::pool(threads.unwrap_or(0))
}
