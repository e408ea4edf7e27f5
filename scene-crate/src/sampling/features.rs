//! The features of a tile of samples, laid out so that computing them vectorises.

use cellgraph_kernels::sampling::random::Random;

use super::classifier::TILE;
use crate::algebra::Table;

/// Where the states to classify come from.
#[derive(Clone, Copy)]
pub enum States<'a> {
    /// A seed's uniform samples, from the one with this number on.
    Uniform(Random, usize),
    /// States in local coordinates, one after another.
    Local(&'a [f64]),
}

/// One feature of each sample in a tile.
pub type Column = [f64; TILE];

/// Fills in every feature but the leading 1, for the states from `first` on. Past the last state,
/// a column's values mean nothing.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "plain indices over a whole tile vectorise")]
pub fn fill(table: &Table, states: States, first: usize, columns: &mut [Column]) {
    let (features, bounds) = (table.features(), &table.frame().bounds);
    let (variables, products) = columns.split_at_mut(table.variables());
    match states {
        States::Uniform(random, start) => {
            features.draw_states(random, (start + first) as u64, bounds, variables);
        }
        States::Local(states) => {
            transpose(&states[first * bounds.len()..], &mut variables[..bounds.len()])
        }
    }
    features.expand(variables);
    for (column, &[a, b]) in products.iter_mut().zip(table.products()) {
        let (a, b) = (&variables[usize::from(a)], &variables[usize::from(b)]);
        for index in 0..TILE {
            column[index] = a[index] * b[index];
        }
    }
}

#[inline(always)]
fn transpose(states: &[f64], columns: &mut [Column]) {
    for (index, state) in states.chunks_exact(columns.len()).take(TILE).enumerate() {
        columns.iter_mut().zip(state).for_each(|(column, &value)| column[index] = value);
    }
}
