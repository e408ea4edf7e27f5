//! The threads that do the CPU's work.

use std::io;

use cellgraph_base::system::move_to_own_core;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::{Error, Result};

/// 0 is a thread for each core.
pub fn pool(threads: usize) -> Result<ThreadPool> {
    builder(threads).build().map_err(not_started)
}

/// Starts the pool that all parallel work of the process shares; `None` is a thread for each core.
/// For programs to call once, not for libraries.
pub fn start_shared_pool(threads: Option<usize>) -> Result<()> {
    builder(threads.unwrap_or(0)).build_global().map_err(not_started)
}

fn builder(threads: usize) -> ThreadPoolBuilder {
    // Single threads stay where they are, or those of many processes would all go to one core.
    let place = move |nth| {
        if threads != 1 {
            move_to_own_core(nth)
        }
    };
    ThreadPoolBuilder::new().num_threads(threads).start_handler(place)
}

fn not_started(error: ThreadPoolBuildError) -> Error {
    Error::system("starting threads", io::Error::other(error))
}
