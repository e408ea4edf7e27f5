//! Vectors like the paper's: uniform rotations, classified by random conditions.

use cellgraph_kernels::sampling::random::Random;
use cellgraph_kernels::sampling::rotation;
use rayon::prelude::*;

use cellgraph_base::{Alphabet, Result, Vectors, memory};

/// `normal · (R point) >= offset`, as weights on the entries of the matrix R.
struct Condition {
    weights: [f64; 9],
    offset: f64,
}

impl Condition {
    fn random(directions: Random, offsets: Random, number: u64) -> Self {
        // A row of a uniform rotation is a uniform direction.
        let [normal, point] = [0, 1].map(|which| random_matrix(directions, 2 * number + which));
        Self {
            weights: std::array::from_fn(|entry| normal[entry / 3] * point[entry % 3]),
            offset: offsets.skip(number).between([-1.0, 1.0]),
        }
    }

    fn holds(&self, matrix: &[f64; 9]) -> bool {
        self.weights.iter().zip(matrix).map(|(a, b)| a * b).sum::<f64>() >= self.offset
    }
}

fn random_matrix(random: Random, number: u64) -> [f64; 9] {
    rotation::matrix(rotation::uniform(random, number))
}

/// With one seed, fewer vectors or a shorter length give a part of the same data.
pub fn rotations(count: usize, length: usize, seed: u64) -> Result<Vectors> {
    let [samples, directions, offsets] = [0, 1, 2].map(|part| Random::new(seed).skip(part << 48));
    let conditions: Vec<_> =
        (0..length as u64).map(|number| Condition::random(directions, offsets, number)).collect();
    let stride = length.div_ceil(8);
    let mut bytes = memory::zeroed::<u8>(count * stride)?;
    bytes.par_chunks_mut(stride).enumerate().for_each(|(index, row)| {
        let matrix = random_matrix(samples, index as u64);
        for (position, condition) in conditions.iter().enumerate() {
            row[position / 8] |= u8::from(condition.holds(&matrix)) << (7 - position % 8);
        }
    });
    Vectors::new(bytes, length, Alphabet::Bits)
}
