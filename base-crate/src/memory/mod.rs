//! Large allocations: they fail with a message instead of an abort, and use huge pages.

mod guard;
mod limits;

use bytemuck::Zeroable;
use rayon::prelude::*;

use crate::system::{self, HUGE_PAGE, prefer_huge_pages};
use crate::{Error, Result};
pub use guard::{Allocator, guard, on_refused_allocation};
use limits::Shortage;
pub use limits::has_process_limit;

/// Smaller allocations are not worth reading the system's accounts for.
const CHECKED_FROM: usize = 64 << 20;

/// `count` zeros. Their pages cost nothing until they are first written.
pub fn zeroed<T: Zeroable>(count: usize) -> Result<Vec<T>> {
    let bytes = count.saturating_mul(size_of::<T>());
    ensure_room(bytes)?;
    let capacity = if bytes < HUGE_PAGE / 2 { count } else { whole_pages(bytes) / size_of::<T>() };
    let values = guard::fallibly(|| bytemuck::allocation::try_zeroed_vec(capacity.max(count)));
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
    let mut values = Vec::new();
    reserve(&mut values, count)?;
    values.resize(count, value);
    Ok(values)
}

/// Makes room for `more` values, as [`Vec::reserve`] does. For lists that grow with the input.
pub fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
    if values.capacity() - values.len() >= more {
        return Ok(());
    }
    ensure_room(more.saturating_mul(size_of::<T>()))?;
    let bytes = more.max(values.len()).saturating_mul(size_of::<T>());
    guard::fallibly(|| values.try_reserve(more)).map_err(|_| exhausted(bytes))
}

/// Has the system give pages to zeroed `values` now, each huge page on one thread. Threads that
/// first touch a page together all clear one, and a page that is read first faults twice.
pub fn touch<T: Zeroable + Send>(values: &mut [T]) {
    let [small, huge] = [4096, HUGE_PAGE].map(|bytes: usize| bytes.div_ceil(size_of::<T>()));
    values.par_chunks_mut(4 * huge).for_each(|values| {
        values.iter_mut().step_by(small).for_each(|value| *value = T::zeroed());
    });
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
    Error::Memory(Shortage { wanted: bytes as u64, limit: limits::tightest() }.to_string())
}

/// A size as people write it, such as `1.50 GiB`.
pub fn describe(bytes: u64) -> String {
    indicatif::BinaryBytes(bytes).to_string()
}

/// Tells glibc to keep freed small blocks, and to map large ones afresh. Left alone, it hands
/// scratch space back and forth with the system, which stops every thread each time, and it clears
/// recycled large blocks on one thread. For programs to call at their start, not for libraries.
pub fn tune_allocator() {
    system::tune_allocator(limits::tightest_of_process().map(|limit| limit.size));
}

/// The bytes that this process may still take: the least of what the machine, its control groups
/// and `ulimit` leave. `u64::MAX` where the system does not tell.
pub fn available() -> u64 {
    limits::tightest().map_or(u64::MAX, |limit| limit.free)
}

/// How many threads to start, of those wanted, or of one for each core. Under `ulimit` their
/// stacks count in full, so a number that was not asked for shrinks to fit.
pub fn threads_that_fit(wanted: Option<usize>) -> Result<Option<usize>> {
    /// Rust's default stack, and what comes with it.
    const BYTES_EACH: u64 = (2 << 20) + (256 << 10);
    let Some(limit) = limits::tightest_of_process() else { return Ok(wanted) };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let most = (limit.free / 4 / BYTES_EACH).max(1) as usize;
    let threads = wanted.or((most < cores).then_some(most));
    match (threads.unwrap_or(cores) as u64).saturating_mul(BYTES_EACH) {
        wanted if wanted > limit.free => Err(Error::Memory(format!(
            "starting threads: {}",
            Shortage { wanted, limit: Some(limit) }
        ))),
        _ => Ok(threads),
    }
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
