//! Rows that are made on demand, such as a scene's samples.

use std::ops::Range;

use cellgraph_kernels::arm::table::{Record, Sizes};
use cellgraph_kernels::sampling::features::Features;
use cellgraph_kernels::sampling::random::Random;

use super::Vectors;
use crate::Result;

/// How random states are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sampler {
    /// Independent and uniform states. Small cells are missed, so the graph may fall apart.
    #[default]
    Uniform,
    /// One state in each cell along random lines or geodesics. Cells that follow each other on a
    /// line are neighbours, however small.
    Lines,
}

/// Rows of bits that need not all be in memory at once. They are the same on every device.
pub trait RowSource: Sync {
    /// The number of rows.
    fn count(&self) -> usize;

    /// The number of bits in a row.
    fn length(&self) -> usize;

    /// Hands over all rows, in order, a few megabytes at a time.
    fn for_each_batch(&self, take: &mut dyn FnMut(&Vectors) -> Result<()>) -> Result<()>;

    /// Some of the rows, packed.
    fn rows(&self, range: Range<usize>) -> Result<Vec<u8>>;

    /// What a device needs to make the rows itself, if it can.
    fn recipe(&self) -> Option<Recipe<'_>>;

    /// The same for the rows of an arm.
    fn arm(&self) -> Option<&dyn ArmRecipe> {
        None
    }
}

/// An arm's samples, most of which a device can decide.
pub trait ArmRecipe: Sync {
    /// `None` if the arm is too large for that.
    fn table(&self) -> Result<Option<&ArmTable>>;

    /// What draws the states, unless they are given here, one after another.
    fn origin(&self) -> (Random, Option<&[f64]>);

    /// The rows of some samples, packed.
    fn decide(&self, samples: &[usize]) -> Result<Vec<u8>>;
}

/// As [`cellgraph_kernels::arm::table`] lays it out.
pub struct ArmTable {
    pub sizes: Sizes,
    pub robot: Vec<Record>,
    pub pieces: Vec<Record>,
}

/// Random states, and the dot products with their features whose signs are their bits.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub sampler: Sampler,
    pub random: Random,
    pub features: Features,
    /// `[low, high]` for each number of a state.
    pub bounds: &'a [[f64; 2]],
    /// The pairs of variables whose products are features too.
    pub products: &'a [[u16; 2]],
    /// For each bit a row of `width` weights, the constant first.
    pub coefficients: &'a [f64],
    pub width: usize,
    /// A bound on the rounding error of a dot product.
    pub rounding: f64,
}

impl Recipe<'_> {
    /// The weights of each bit.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.coefficients.chunks_exact(self.width)
    }
}
