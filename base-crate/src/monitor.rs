//! Who hears of a call's warnings and progress, and what can stop it.
//!
//! A monitor holds on the thread that entered it. Parallel loops therefore make their
//! [`Progress`](crate::progress::Progress) before they fork, and a task that does more than that
//! enters a copy of [`Monitor::current`].

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use crate::progress::Progress;
use crate::{Error, Result};

thread_local! {
    static CURRENT: RefCell<Monitor> = RefCell::default();
}

/// Hears what a call has to say while it runs. Any thread may call its methods.
pub trait Observer: Send + Sync {
    /// Something that the user should know, and that does not stop the work.
    fn warning(&self, _message: &str) {}

    /// Some long work has advanced. This may come many thousands of times a second.
    fn advanced(&self, _work: &Progress) {}

    /// That work has ended, finished or not.
    fn ended(&self, _work: &Progress) {}
}

/// Stops work from another thread. A clone is the same token.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every call under this token end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Watches the calls inside [`Monitor::run`]. Outside one, the library is silent.
#[derive(Clone, Default)]
#[must_use]
pub struct Monitor {
    pub(crate) observer: Option<Arc<dyn Observer>>,
    tokens: Vec<CancelToken>,
    deadline: Option<Instant>,
}

impl Monitor {
    /// One that adds nothing to the monitor around it.
    pub fn new() -> Self {
        Self::default()
    }

    /// The one that this thread runs under, to be carried to another thread.
    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Takes the place of the observer of the monitor around this one.
    pub fn observer(self, observer: Arc<dyn Observer>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Adds a token that stops the work.
    pub fn cancel_token(mut self, token: &CancelToken) -> Self {
        self.tokens.push(token.clone());
        self
    }

    /// Stops the work so long from now. A limit beyond the clock's range is no limit.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { deadline: earlier(self.deadline, Instant::now().checked_add(limit)), ..self }
    }

    /// Does `work` under this monitor and, if there is one, that around it.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        let mut joined = Self::current();
        joined.observer = self.observer.clone().or(joined.observer);
        joined.tokens.extend_from_slice(&self.tokens);
        joined.deadline = earlier(joined.deadline, self.deadline);
        joined.enter(work)
    }

    /// Does `work` under this monitor alone. A pool's thread may be waiting inside another's.
    #[doc(hidden)]
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Monitor);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(std::mem::take(&mut self.0));
            }
        }
        let _outer = Restore(CURRENT.replace(self.clone()));
        work()
    }

    /// [`Error::Cancelled`] from the moment that the work is to stop.
    pub fn check(&self) -> Result<()> {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_late || self.tokens.iter().any(CancelToken::is_cancelled) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Monitor").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}

fn earlier(a: Option<Instant>, b: Option<Instant>) -> Option<Instant> {
    a.into_iter().chain(b).min()
}

/// [`Monitor::check`] for this thread's monitor.
pub fn check() -> Result<()> {
    CURRENT.with_borrow(Monitor::check)
}

/// For loops that cannot fail: they end early, and their caller's [`check`] drops what they made.
pub fn is_stopped() -> bool {
    check().is_err()
}

/// Does a step that cannot be interrupted on a thread of its own, so that the caller can stop at
/// once. The thread then ends at its next [`check`], and its result is dropped.
pub fn apart<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let (monitor, (sender, receiver)) = (Monitor::current(), mpsc::channel::<()>());
    let run = move || {
        let _until_done = sender;
        monitor.enter(work)
    };
    let thread =
        thread::Builder::new().spawn(run).map_err(|error| Error::Memory(error.to_string()))?;
    while receiver.recv_timeout(Duration::from_millis(10)) == Err(mpsc::RecvTimeoutError::Timeout) {
        check()?;
    }
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Does `work` under a time limit of its own. `None` if that, and nothing else, stopped it.
pub fn within<T>(limit: Duration, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    match Monitor::new().time_limit(limit).run(work) {
        Err(Error::Cancelled) => check().map(|()| None),
        other => other.map(Some),
    }
}
