//! Progress bars and warnings on standard error. Both are off until a program turns them on, so
//! the library itself prints nothing.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

static WARNINGS: AtomicBool = AtomicBool::new(false);
static BARS: AtomicBool = AtomicBool::new(false);
/// The bar on screen. There is at most one, so work nested in other work stays silent.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Turns on warnings, and bars too if standard error is a terminal.
pub fn enable() {
    WARNINGS.store(true, Relaxed);
    BARS.store(io::stderr().is_terminal(), Relaxed);
}

pub fn warn(message: impl Display) {
    if !WARNINGS.load(Relaxed) {
        return;
    }
    // A closed standard error is no reason to stop the work.
    let print = || drop(writeln!(io::stderr(), "warning: {message}"));
    match SHOWN.lock().ok().and_then(|shown| shown.clone()) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// One piece of long work. Any thread may advance it; dropping it clears the bar.
pub struct Progress {
    label: &'static str,
    total: Option<u64>,
    done: AtomicU64,
    started: Instant,
    bar: OnceLock<Option<ProgressBar>>,
}

impl Progress {
    pub fn new(label: &'static str, total: u64) -> Self {
        Self::start(label, Some(total))
    }

    /// For work whose size is not known beforehand.
    pub fn counter(label: &'static str) -> Self {
        Self::start(label, None)
    }

    fn start(label: &'static str, total: Option<u64>) -> Self {
        Self {
            label,
            total,
            done: AtomicU64::new(0),
            started: Instant::now(),
            bar: OnceLock::new(),
        }
    }

    pub fn advance(&self, amount: u64) {
        if !BARS.load(Relaxed) {
            return;
        }
        let done = self.done.fetch_add(amount, Relaxed) + amount;
        if self.started.elapsed() > PATIENCE
            && let Some(bar) = self.bar.get_or_init(|| self.show())
        {
            bar.set_position(done);
        }
    }

    fn show(&self) -> Option<ProgressBar> {
        let mut shown = SHOWN.lock().ok().filter(|shown| shown.is_none())?;
        let (bar, template) = match self.total {
            Some(total) => (ProgressBar::new(total), "{msg} {wide_bar} {percent}% ({eta} left)"),
            None => (ProgressBar::no_length(), "{msg}: {human_pos} ({elapsed})"),
        };
        let style = ProgressStyle::with_template(template).ok()?;
        *shown = Some(bar.with_style(style).with_message(self.label));
        shown.clone()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(Some(bar)) = self.bar.get() {
            bar.finish_and_clear();
            if let Ok(mut shown) = SHOWN.lock() {
                *shown = None;
            }
        }
    }
}
