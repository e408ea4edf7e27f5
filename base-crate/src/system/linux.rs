//! What Linux offers to make memory, threads and output files faster or safer.

use std::fs::File;
use std::os::fd::AsRawFd;

use memmap2::{Advice, MmapOptions};

use super::HUGE_PAGE;

/// First touches of 4 KiB pages would cost more than most passes over the data.
pub fn prefer_huge_pages<T>(values: &mut [T]) {
    const PAGE: usize = 4096;
    const MADV_COLLAPSE: libc::c_int = 25;
    if size_of_val(values) < HUGE_PAGE / 2 {
        return;
    }
    let end = values.as_ptr_range().end.addr();
    let start = values.as_mut_ptr().cast::<libc::c_void>().map_addr(|start| start & !(PAGE - 1));
    // SAFETY: these are the mapped pages that `values` lies on, and neither advice changes them.
    unsafe {
        libc::madvise(start, end - start.addr(), libc::MADV_HUGEPAGE);
        if start.addr().is_multiple_of(HUGE_PAGE) && end - start.addr() > HUGE_PAGE - PAGE {
            // The allocator's header has already given the first huge page a small one.
            libc::madvise(start, HUGE_PAGE, MADV_COLLAPSE);
        }
    }
}

/// See [`crate::memory::tune_allocator`]. `limit` is the tightest of `ulimit`.
#[cfg_attr(not(target_env = "gnu"), allow(unused_variables))]
pub fn tune_allocator(limit: Option<u64>) {
    #[cfg(target_env = "gnu")]
    // SAFETY: these settings change only where later allocations come from.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, (HUGE_PAGE - HUGE_PAGE / 4) as libc::c_int);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 * HUGE_PAGE as libc::c_int);
        if let Some(limit) = limit {
            // Each thread's own arena reserves 64 MiB of addresses, used or not.
            libc::mallopt(libc::M_ARENA_MAX, (limit >> 28).clamp(1, 1024) as libc::c_int);
        }
    }
}

/// New threads can queue on their parent's core for milliseconds. This moves one to the `nth` core
/// that it may use, and sets it free again.
pub fn move_to_own_core(nth: usize) {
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

/// Whether the disk now has room set aside for this part of the file.
pub fn allocate(file: &File, start: u64, bytes: u64) -> bool {
    // SAFETY: the descriptor is open, and the call touches no memory.
    unsafe { libc::fallocate(file.as_raw_fd(), 0, start as libc::off_t, bytes as libc::off_t) == 0 }
}

/// Copies `bytes` into an allocated part of the file without the lock that writing takes. False if
/// it could not be done.
pub fn copy_through_map(file: &File, start: u64, bytes: &[u8]) -> bool {
    // SAFETY: the file is a new one of our own, under a random name, and no two threads map one part.
    let Ok(mut map) = (unsafe { MmapOptions::new().offset(start).len(bytes.len()).map_mut(file) })
    else {
        return false;
    };
    map.advise(Advice::HugePage).ok();
    // This reports a full disk as an error, where touching the pages would raise SIGBUS.
    map.advise(Advice::PopulateWrite).map(|()| map.copy_from_slice(bytes)).is_ok()
}
