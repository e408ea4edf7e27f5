//! Warnings and progress bars on standard error.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cellgraph::{Observer, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use crate::command_line::report;

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

/// A bar, and the label of the work that it shows.
type Bar = (ProgressBar, &'static str);

pub struct Terminal {
    has_bars: bool,
    /// There is at most one, so work nested in other work stays silent.
    shown: Mutex<Option<Bar>>,
}

impl Terminal {
    pub fn new() -> Self {
        Self { has_bars: io::stderr().is_terminal(), shown: Mutex::default() }
    }

    fn shown(&self) -> MutexGuard<'_, Option<Bar>> {
        self.shown.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Terminal {
    fn warning(&self, message: &str) {
        match &*self.shown() {
            Some((bar, _)) => bar.suspend(|| report::warn(message)),
            None => report::warn(message),
        }
    }

    fn advanced(&self, work: &Progress) {
        if self.has_bars && work.elapsed() > PATIENCE {
            let mut shown = self.shown();
            let (bar, owner) = shown.get_or_insert_with(|| (bar_for(work), work.label()));
            if *owner == work.label() {
                bar.set_position(work.done());
            }
        }
    }

    fn ended(&self, work: &Progress) {
        if let Some((bar, _)) = self.shown().take_if(|(_, owner)| *owner == work.label()) {
            bar.finish_and_clear();
        }
    }
}

fn bar_for(work: &Progress) -> ProgressBar {
    let (bar, template) = match work.total() {
        Some(total) => (ProgressBar::new(total), "{msg} {wide_bar} {percent}% ({eta} left)"),
        None => (ProgressBar::no_length(), "{msg}: {human_pos} ({elapsed})"),
    };
    let style = ProgressStyle::with_template(template).expect("a valid template");
    bar.with_style(style).with_message(work.label())
}
