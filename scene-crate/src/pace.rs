//! Lets a long serial loop be stopped, at little cost.

use cellgraph_base::{Result, monitor};

/// Looks at the monitor once in many turns.
#[inline]
pub fn pace(turn: usize) -> Result<()> {
    if turn % (1 << 12) == (1 << 12) - 1 { monitor::check() } else { Ok(()) }
}
