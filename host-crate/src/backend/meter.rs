//! What each stage of a run took: seconds and, on the emulator, counted work.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// Work as the emulator counts it. These are counts, not times.
pub use cellgraph_emulator::Counters as Cost;

/// The totals of one stage. A name with a slash, such as `edges/build`, is a part of the stage
/// before the slash and is counted there too.
#[derive(Clone, Debug)]
pub struct Stage {
    pub name: &'static str,
    pub seconds: f64,
    pub cost: Option<Cost>,
}

impl Stage {
    pub fn is_part(&self) -> bool {
        self.name.contains('/')
    }
}

/// Sums up stages by name, in the order in which they first end.
#[derive(Debug, Default)]
pub struct Meter {
    stages: Mutex<Vec<Stage>>,
}

impl Meter {
    pub fn time<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.add_seconds(name, started.elapsed().as_secs_f64());
        result
    }

    pub fn add_seconds(&self, name: &'static str, seconds: f64) {
        self.update(name, |stage| stage.seconds += seconds);
    }

    pub fn add_cost(&self, name: &'static str, cost: Cost) {
        self.update(name, |stage| *stage.cost.get_or_insert_default() += cost);
    }

    /// The stages so far. The meter starts again from nothing.
    pub fn take(&self) -> Vec<Stage> {
        std::mem::take(&mut self.lock())
    }

    fn update(&self, name: &'static str, change: impl FnOnce(&mut Stage)) {
        let mut stages = self.lock();
        let index = stages.iter().position(|stage| stage.name == name).unwrap_or_else(|| {
            stages.push(Stage { name, seconds: 0.0, cost: None });
            stages.len() - 1
        });
        change(&mut stages[index]);
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Stage>> {
        self.stages.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
