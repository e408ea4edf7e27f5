//! From a scene to vectors: chooses states, and classifies each against every constraint.

mod arm;
mod classifier;
mod features;
mod lanes;
mod lines;
mod points;

use std::ops::Range;
use std::sync::Arc;

use cellgraph_kernels::sampling::random::Random;
use rayon::prelude::*;

pub use arm::ArmSampling;
use classifier::Classifier;
use features::States;
use lines::{Lines, Walk};
use points::Points;

use crate::algebra::Table;
use crate::progress::Progress;
use crate::scene::Scene;
use crate::{Alphabet, Error, Result, Vectors, memory};
use cellgraph_base::simd::Simd;
use cellgraph_base::vectors::{Recipe, RowSource, Sampler};

/// The size of one batch of vectors, or of the states behind it.
const BATCH_BYTES: usize = 8 << 20;

/// A scene's samples. They are made on demand, and are the same on every device.
pub struct Sampling<'a> {
    scene: &'a Scene,
    table: &'a Table,
    origin: Origin,
    count: usize,
    pub simd: Simd,
}

enum Origin {
    Random(Sampler, Random),
    Given(Points),
}

/// Writes the vectors of a range of samples. Ranges must come in ascending order.
type Filler<'a> = Box<dyn FnMut(Range<usize>, &mut [u8]) + 'a>;

impl<'a> Sampling<'a> {
    /// Exactly `count` samples. With the same seed, fewer samples are the first of these.
    pub fn random(scene: &'a Scene, sampler: Sampler, count: usize, seed: u64) -> Result<Self> {
        if !scene.space.is_bounded() {
            let cause = "a scene without `bounds` cannot be sampled; use --exact or --points";
            return Err(Error::input(cause).in_file(&scene.file));
        }
        Self::new(scene, Origin::Random(sampler, Random::new(seed)), count)
    }

    /// The user's own states, one after another, each normalised. A state on a
    /// surface gets the bit that exact arithmetic gives.
    pub fn from_states(scene: &'a Scene, states: Vec<f64>) -> Result<Self> {
        let count = states.len() / scene.space.state_length();
        Self::new(scene, Origin::Given(Points::new(scene, states)?), count)
    }

    fn new(scene: &'a Scene, origin: Origin, count: usize) -> Result<Self> {
        let table = &scene.compiled()?.table;
        Vectors::check_limits(count, table.rows().len())?;
        Ok(Self { scene, table, origin, count, simd: Simd::best() })
    }

    fn filler(&self) -> Result<Filler<'_>> {
        let classifier = || Classifier::new(self.table, 0.0, self.simd);
        Ok(match self.origin {
            Origin::Given(ref points) => Box::new(points.classifier(self.scene, self.simd)?),
            Origin::Random(Sampler::Uniform, random) => {
                let classifier = classifier()?;
                Box::new(move |samples, rows| {
                    classifier.classify(States::Uniform(random, samples.start), rows);
                })
            }
            Origin::Random(Sampler::Lines, random) => {
                let (classifier, mut walk) = (classifier()?, Walk::default());
                Box::new(move |samples, rows| {
                    let states = walk.states(Lines::new(&classifier, random), samples);
                    classifier.classify(States::Local(states), rows);
                })
            }
        })
    }

    /// The states of these samples, one after another, in the user's coordinates.
    pub fn states(&self, samples: &[u32]) -> Result<Vec<f64>> {
        let (table, length) = (self.table, self.scene.space.state_length());
        let mut states = memory::zeroed(samples.len() * length)?;
        let each = states.par_chunks_mut(length).zip(samples);
        match self.origin {
            Origin::Given(ref points) => {
                each.for_each(|(state, &sample)| {
                    state.copy_from_slice(points.get(sample as usize))
                });
                return Ok(states);
            }
            Origin::Random(Sampler::Uniform, random) => each.for_each(|(state, &sample)| {
                let columns = state.as_chunks_mut::<1>().0;
                table.features().draw_states(random, sample.into(), &table.frame().bounds, columns);
            }),
            Origin::Random(Sampler::Lines, random) => {
                let classifier = Classifier::new(table, 0.0, self.simd)?;
                Lines::new(&classifier, random).pick(samples, &mut states);
            }
        }
        states.par_chunks_mut(length).for_each(|state| table.frame().move_to_world(state));
        Ok(states)
    }
}

impl RowSource for Sampling<'_> {
    fn count(&self) -> usize {
        self.count
    }

    fn length(&self) -> usize {
        self.table.rows().len()
    }

    /// The user's own states have none: they need exact arithmetic.
    fn recipe(&self) -> Option<Recipe<'_>> {
        let (&Origin::Random(sampler, random), table) = (&self.origin, self.table) else {
            return None;
        };
        Some(Recipe {
            sampler,
            random,
            features: table.features(),
            bounds: &table.frame().bounds,
            products: table.products(),
            coefficients: table.coefficients(),
            width: table.width(),
            rounding: table.rounding(),
        })
    }

    fn for_each_batch(&self, take: &mut dyn FnMut(&Vectors) -> Result<()>) -> Result<()> {
        let mut fill = self.filler()?;
        let stride = self.length().div_ceil(8);
        let state_bytes = self.scene.space.state_length() * size_of::<f64>();
        let batch = (BATCH_BYTES / stride.max(state_bytes)).max(classifier::TILE);
        let mut buffer: Arc<[u8]> =
            std::iter::repeat_n(0, batch.min(self.count) * stride).collect();
        let progress = Progress::new("sampling", self.count as u64);
        for first in (0..self.count).step_by(batch) {
            let samples = first..self.count.min(first + batch);
            let bytes = 0..samples.len() * stride;
            // This copies only if the last batch is still held.
            fill(samples.clone(), &mut Arc::make_mut(&mut buffer)[bytes.clone()]);
            take(&Vectors::within(Arc::clone(&buffer), bytes, self.length(), Alphabet::Bits)?)?;
            progress.advance(samples.len() as u64)?;
        }
        Ok(())
    }

    fn rows(&self, samples: Range<usize>) -> Result<Vec<u8>> {
        let mut rows = memory::zeroed(samples.len() * self.length().div_ceil(8))?;
        self.filler()?(samples, &mut rows);
        Ok(rows)
    }
}
