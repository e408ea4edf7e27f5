//! Warnings and progress, for the observer of the current [`Monitor`].

use std::fmt::Display;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::Result;
use crate::monitor::Monitor;

pub fn warn(message: impl Display) {
    if let Some(observer) = Monitor::current().observer {
        observer.warning(&message.to_string());
    }
}

/// One piece of long work, such as sorting the rows.
#[derive(Debug)]
pub struct Progress {
    label: &'static str,
    total: Option<u64>,
    done: AtomicU64,
    started: Instant,
    monitor: Monitor,
}

impl Progress {
    /// What is being done, for a person to read.
    pub fn label(&self) -> &'static str {
        self.label
    }

    /// How much of it is done.
    pub fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    /// About how much there is, if that is known.
    pub fn total(&self) -> Option<u64> {
        self.total
    }

    /// The time since it began.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }
}

// Hidden: these serve the workspace's own crates, and are no part of the public API.
#[doc(hidden)]
impl Progress {
    pub fn new(label: &'static str, total: u64) -> Self {
        let mut progress = Self::counter(label);
        progress.total = Some(total);
        progress
    }

    /// For work whose size is not known beforehand.
    pub fn counter(label: &'static str) -> Self {
        let (done, started) = (AtomicU64::new(0), Instant::now());
        Self { label, total: None, done, started, monitor: Monitor::current() }
    }

    /// Any thread may call this. It fails from the moment that the work is to stop.
    pub fn advance(&self, amount: u64) -> Result<()> {
        if let Some(observer) = self.monitor.observer.as_ref().filter(|_| amount > 0) {
            self.done.fetch_add(amount, Relaxed);
            observer.advanced(self);
        }
        self.monitor.check()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(observer) = &self.monitor.observer {
            observer.ended(self);
        }
    }
}
