//! The time limit.

use std::time::{Duration, Instant};

/// When to give up. A limit beyond the clock's range is no limit.
#[derive(Clone, Copy)]
pub struct Deadline {
    begun: Instant,
    end: Option<Instant>,
}

impl Deadline {
    pub fn after(limit: Duration) -> Self {
        let begun = Instant::now();
        Self { begun, end: begun.checked_add(limit) }
    }

    pub fn elapsed(self) -> Duration {
        self.begun.elapsed()
    }

    pub fn has_passed(self) -> bool {
        self.end.is_some_and(|end| Instant::now() >= end)
    }

    /// The moment when this share of the time that is left will have gone.
    pub fn share(self, share: f64) -> Option<Instant> {
        let now = Instant::now();
        self.end.map(|end| now + end.saturating_duration_since(now).mul_f64(share))
    }
}
