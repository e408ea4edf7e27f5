//! Questions about many states, on all threads.

use rayon::prelude::*;

use crate::monitor::Monitor;
use crate::space::Space;
use crate::{Error, Place, Result};

const BATCH: usize = 256;

type Question<'a, T> = &'a (dyn Fn(&[&[f64]]) -> Vec<T> + Sync);

/// Checks and normalises a user's states, and gives an answer for each.
pub fn in_batches<T: Send>(space: &dyn Space, rows: &[&[f64]], ask: Question<T>) -> Result<Vec<T>> {
    let monitor = Monitor::current();
    let answer = |(batch, rows): (usize, &[&[f64]])| {
        let numbers = checked(space, rows, batch * BATCH)?;
        let answers = monitor.enter(|| ask(&Vec::from_iter(numbers.chunks(space.state_length()))));
        monitor.check().map(|()| answers)
    };
    if rows.len() <= BATCH {
        return answer((0, rows));
    }
    let parts: Vec<Result<Vec<T>>> = rows.par_chunks(BATCH).enumerate().map(answer).collect();
    let mut answers = Vec::with_capacity(rows.len());
    parts.into_iter().try_for_each(|part| part.map(|part| answers.extend(part))).map(|()| answers)
}

fn checked(space: &dyn Space, rows: &[&[f64]], before: usize) -> Result<Vec<f64>> {
    let mut numbers = Vec::with_capacity(rows.len() * space.state_length());
    for (state, row) in rows.iter().zip(before + 1..) {
        numbers
            .extend(space.state(state).map_err(|cause| Error::input(cause).at(Place::Row(row)))?);
    }
    Ok(numbers)
}
