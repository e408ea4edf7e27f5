//! Runs one call without the GIL.
//!
//! A short call runs on Python's own thread. Any other gets threads to itself, while Python's thread
//! looks out for Ctrl-C. The work owns all that it uses, so it can be left to end by itself.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cellgraph::{CancelToken, Error, Monitor, Observer, Result};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::{messages, shortage};

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
/// How long cancelled work may take to free its memory, before it is left behind.
const PATIENCE: Duration = Duration::from_millis(200);
/// Up to these sizes, even all pairs of rows take a few milliseconds, and fit in the reserve.
const FEW_ROWS: usize = 1024;
pub const FEW_BYTES: usize = 1 << 18;

/// The threads of the last call. Only a thread that holds the GIL locks this, so no fork finds it
/// locked.
static IDLE: Mutex<Option<Crew>> = Mutex::new(None);

/// Who does the work.
#[derive(Clone, Copy)]
pub enum Workers {
    Caller,
    /// So many threads, or one for each core.
    Threads(Option<usize>),
}

/// Whether work on so many rows of so many bytes each is done before threads could wake.
pub fn is_short(rows: usize, row_bytes: usize) -> bool {
    rows <= FEW_ROWS && rows.saturating_mul(row_bytes) <= FEW_BYTES
}

pub fn run<T: Send + 'static>(
    py: Python<'_>,
    workers: Workers,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let reserve = shortage::prepare();
    let (warnings, interrupt) = (Arc::new(Warnings::default()), CancelToken::new());
    let monitor = Monitor::new().observer(warnings.clone());
    let monitor = monitor.cancel_token(&interrupt).cancel_token(reserve.spent);
    // What a panic leaves half done is dropped with the work.
    let work = move || catch_unwind(AssertUnwindSafe(|| monitor.run(work)));
    let outcome = match workers {
        Workers::Caller if reserve.is_held => py.detach(|| {
            stay_on_this_thread();
            work()
        }),
        _ => {
            let count = if let Workers::Threads(count) = workers { count } else { Some(1) };
            let crew = Crew::hire(count).map_err(|error| messages::exception(py, error))?;
            let post = Arc::new(Post { outcome: Mutex::new(None), arrival: Condvar::new() });
            let sender = Arc::clone(&post);
            crew.threads.spawn(move || sender.send(work()));
            let outcome = post.wait_while(py, || {
                py.check_signals().and_then(|()| warnings.emit(py))?;
                if reserve.spent.is_cancelled() { Err(shortage::error()) } else { Ok(()) }
            });
            let outcome = outcome.inspect_err(|_| {
                interrupt.cancel();
                py.detach(|| drop(post.wait(PATIENCE)));
            })?;
            crew.rest();
            outcome
        }
    };
    warnings.emit(py)?;
    match outcome {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(Error::Cancelled)) if reserve.spent.is_cancelled() => Err(shortage::error()),
        Ok(Err(error)) => Err(messages::exception(py, error)),
        Err(panic) => Err(bug(&*panic)),
    }
}

/// From here on, the calling thread does the parallel parts of its calls alone. For calls so short
/// that waking other threads would take longer.
fn stay_on_this_thread() {
    if rayon::current_thread_index().is_none() {
        // This fails only on a thread of a pool. The thread keeps its pool for good.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
        std::mem::forget(pool);
    }
}

/// PyO3's own exception for a panic is no `Exception`, and would pass every handler.
fn bug(panic: &(dyn Any + Send)) -> PyErr {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let cause = owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause is known");
    PyRuntimeError::new_err(format!("this is a bug in cellgraph; please report it: {cause}"))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Crew {
    threads: rayon::ThreadPool,
    count: Option<usize>,
    process: u32,
}

impl Crew {
    fn hire(count: Option<usize>) -> Result<Self> {
        let process = std::process::id();
        match lock(&IDLE).take() {
            // A forked child has none of its parent's threads to dismiss.
            Some(crew) if crew.process != process => std::mem::forget(crew),
            Some(crew) if crew.count == count => return Ok(crew),
            _ => {}
        }
        Ok(Self { threads: cellgraph::embedding::start_threads(count)?, count, process })
    }

    fn rest(self) {
        *lock(&IDLE) = Some(self);
    }
}

/// Where the outcome is handed over.
struct Post<T> {
    outcome: Mutex<Option<T>>,
    arrival: Condvar,
}

impl<T: Send> Post<T> {
    fn send(&self, outcome: T) {
        *lock(&self.outcome) = Some(outcome);
        self.arrival.notify_one();
    }

    fn wait(&self, most: Duration) -> Option<T> {
        let waited = self.arrival.wait_timeout_while(lock(&self.outcome), most, |it| it.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }

    /// Waits for as long as `goes_on`, which has the GIL, succeeds.
    fn wait_while(&self, py: Python<'_>, goes_on: impl Fn() -> PyResult<()>) -> PyResult<T> {
        loop {
            match py.detach(|| self.wait(BETWEEN_LOOKS)) {
                Some(outcome) => return Ok(outcome),
                None => goes_on()?,
            }
        }
    }
}

/// Keeps warnings for the thread that called: Python's filters go by its stack.
#[derive(Default)]
struct Warnings(Mutex<Vec<String>>);

impl Observer for Warnings {
    fn warning(&self, message: &str) {
        let message = message.to_owned();
        lock(&self.0).push(message);
    }
}

impl Warnings {
    fn emit(&self, py: Python<'_>) -> PyResult<()> {
        // A thread that waits for memory may hold the lock.
        let pending = self.0.try_lock().map(|mut pending| std::mem::take(&mut *pending));
        pending.iter().flatten().try_for_each(|message| messages::warn(py, message))
    }
}
