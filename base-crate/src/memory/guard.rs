//! Ends a program with a message where memory runs out and no error can be returned.
//!
//! Under `ulimit` an allocation fails, on which Rust would abort. In a control group it would
//! succeed, and the system would kill the process later, so the process takes that limit as its own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use super::limits::{self, Shortage};
use crate::system;

/// That of any failure of the system.
const EXIT_STATUS: u8 = 3;
const STACK_BYTES: usize = 1 << 19;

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

/// Lets the [`Allocator`] see every lack of memory, and call `clean_up` before it ends the process.
/// For programs to call once.
pub fn guard(clean_up: fn()) {
    CLEAN_UP.get_or_init(|| clean_up);
    if let Some(limit) = limits::tightest_of_process() {
        if limit.free < 2 * STACK_BYTES as u64 {
            end(Shortage { wanted: 0, limit: Some(limit) });
        }
        reserve_stack();
    }
    limits::adopt(limits::groups());
}

/// The first thread's stack grows on demand, and where it cannot, the process gets no chance to
/// say why.
#[inline(never)]
fn reserve_stack() {
    std::hint::black_box(&mut [0u8; STACK_BYTES]);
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
