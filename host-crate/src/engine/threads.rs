//! The threads that do the CPU's work.

use std::io;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::{Error, Result};

pub(super) fn pool(threads: usize) -> Result<ThreadPool> {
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

/// New threads can queue on their parent's core for milliseconds. This moves one to the `nth` core
/// that it may use, and sets it free again.
#[cfg(target_os = "linux")]
fn move_to_own_core(nth: usize) {
    let size = size_of::<libc::cpu_set_t>();
    // SAFETY: all zeros is an empty set, the calls get sets of the size that they are told, and
    // every core number is below the number of bits in a set.
    unsafe {
        let [mut allowed, mut own]: [libc::cpu_set_t; 2] = std::mem::zeroed();
        libc::sched_getaffinity(0, size, &mut allowed);
        if let Some(core) = (0..8 * size).filter(|&core| libc::CPU_ISSET(core, &allowed)).nth(nth) {
            libc::CPU_SET(core, &mut own);
            libc::sched_setaffinity(0, size, &own);
            libc::sched_setaffinity(0, size, &allowed);
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn move_to_own_core(_: usize) {}
