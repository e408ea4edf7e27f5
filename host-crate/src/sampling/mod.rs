//! From a scene to vectors: chooses states, and classifies each against every constraint.

mod classifier;
mod features;
mod lanes;
mod lines;
mod points;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use cellgraph_kernels::sampling::random::Random;
use rayon::prelude::*;

use classifier::Classifier;
use features::States;
use lines::{Lines, Walk};
use points::Points;

use crate::cpu::Simd;
use crate::formats::states;
use crate::progress::{Progress, warn};
use crate::scene::{Scene, Space, Table};
use crate::{Alphabet, Error, Result, Vectors, memory};

/// The size of one batch of vectors, or of the states behind it.
const BATCH_BYTES: usize = 8 << 20;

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

/// A scene's samples. They are made on demand, and are the same on every device.
pub struct Sampling<'a> {
    scene: &'a Scene,
    origin: Origin,
    count: usize,
    simd: Simd,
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
        if let Space::Euclidean { bounds: None, .. } = scene.space {
            let cause = "a scene without `bounds` cannot be sampled; use --exact or --points";
            return Err(Error::input(cause).in_file(&scene.file));
        }
        Self::new(scene, Origin::Random(sampler, Random::new(seed)), count)
    }

    /// The user's own states, one after another, each as [`Space::state`] returns it. A state on a
    /// surface gets the bit that exact arithmetic gives.
    pub fn from_states(scene: &'a Scene, states: Vec<f64>) -> Result<Self> {
        let count = states.len() / scene.space.state_length();
        Self::new(scene, Origin::Given(Points::new(scene, states)?), count)
    }

    /// The states in a point file.
    pub fn from_file(scene: &'a Scene, path: &Path) -> Result<Self> {
        let mut read = states::read(path, scene.space.state_length())?;
        let each = read.values.par_chunks_mut(read.width).enumerate();
        let fault = each
            .find_map_first(|(index, state)| Some((index, scene.space.normalise(state).err()?)));
        if let Some((index, cause)) = fault {
            return Err(read.error(index, cause));
        }
        let is_inside = scene.space.bounds_test();
        let outside = read.iter().filter(|state| !is_inside(state)).count();
        if outside > 0 {
            warn(format!("{outside} of {} points lie outside the scene's bounds", read.len()));
        }
        Self::from_states(scene, read.values)
    }

    fn new(scene: &'a Scene, origin: Origin, count: usize) -> Result<Self> {
        Vectors::check_limits(count, scene.constraints.len())?;
        Ok(Self { scene, origin, count, simd: Simd::best() })
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The number of positions in a vector.
    pub fn length(&self) -> usize {
        self.scene.constraints.len()
    }

    /// What a device needs to make the same samples; `None` for the user's own.
    pub fn recipe(&self) -> Option<(&Table, Sampler, Random)> {
        match self.origin {
            Origin::Random(sampler, random) => Some((&self.scene.table, sampler, random)),
            Origin::Given(_) => None,
        }
    }

    /// Hands over the vectors of all samples, in order, a few megabytes at a time.
    pub fn for_each_batch(&self, mut take: impl FnMut(&Vectors) -> Result<()>) -> Result<()> {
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
            progress.advance(samples.len() as u64);
        }
        Ok(())
    }

    /// The packed vectors of a range of samples.
    pub fn rows(&self, samples: Range<usize>) -> Result<Vec<u8>> {
        let mut rows = memory::zeroed(samples.len() * self.length().div_ceil(8))?;
        self.filler()?(samples, &mut rows);
        Ok(rows)
    }

    fn filler(&self) -> Result<Filler<'_>> {
        let classifier = || Classifier::new(&self.scene.table, 0.0, self.simd);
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
        let (table, length) = (&self.scene.table, self.scene.space.state_length());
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
                features::uniform_state(table.frame(), random, sample.into(), state);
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
