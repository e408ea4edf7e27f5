//! The features of a tile of samples, laid out so that computing them vectorises.

use cellgraph_kernels::sampling::random::Random;
use cellgraph_kernels::sampling::rotation;

use super::classifier::TILE;
use crate::scene::{Frame, Table};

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
    let frame = table.frame();
    let (variables, products) = columns.split_at_mut(table.variables());
    let length = frame.bounds.len();
    match (states, frame.rotation) {
        (States::Uniform(random, start), true) => {
            let mut parts = [[0.0; TILE]; 4];
            for index in 0..TILE {
                let quaternion = rotation::uniform(random, (start + first + index) as u64);
                (0..4).for_each(|part| parts[part][index] = quaternion[part]);
            }
            fill_matrices(&parts, variables);
        }
        (States::Uniform(random, start), false) => {
            for (axis, column) in variables.iter_mut().enumerate() {
                let sides = frame.bounds[axis];
                for (index, value) in column.iter_mut().enumerate() {
                    let sample = (start + first + index) as u64;
                    *value = random.coordinate(sample, length as u32, axis as u32, sides);
                }
            }
        }
        (States::Local(states), true) => {
            let mut parts = [[0.0; TILE]; 4];
            transpose(&states[first * length..], &mut parts);
            fill_matrices(&parts, variables);
        }
        (States::Local(states), false) => transpose(&states[first * length..], variables),
    }
    for (column, &[a, b]) in products.iter_mut().zip(table.products()) {
        let (a, b) = (&variables[usize::from(a)], &variables[usize::from(b)]);
        for index in 0..TILE {
            column[index] = a[index] * b[index];
        }
    }
}

/// One of the states that [`fill`] draws.
pub fn uniform_state(frame: &Frame, random: Random, sample: u64, state: &mut [f64]) {
    if frame.rotation {
        return state.copy_from_slice(&rotation::uniform(random, sample));
    }
    for (axis, (value, &sides)) in (0..).zip(state.iter_mut().zip(&frame.bounds)) {
        *value = random.coordinate(sample, frame.bounds.len() as u32, axis, sides);
    }
}

#[inline(always)]
fn transpose(states: &[f64], columns: &mut [Column]) {
    for (index, state) in states.chunks_exact(columns.len()).take(TILE).enumerate() {
        columns.iter_mut().zip(state).for_each(|(column, &value)| column[index] = value);
    }
}

#[inline(always)]
fn fill_matrices([x, y, z, w]: &[Column; 4], columns: &mut [Column]) {
    let columns = &mut columns[..9];
    for index in 0..TILE {
        let matrix = rotation::matrix([x[index], y[index], z[index], w[index]]);
        (0..9).for_each(|entry| columns[entry][index] = matrix[entry]);
    }
}
