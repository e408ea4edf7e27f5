//! The user's own states. People put points right on their lines, so signs are exact here: floating
//! point decides what it can, and fractions decide the rest.

use std::ops::Range;

use rayon::prelude::*;

use super::classifier::Classifier;
use super::features::States;
use crate::Result;
use crate::algebra::{Constraints, Frame, Table, number};
use crate::scene::{Compiled, Scene};
use crate::space::Space;
use cellgraph_base::simd::Simd;

/// States that one thread classifies at a time.
const TASK_STATES: usize = 256;

pub struct Points {
    states: Vec<f64>,
    /// In a frame that holds all the states, since its tolerance holds only within the frame.
    table: Table,
}

impl Points {
    pub fn new(scene: &Scene, states: Vec<f64>) -> Result<Self> {
        let (Compiled { constraints, table, .. }, space) = (scene.compiled()?, &scene.space);
        let (length, features) = (space.state_length(), table.features());
        let table = match features.coordinates(length) {
            axes if axes == 0 || states.is_empty() => table.clone(),
            axes => {
                let frame =
                    frame_around(&states, length, axes).followed_by(&table.frame().bounds[axes..]);
                Table::new(constraints, features, frame)?
            }
        };
        Ok(Self { states, table })
    }

    pub fn get(&self, sample: usize) -> &[f64] {
        self.range(sample..sample + 1)
    }

    fn range(&self, samples: Range<usize>) -> &[f64] {
        let length = self.table.frame().bounds.len();
        &self.states[samples.start * length..samples.end * length]
    }

    /// A function that writes the vectors of a range of samples.
    pub fn classifier(
        &self,
        scene: &Scene,
        simd: Simd,
    ) -> Result<impl Fn(Range<usize>, &mut [u8])> {
        let surely = Classifier::new(&self.table, -self.table.tolerance(), simd)?;
        let possibly = Classifier::new(&self.table, self.table.tolerance(), simd)?;
        let constraints = &scene.compiled()?.constraints;
        let (stride, length) = (constraints.len().div_ceil(8), scene.space.state_length());
        let task = move |rows: &mut [u8], states: &[f64]| {
            let (local, mut upper) = (self.table.frame().to_local(states), vec![0; rows.len()]);
            surely.classify(States::Local(&local), rows);
            possibly.classify(States::Local(&local), &mut upper);
            if *rows != upper {
                let pairs = rows.chunks_mut(stride).zip(upper.chunks(stride));
                for ((row, upper), state) in pairs.zip(states.chunks(length)) {
                    if row != upper {
                        settle(&*scene.space, constraints, state, row, upper);
                    }
                }
            }
        };
        Ok(move |samples: Range<usize>, rows: &mut [u8]| {
            let states = self.range(samples).par_chunks(TASK_STATES * length);
            let tasks = rows.par_chunks_mut(TASK_STATES * stride).zip(states);
            tasks.for_each(|(rows, states)| task(rows, states));
        })
    }
}

/// Decides the bits that are 0 in `row` and 1 in `upper`.
fn settle(
    space: &dyn Space,
    constraints: &Constraints,
    state: &[f64],
    row: &mut [u8],
    upper: &[u8],
) {
    let variables = space.exact_variables(state);
    for ((byte, upper), constraints) in row.iter_mut().zip(upper).zip(constraints.chunks(8)) {
        for (bit, constraint) in constraints.iter().enumerate() {
            let mask = 0x80 >> bit;
            if (*byte ^ upper) & mask != 0 && constraint.is_satisfied(&variables) {
                *byte |= mask;
            }
        }
    }
}

/// Around the first `axes` numbers of each state.
fn frame_around(states: &[f64], length: usize, axes: usize) -> Frame {
    let sides = |axis: usize| {
        let values = states[axis..].iter().step_by(length);
        let empty = [f64::INFINITY, f64::NEG_INFINITY];
        let [low, high] = values.fold(empty, |[low, high], &x| [low.min(x), high.max(x)]);
        // A flat box would be narrower than the rounding of its own place, and decide nothing.
        let margin = number::from_binary(low.abs() * 1e-6);
        [number::from_binary(low) - &margin, number::from_binary(high) + margin]
    };
    Frame::around(&(0..axes).map(sides).collect::<Vec<_>>())
}
