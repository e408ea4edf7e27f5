//! Large allocations: they fail with a message instead of an abort, and use huge pages.

use std::fs;
use std::path::Path;

use bytemuck::Zeroable;

use crate::{Error, Result};

const HUGE_PAGE: usize = 2 << 20;
/// Smaller allocations are not worth reading the system's accounts for.
const CHECKED_FROM: usize = 256 << 20;

/// `count` zeros. Their pages cost nothing until they are first written.
pub fn zeroed<T: Zeroable>(count: usize) -> Result<Vec<T>> {
    let bytes = count.saturating_mul(size_of::<T>());
    ensure_room(bytes)?;
    let capacity = if bytes < HUGE_PAGE / 2 { count } else { whole_pages(bytes) / size_of::<T>() };
    let values = bytemuck::allocation::try_zeroed_vec(capacity.max(count));
    let mut values = values.map_err(|()| exhausted(bytes))?;
    prefer_huge_pages(&mut values);
    values.truncate(count);
    Ok(values)
}

/// At least `bytes`, and with the allocator's header a whole number of huge pages, which is when
/// Linux puts a mapping on their boundary.
fn whole_pages(bytes: usize) -> usize {
    const HEADER: usize = 256;
    (bytes.saturating_add(HEADER) | (HUGE_PAGE - 1)) - (HEADER - 1)
}

/// `count` copies of `value`.
pub fn filled<T: Clone>(count: usize, value: T) -> Result<Vec<T>> {
    let bytes = count.saturating_mul(size_of::<T>());
    ensure_room(bytes)?;
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| exhausted(bytes))?;
    values.resize(count, value);
    Ok(values)
}

/// Cuts `slice` into consecutive parts, for threads to fill.
pub fn cut<T>(mut slice: &mut [T], sizes: impl IntoIterator<Item = usize>) -> Vec<&mut [T]> {
    let parts = sizes.into_iter().map(|size| slice.split_off_mut(..size));
    parts.map(|part| part.expect("the sizes add up to the slice's length")).collect()
}

/// Refuses to take `bytes` more than there are. An overcommitting system would grant them, and
/// kill the process later without a word.
pub fn ensure_room(bytes: usize) -> Result<()> {
    if bytes >= CHECKED_FROM && bytes as u64 > available() {
        return Err(exhausted(bytes));
    }
    Ok(())
}

fn exhausted(bytes: usize) -> Error {
    let (wanted, free) = (describe(bytes as u64), describe(available()));
    Error::Memory(format!("out of memory: {wanted} more are needed and {free} are available"))
}

/// A size as people write it, such as `1.50 GiB`.
pub fn describe(bytes: u64) -> String {
    indicatif::BinaryBytes(bytes).to_string()
}

/// First touches of 4 KiB pages would cost more than most passes over the data.
#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(values: &mut [T]) {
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

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &mut [T]) {}

/// Tells glibc to keep freed small blocks, and to map large ones afresh. Left alone, it hands
/// scratch space back and forth with the system, which stops every thread each time, and it clears
/// recycled large blocks on one thread. For programs to call at their start, not for libraries.
pub fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these settings change only where later allocations come from.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, (HUGE_PAGE - HUGE_PAGE / 4) as libc::c_int);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 * HUGE_PAGE as libc::c_int);
    }
}

/// The bytes that this process may still take: the least of what the machine, its control groups
/// and its address-space limit leave. `u64::MAX` where the system does not tell.
pub fn available() -> u64 {
    let machine = field("/proc/meminfo", "MemAvailable:")
        .map(|free| (free + field("/proc/meminfo", "SwapFree:").unwrap_or(0)) * 1024);
    let address_space = field("/proc/self/limits", "Max address space").map(|limit| {
        limit.saturating_sub(field("/proc/self/status", "VmSize:").unwrap_or(0) * 1024)
    });
    [machine, address_space, control_group_room()].into_iter().flatten().min().unwrap_or(u64::MAX)
}

fn control_group_room() -> Option<u64> {
    let room = |group: &Path, limit: &str, used: &str| {
        // File pages count as used but can be given back, so only anonymous memory is taken off.
        let used = field(group.join("memory.stat"), used).unwrap_or(0);
        Some(field(group.join(limit), "")?.saturating_sub(used))
    };
    let root = Path::new("/sys/fs/cgroup");
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let own = root.join(groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or(""));
    let version_2 = own.ancestors().filter_map(|group| room(group, "memory.max", "anon "));
    version_2.chain(room(&root.join("memory"), "memory.limit_in_bytes", "total_rss ")).min()
}

/// The number that follows `name` at the start of a line of a system file.
fn field(file: impl AsRef<Path>, name: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_allocation_is_an_error() {
        for count in [1 << 50, usize::MAX] {
            assert!(matches!(zeroed::<u64>(count), Err(Error::Memory(_))));
        }
    }
}
