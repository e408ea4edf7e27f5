//! The vectors of an arm: a position for each obstacle, which is 1 where no link touches it, and a
//! last one for the arm itself.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::OnceLock;

use cellgraph_base::vectors::{ArmRecipe, ArmTable, Recipe, RowSource, Sampler};
use cellgraph_kernels::sampling::random::Random;
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::collision::linkage::{LANES, Linkage, Other, Sweeper};
use crate::kinematics::Point;
use crate::monitor::{self, Monitor};
use crate::motion::slices;
use crate::progress::Progress;
use crate::scene::Scene;
use crate::space::Draws;
use crate::{Alphabet, Result, Vectors, memory};

/// The states of one task, and of one batch.
const TASK: usize = 64 * LANES;
const BATCH: usize = 1 << 18;
/// Along a line, a step that changes several bits is halved so often at most.
const HALVINGS: u32 = 10;
const LINES_PER_ROUND: usize = 4096;

type Row = SmallVec<[u8; 16]>;

pub struct ArmSampling<'a> {
    scene: &'a Scene,
    linkage: Linkage,
    margin: f64,
    /// That of each obstacle.
    positions: Vec<usize>,
    length: usize,
    /// The range of each variable.
    sides: Vec<[f64; 2]>,
    random: Random,
    /// One after another, unless they are drawn when they are needed.
    given: Option<Vec<f64>>,
    count: usize,
    table: OnceLock<Option<ArmTable>>,
}

impl<'a> ArmSampling<'a> {
    /// Exactly `count` samples. With the same seed, fewer samples are the first of these.
    pub fn random(scene: &'a Scene, sampler: Sampler, count: usize, seed: u64) -> Result<Self> {
        let uniform = Self::new(scene, count, seed)?;
        let given = (sampler == Sampler::Lines).then(|| uniform.along_lines()).transpose()?;
        Ok(Self { given, ..uniform })
    }

    /// The user's own states, one after another.
    pub fn from_states(scene: &'a Scene, states: Vec<f64>) -> Result<Self> {
        let width = scene.space.state_length();
        let mut own = Self::new(scene, states.len() / width, 0)?;
        for state in states.chunks(width) {
            own.sides
                .iter_mut()
                .zip(state)
                .for_each(|([low, high], x)| (*low, *high) = (low.min(*x), high.max(*x)));
        }
        if !states.chunks(width).all(|state| scene.space.contains(state)) {
            own.linkage = own.linkage.unlimited();
        }
        Ok(Self { given: Some(states), ..own })
    }

    fn new(scene: &'a Scene, count: usize, seed: u64) -> Result<Self> {
        let (linkage, (names, positions)) =
            (scene.linkage()?.expect("it has an arm").clone(), scene.shapes.obstacle_names());
        Vectors::check_limits(count, names.len() + 1)?;
        let sides = scene
            .space
            .limits()
            .iter()
            .map(|&it| if it[0].is_finite() { it } else { [-PI, PI] })
            .collect();
        let (length, random) = (names.len() + 1, Random::new(seed));
        Ok(Self {
            scene,
            linkage,
            margin: scene.shapes.margin_above(),
            positions,
            length,
            sides,
            random,
            given: None,
            count,
            table: OnceLock::new(),
        })
    }

    fn state(&self, sample: usize) -> Point {
        let width = self.sides.len();
        let draw = |(axis, &sides): (u32, &[f64; 2])| {
            self.random.coordinate(sample as u64, width as u32, axis, sides).min(sides[1])
        };
        match &self.given {
            Some(states) => states[sample * width..][..width].into(),
            None => (0..).zip(&self.sides).map(draw).collect(),
        }
    }

    /// The states of these samples, one after another.
    pub fn states(&self, samples: &[u32]) -> Result<Vec<f64>> {
        Ok(samples.iter().flat_map(|&sample| self.state(sample as usize)).collect())
    }

    fn stride(&self) -> usize {
        self.length.div_ceil(8)
    }

    /// Of up to [`LANES`] states.
    fn classify(&self, sweeper: &mut Sweeper, states: &[Point], rows: &mut [u8]) {
        let hits = sweeper.touches_each(&slices(states), self.margin);
        for (lane, (state, row)) in states.iter().zip(rows.chunks_mut(self.stride())).enumerate() {
            let position =
                |obstacle: usize| self.positions.get(obstacle).copied().unwrap_or(self.length - 1);
            row.fill(u8::MAX);
            row[self.stride() - 1] <<= 8 * self.stride() - self.length;
            let mut clear =
                |obstacle| row[position(obstacle) / 8] &= !(0x80 >> (position(obstacle) % 8));
            (0..hits.len()).filter(|&at| hits[at] >> lane & 1 == 1).for_each(&mut clear);
            if sweeper.may_enclose(lane) {
                self.linkage.enclosures(state, |held| {
                    clear(if let Other::Obstacle(at) = held.other { at } else { usize::MAX });
                    false
                });
            }
        }
    }

    /// The rows of so many samples, each of which `sample` gives the number of.
    fn rows_by(&self, count: usize, sample: &(dyn Fn(usize) -> usize + Sync)) -> Result<Vec<u8>> {
        let (mut rows, monitor) = (memory::zeroed(count * self.stride())?, Monitor::current());
        rows.par_chunks_mut(TASK * self.stride()).enumerate().try_for_each(|(task, rows)| {
            let mut sweeper = self.linkage.sweeper();
            for (rows, first) in
                rows.chunks_mut(LANES * self.stride()).zip((task * TASK..).step_by(LANES))
            {
                let states = (first..count.min(first + LANES)).map(|at| self.state(sample(at)));
                self.classify(&mut sweeper, &SmallVec::<[Point; LANES]>::from_iter(states), rows);
            }
            monitor.check()
        })?;
        Ok(rows)
    }

    /// One state in each cell that is met along lines between random states.
    fn along_lines(&self) -> Result<Vec<f64>> {
        let (mut states, wanted, mut done) = (Vec::new(), self.count * self.sides.len(), 0);
        memory::reserve(&mut states, wanted)?;
        while states.len() < wanted {
            monitor::check()?;
            let lines = done..done
                + ((wanted - states.len()) / self.sides.len()).div_ceil(8).min(LINES_PER_ROUND);
            done = lines.end;
            let found: Vec<Vec<f64>> = lines
                .into_par_iter()
                .map_init(|| self.linkage.sweeper(), |sweeper, line| self.line(sweeper, line))
                .collect();
            states.extend(found.into_iter().flatten().take(wanted - states.len()));
        }
        Ok(states)
    }

    fn line(&self, sweeper: &mut Sweeper, number: usize) -> Vec<f64> {
        let mut draws = Draws(self.random.skip((2 * number * self.sides.len()) as u64));
        let [from, to] = [(); 2].map(|()| self.scene.space.sample(&mut draws, None));
        let state =
            |share: f64| self.scene.space.clamped(self.scene.space.interpolate(&from, &to, share));
        let mut look = |shares: &[f64]| {
            let mut rows = vec![0; shares.len() * self.stride()];
            self.classify(sweeper, &Vec::from_iter(shares.iter().map(|it| state(*it))), &mut rows);
            Vec::from_iter(shares.iter().copied().zip(rows.chunks(self.stride()).map(Row::from)))
        };
        let mut waiting =
            look(&Vec::from_iter((0..LANES).rev().map(|at| at as f64 / (LANES - 1) as f64)));
        let mut last = waiting.pop().expect("there are lanes");
        let mut states = state(0.0).to_vec();
        while let Some(next) = waiting.pop() {
            let changed: u32 = last.1.iter().zip(&next.1).map(|(a, b)| (a ^ b).count_ones()).sum();
            if changed > 1 && (next.0 - last.0) * (LANES << HALVINGS) as f64 > 1.0 {
                let middle = look(&[last.0.midpoint(next.0)]);
                waiting.extend([next].into_iter().chain(middle));
                continue;
            }
            states.extend((changed > 0).then(|| state(next.0)).into_iter().flatten());
            last = next;
        }
        states
    }
}

impl RowSource for ArmSampling<'_> {
    fn count(&self) -> usize {
        self.count
    }

    fn length(&self) -> usize {
        self.length
    }

    fn recipe(&self) -> Option<Recipe<'_>> {
        None
    }

    fn arm(&self) -> Option<&dyn ArmRecipe> {
        Some(self)
    }

    fn for_each_batch(&self, take: &mut dyn FnMut(&Vectors) -> Result<()>) -> Result<()> {
        let (progress, batch) = (
            Progress::new("sampling", self.count as u64),
            (BATCH / self.stride().div_ceil(32)).max(TASK),
        );
        for samples in
            (0..self.count).step_by(batch).map(|first| first..self.count.min(first + batch))
        {
            take(&Vectors::new(self.rows(samples.clone())?, self.length, Alphabet::Bits)?)?;
            progress.advance(samples.len() as u64)?;
        }
        Ok(())
    }

    fn rows(&self, samples: Range<usize>) -> Result<Vec<u8>> {
        self.rows_by(samples.len(), &|at| samples.start + at)
    }
}

impl ArmRecipe for ArmSampling<'_> {
    fn table(&self) -> Result<Option<&ArmTable>> {
        if self.table.get().is_none() {
            let _ =
                self.table.set(self.linkage.table(&self.positions, &self.sides, self.margin)?);
        }
        Ok(self.table.get().and_then(Option::as_ref))
    }

    fn origin(&self) -> (Random, Option<&[f64]>) {
        (self.random, self.given.as_deref())
    }

    fn decide(&self, samples: &[usize]) -> Result<Vec<u8>> {
        self.rows_by(samples.len(), &|at| samples[at])
    }
}
