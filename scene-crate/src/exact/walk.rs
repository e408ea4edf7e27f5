//! The depth-first walk that cuts a factor into all its cells, on all threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::cells::Cells;
use super::factor::Factor;
use super::region::Region;
use crate::monitor::Monitor;
use crate::progress::Progress;

/// Regions down to this depth are handed to other threads whatever their size.
const ALWAYS_SHARED_DEPTH: usize = 10;
/// Deeper ones are handed over while this many planes may cut them.
const SHARED_FROM_PLANES: usize = 64;
/// No recursion goes deeper; the rest of the walk keeps its own stack.
const DEEPEST_SHARED: usize = 40;
/// How many cuts pass between two looks at the limits.
const CUTS_PER_CHECK: usize = 32;

/// Why the work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Cancelled,
    TooMany,
}

/// The only error of a monitor is that the work is to stop.
impl From<crate::Error> for Halt {
    fn from(_: crate::Error) -> Self {
        Self::Cancelled
    }
}

/// When to give up.
#[derive(Clone, Copy, Debug)]
pub struct Limits<'a> {
    pub monitor: &'a Monitor,
    /// The most cells.
    pub capacity: usize,
}

impl Limits<'_> {
    pub fn check(&self, cells: usize) -> Result<(), Halt> {
        if cells > self.capacity {
            return Err(Halt::TooMany);
        }
        Ok(self.monitor.check()?)
    }
}

struct Walk<'a> {
    factor: &'a Factor,
    limits: Limits<'a>,
    blank: &'a Cells,
    found: AtomicUsize,
    progress: Progress,
}

/// The cells of a factor, in lists as wide as `blank`. Their order is that of the tree, so it does
/// not depend on the threads.
pub fn all_cells(whole: Region, factor: &Factor, limits: Limits, blank: &Cells) -> Lists {
    let progress = Progress::counter("finding cells");
    Walk { factor, limits, blank, found: AtomicUsize::new(0), progress }.shared(whole, 0)
}

type Lists = Result<Vec<Cells>, Halt>;

impl<'a> Walk<'a> {
    fn shared(&self, region: Region<'a>, depth: usize) -> Lists {
        let is_large = || region.open_planes(self.factor) >= SHARED_FROM_PLANES;
        if depth >= DEEPEST_SHARED || (depth >= ALWAYS_SHARED_DEPTH && !is_large()) {
            return self.alone(region);
        }
        self.report(0)?;
        let mut cells = self.blank.another();
        let Some([first, second]) = region.split(self.factor, Some(&mut cells))? else {
            return self.report(1).map(|()| vec![cells]);
        };
        let (first, second) =
            rayon::join(|| self.shared(first, depth + 1), || self.shared(second, depth + 1));
        let mut lists = first?;
        lists.extend(second?);
        Ok(lists)
    }

    fn alone(&self, region: Region<'a>) -> Lists {
        let (mut cells, mut pending) = (self.blank.another(), vec![region]);
        while !pending.is_empty() {
            let before = cells.len();
            for _ in 0..CUTS_PER_CHECK {
                let Some(region) = pending.pop() else { break };
                if let Some([first, second]) = region.split(self.factor, Some(&mut cells))? {
                    pending.extend([second, first]);
                }
            }
            self.report(cells.len() - before)?;
        }
        Ok(vec![cells])
    }

    /// Both limits stay broken once they are, so every thread sees the halt for itself.
    fn report(&self, more: usize) -> Result<(), Halt> {
        self.progress.advance(more as u64)?;
        self.limits.check(self.found.fetch_add(more, Relaxed) + more)
    }
}
