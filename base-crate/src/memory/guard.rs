//! Ends a program with a message where memory runs out and no error can be returned.
//!
//! Under `ulimit` an allocation fails, on which Rust would abort. In a control group it succeeds,
//! and the system kills the process later, when the pages are written.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use super::limits::{self, Group, Limit, Shortage};
use crate::system;

/// That of any failure of the system.
const EXIT_STATUS: u8 = 3;
/// With less than this left, a panic or an abort is put down to memory: the C library and the
/// start of a thread allocate without asking Rust's allocator.
const NEXT_TO_NOTHING: u64 = 3 << 20;
/// About the most that one thread can newly write in a second.
const BYTES_PER_SECOND: f64 = 8e9;

static CLEAN_UP: OnceLock<fn()> = OnceLock::new();
static ON_REFUSAL: OnceLock<extern "C" fn() -> bool> = OnceLock::new();

thread_local! {
    static CAN_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Runs an allocation whose failure becomes an error, so that the [`Allocator`] lets it fail.
pub(super) fn fallibly<T>(allocate: impl FnOnce() -> T) -> T {
    CAN_FAIL.set(true);
    let outcome = allocate();
    CAN_FAIL.set(false);
    outcome
}

/// The system's allocator, but where an allocation fails it removes unfinished outputs, says which
/// limit was met, and ends the process with exit status 3.
///
/// A program installs it with `#[global_allocator]`. Large allocations that the library foresees
/// still fail with [`Error::Memory`](crate::Error::Memory).
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Allocator;

impl Allocator {
    /// The allocator, which has no state.
    pub const fn new() -> Self {
        Self
    }
}

// SAFETY: every call goes to the system's allocator unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that this needs.
        granted(|| unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(|| unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(
            || unsafe { System.realloc(block, layout, size) },
            size.saturating_sub(layout.size()),
        )
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(allocate: impl Fn() -> *mut u8, wanted: usize) -> *mut u8 {
    loop {
        let block = allocate();
        if !block.is_null() || !tries_again(wanted) {
            return block;
        }
    }
}

#[cold]
fn tries_again(wanted: usize) -> bool {
    match ON_REFUSAL.get() {
        _ if CAN_FAIL.get() => false,
        Some(handler) => handler(),
        None => end(Shortage { wanted: wanted as u64, limit: limits::tightest_known() }),
    }
}

/// Makes the [`Allocator`] call `handler` in place of ending the process. It runs on the thread
/// that was refused, must not allocate, and says whether to try again; if not, the allocation
/// fails. Only the first handler counts.
pub fn on_refused_allocation(handler: extern "C" fn() -> bool) {
    ON_REFUSAL.get_or_init(|| handler);
}

/// Guards against the ways to run out of memory that the [`Allocator`] does not see. `clean_up`
/// is called before the process ends. For programs to call once.
pub fn guard(clean_up: fn()) {
    CLEAN_UP.get_or_init(|| clean_up);
    if limits::has_process_limit() {
        end_if_full();
        reserve_stack();
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            end_if_full();
            usual(panic);
        }));
        system::on_abort(end_if_full);
    }
    let watch = || {
        let fatal: Vec<&Group> = limits::groups().iter().filter(|group| !group.can_swap).collect();
        if let Some(limit) = wait_until_full(&fatal) {
            end(Shortage { wanted: 0, limit: Some(limit) });
        }
    };
    // Without the thread, the checks of large allocations still hold.
    thread::Builder::new().name("memory".into()).stack_size(1 << 17).spawn(watch).ok();
}

/// The first thread's stack grows on demand, and where it cannot, the process gets no chance to
/// say why.
#[inline(never)]
fn reserve_stack() {
    std::hint::black_box(&mut [0u8; 1 << 19]);
}

fn end_if_full() {
    if let Some(limit) = limits::tightest_of_process().filter(|it| it.free < NEXT_TO_NOTHING) {
        end(Shortage { wanted: 0, limit: Some(limit) });
    }
}

/// Looks at the groups the more often the fuller they are. `None` if there are none.
fn wait_until_full(groups: &[&Group]) -> Option<Limit> {
    groups.first()?;
    let threads = thread::available_parallelism().map_or(1, usize::from);
    loop {
        let limit = limits::tightest_group(groups.iter().copied())?;
        // Room for the moments until the next look. A small process is not what fills a group.
        let margin = (limit.size / 8).min((threads as u64 + 2) << 24);
        if limit.free < margin && limits::written() > margin {
            return Some(limit);
        }
        let seconds = limit.free.saturating_sub(margin) as f64 / BYTES_PER_SECOND / threads as f64;
        thread::sleep(Duration::from_secs_f64(seconds.clamp(0.0005, 1.0)));
    }
}

fn end(shortage: Shortage) -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if IS_ENDING.swap(true, Relaxed) {
        // Another thread has the word. Should it be this one, failing again, it does not wait long.
        thread::sleep(Duration::from_secs(2));
    } else {
        let without_progress = if std::io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
        let mut line = std::io::Cursor::new([0; 256]);
        writeln!(line, "{without_progress}error: {shortage}").ok();
        system::write_last_words(&line.get_ref()[..line.position() as usize]);
        CLEAN_UP.get().inspect(|clean_up| clean_up());
    }
    system::exit_now(EXIT_STATUS)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_group_is_watched_until_it_is_nearly_full() {
        const SIZE: u64 = 8 << 20;
        let root = tempfile::tempdir().unwrap();
        assert_eq!(wait_until_full(&[]), None);
        fs::write(root.path().join("memory.max"), SIZE.to_string()).unwrap();
        let groups = limits::find_groups(root.path(), "0::/", false);
        let limit = thread::scope(|scope| {
            let watcher = scope.spawn(|| wait_until_full(&[&groups[0]]));
            let filled = std::hint::black_box(vec![1u8; 2 * SIZE as usize]);
            let limit = watcher.join().unwrap().unwrap();
            drop(filled);
            limit
        });
        assert!(limit.size == SIZE && limit.free < SIZE / 8, "{limit:?}");
    }
}
