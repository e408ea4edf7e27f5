//! Turns any failed allocation into `MemoryError`.
//!
//! The library's large allocations fail with an error. Rust cannot let the others fail, so some
//! address space is held in reserve. A refusal gives it back and cancels the work, which ends on
//! what it has gained. Where that is too little, the thread waits until there is memory again, and
//! Python goes on without it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::AcqRel, Ordering::Acquire, Ordering::Release};
use std::time::{Duration, Instant};

use cellgraph::{CancelToken, Error, Result};
use pyo3::PyErr;
use pyo3::exceptions::PyMemoryError;

const MESSAGE: &str = "out of memory: the system refused more";
const BETWEEN_TRIES: Duration = Duration::from_millis(20);
/// A thread that was refused more lately than this is still at the work that it has cancelled.
const SAME_SHORTAGE: Duration = Duration::from_secs(1);

static FOR_THE_WORK: Block = Block::of(16 << 20);
/// Python's own thread cannot wait, and must still raise the exception.
static FOR_PYTHON: Block = Block::of(2 << 20);
/// Cancelled by a refusal. Tokens are never freed, and only a shortage makes a new one.
static SPENT: AtomicPtr<CancelToken> = AtomicPtr::new(null_mut());

thread_local! {
    static LAST_REFUSAL: Cell<Option<Instant>> = const { Cell::new(None) };
    static CAN_FAIL: Cell<bool> = const { Cell::new(false) };
}

pub struct Reserve {
    pub is_held: bool,
    /// Stops the work once an allocation has failed.
    pub spent: &'static CancelToken,
}

/// Fills the reserve, as far as there is memory. To be called with the GIL, before each call.
pub fn prepare() -> Reserve {
    cellgraph::embedding::on_refused_allocation(on_refusal);
    let is_held = FOR_PYTHON.hold() && FOR_THE_WORK.hold();
    let spent = current_token().filter(|token| !token.is_cancelled()).unwrap_or_else(|| {
        let token: &CancelToken = Box::leak(Box::default());
        SPENT.store(std::ptr::from_ref(token).cast_mut(), Release);
        token
    });
    Reserve { is_held, spent }
}

pub fn error() -> PyErr {
    PyMemoryError::new_err(MESSAGE)
}

/// An empty list with room for `count` values.
pub fn with_room<T>(count: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    CAN_FAIL.set(true);
    let reserved = values.try_reserve_exact(count);
    CAN_FAIL.set(false);
    reserved.map(|()| values).map_err(|_| Error::Memory(MESSAGE.into()))
}

pub fn collect<T>(values: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut list = with_room(values.len())?;
    list.extend(values);
    Ok(list)
}

fn current_token() -> Option<&'static CancelToken> {
    // SAFETY: the pointer is null, or that of a leaked box.
    unsafe { SPENT.load(Acquire).as_ref() }
}

extern "C" fn on_refusal() -> bool {
    if CAN_FAIL.get() {
        return false;
    }
    // SAFETY: the call only reads this thread's own state, and needs no GIL.
    if !unsafe { pyo3::ffi::PyGILState_GetThisThreadState() }.is_null() {
        return FOR_PYTHON.release() || FOR_THE_WORK.release();
    }
    let last = LAST_REFUSAL.replace(Some(Instant::now()));
    if last.is_none_or(|last| last.elapsed() > SAME_SHORTAGE) {
        current_token().inspect(|token| token.cancel());
        FOR_THE_WORK.release();
    } else {
        std::thread::sleep(BETWEEN_TRIES);
    }
    true
}

/// Addresses that are never written, and so take no real memory.
struct Block {
    start: AtomicPtr<u8>,
    layout: Layout,
}

impl Block {
    const fn of(bytes: usize) -> Self {
        let Ok(layout) = Layout::from_size_align(bytes, 1) else { panic!("too large a reserve") };
        Self { start: AtomicPtr::new(null_mut()), layout }
    }

    /// Whether it is held now. The GIL keeps two threads from filling it at once.
    fn hold(&self) -> bool {
        if self.start.load(Acquire).is_null() {
            // SAFETY: the size is not zero.
            self.start.store(unsafe { System.alloc(self.layout) }, Release);
        }
        !self.start.load(Acquire).is_null()
    }

    /// Whether it was held.
    fn release(&self) -> bool {
        let start = self.start.swap(null_mut(), AcqRel);
        if !start.is_null() {
            // SAFETY: `hold` allocated it with this layout, and the swap gave it to one thread.
            unsafe { System.dealloc(start, self.layout) };
        }
        !start.is_null()
    }
}
