//! The time limit of one query, as each of its stages has it.

use std::time::{Duration, Instant};

use cellgraph_base::monitor::Monitor;
use cellgraph_base::{Error, Result};

/// Under any time limit, reading and compiling a scene get this long, so that a faulty one is still
/// reported as such.
pub const GRACE: Duration = Duration::from_millis(200);
/// The clearance of a path among meshes may be worked out for so long after the time limit.
const OVERTIME: Duration = Duration::from_millis(100);

pub struct Clock {
    pub begun: Instant,
    limit: Duration,
    pub searching: Monitor,
    pub reading: Monitor,
}

impl Clock {
    pub fn start(limit: Duration) -> Self {
        let [searching, reading] =
            [limit, limit.max(GRACE)].map(|limit| Monitor::new().time_limit(limit));
        Self { begun: Instant::now(), limit, searching, reading }
    }

    /// Prepares a part of the scene. `None` if time ran out.
    pub fn read<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        in_time(self.reading.run(work))
    }

    pub fn left(&self) -> Duration {
        self.limit.saturating_sub(self.begun.elapsed())
    }

    /// For what is said of a path once it is found.
    pub fn overtime(&self) -> Monitor {
        Monitor::new().time_limit(self.left().saturating_add(OVERTIME))
    }
}

/// `None` for a step that ran out of time. The search goes on to report what it has.
pub fn in_time<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Cancelled) => Ok(None),
        other => other.map(Some),
    }
}
