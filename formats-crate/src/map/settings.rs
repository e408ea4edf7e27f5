//! What holds for a map of either format.

use crate::{Error, Result};

/// The most squares in a map.
const MAX_SQUARES: usize = 1 << 28;

/// What a scene says of its maps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub is_unknown_free: bool,
    /// Squares of a `scale` or `raw` map are free up to this cost.
    pub cost_limit: u8,
}

pub(super) fn check_size([columns, rows]: [usize; 2]) -> Result<()> {
    if !(1..=MAX_SQUARES).contains(&columns.saturating_mul(rows)) {
        let cause = format!("a map has from 1 to {MAX_SQUARES} squares, not {columns} x {rows}");
        return Err(Error::input(cause));
    }
    Ok(())
}
