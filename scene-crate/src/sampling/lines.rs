//! The `lines` sampler on the CPU. Samples are numbered line by line, and along each line.

use std::ops::Range;

use cellgraph_kernels::sampling::line::{Crossing, Quadratic};
use cellgraph_kernels::sampling::random::Random;
use rayon::prelude::*;

use super::classifier::{Classifier, GROUP};

/// Constraints to cross in a task: enough to pay for handing it to a thread.
const TASK_CROSSINGS: usize = 1 << 13;
/// Samples that are held at a time while looking for some among them.
const PICKING_BATCH: usize = 1 << 16;

/// The lines of one seed.
#[derive(Clone, Copy)]
pub struct Lines<'a> {
    classifier: &'a Classifier<'a>,
    random: Random,
}

/// A line, and where it meets the constraints.
#[derive(Default)]
struct Line {
    coordinates: Vec<Quadratic>,
    features: Vec<Quadratic>,
    crossings: Vec<Crossing>,
}

/// How far the lines of a seed have been followed.
#[derive(Default)]
pub struct Walk {
    lines_done: usize,
    samples_done: usize,
    /// The states of the last samples done.
    states: Vec<f64>,
}

impl<'a> Lines<'a> {
    pub fn new(classifier: &'a Classifier, random: Random) -> Self {
        Self { classifier, random }
    }

    /// Writes the local states of these samples.
    pub fn pick(self, samples: &[u32], states: &mut [f64]) {
        let length = self.state_length();
        let mut wanted: Vec<_> = samples.iter().zip(states.chunks_exact_mut(length)).collect();
        wanted.par_sort_unstable_by_key(|(sample, _)| **sample);
        let total = wanted.last().map_or(0, |(sample, _)| **sample as usize + 1);
        let (mut walk, mut wanted) = (Walk::default(), wanted.into_iter().peekable());
        for first in (0..total).step_by(PICKING_BATCH) {
            let end = total.min(first + PICKING_BATCH);
            let batch = walk.states(self, first..end);
            while let Some((&sample, state)) =
                wanted.next_if(|(sample, _)| (**sample as usize) < end)
            {
                state.copy_from_slice(&batch[(sample as usize - first) * length..][..length]);
            }
        }
    }

    fn state_length(self) -> usize {
        self.classifier.table.frame().bounds.len()
    }

    /// Appends the states along one line.
    #[inline(always)]
    fn follow(self, number: usize, line: &mut Line, states: &mut Vec<f64>) {
        let span = self.draw(number as u64, line);
        self.cross(span, line);
        line.crossings
            .sort_unstable_by(|a, b| a.t.total_cmp(&b.t).then(a.doubt.total_cmp(&b.doubt)));
        line.crossings.push(Crossing::end(span[1]));
        let features = self.classifier.table.features();
        let mut previous = Crossing::end(span[0]);
        for &next in &line.crossings {
            let t = previous.sample_before(next);
            let done = states.len();
            states.resize(done + line.coordinates.len(), 0.0);
            features.state_at(&line.coordinates, t, &mut states[done..]);
            previous = next;
        }
    }

    /// Chooses the line, and returns its span.
    #[inline(always)]
    fn draw(self, number: u64, Line { coordinates, features, .. }: &mut Line) -> [f64; 2] {
        let table = self.classifier.table;
        let bounds = &table.frame().bounds;
        coordinates.resize(bounds.len(), Quadratic::ZERO);
        features.resize(1 + table.variables(), Quadratic::ZERO);
        let span = table.features().draw_line(self.random, number, bounds, coordinates, features);
        for &[a, b] in table.products() {
            features.push(coordinates[usize::from(a)].times_any(features[1 + usize::from(b)]));
        }
        span
    }

    /// Finds the crossings within the span, in no order.
    #[inline(always)]
    fn cross(self, span: [f64; 2], Line { features, crossings, .. }: &mut Line) {
        let rounding = self.classifier.table.rounding();
        crossings.clear();
        for group in self.classifier.groups() {
            // One array for each quantity, so that the loops over lanes vectorise.
            let [mut a, mut b, mut c] = [[0.0; GROUP]; 3];
            for (coefficients, &feature) in group.iter().zip(&*features) {
                for lane in 0..GROUP {
                    let sum = Quadratic { a: a[lane], b: b[lane], c: c[lane] };
                    Quadratic { a: a[lane], b: b[lane], c: c[lane] } =
                        sum.plus(coefficients.0[lane], feature);
                }
            }
            let [mut t, mut doubt] = [[0.0; 2 * GROUP]; 2];
            for lane in 0..GROUP {
                let [first, second] =
                    Quadratic { a: a[lane], b: b[lane], c: c[lane] }.crossings(rounding);
                (t[lane], doubt[lane]) = (first.t, first.doubt);
                (t[GROUP + lane], doubt[GROUP + lane]) = (second.t, second.doubt);
            }
            let crossing = |index: usize| Crossing { t: t[index], doubt: doubt[index] };
            let mut inside = 0u64;
            for index in 0..2 * GROUP {
                inside |= u64::from(crossing(index).within(span)) << index;
            }
            while inside != 0 {
                crossings.push(crossing(inside.trailing_zeros() as usize));
                inside &= inside - 1;
            }
        }
    }
}

impl Walk {
    /// The local states of some samples, none of which comes before those of the last call.
    pub fn states(&mut self, lines: Lines, samples: Range<usize>) -> &[f64] {
        let length = lines.state_length();
        loop {
            let kept = self.samples_done.saturating_sub(samples.start) * length;
            self.states.drain(..self.states.len() - kept);
            if self.samples_done >= samples.end {
                return &self.states[..samples.len() * length];
            }
            // Lines to come yield about as much as those so far, once there are enough of them.
            let missing = (samples.end - self.samples_done).min(PICKING_BATCH.max(samples.len()));
            let estimate = (missing * self.lines_done).div_ceil(self.samples_done.max(1));
            self.follow(
                lines,
                estimate.min(16 * self.lines_done).max(rayon::current_num_threads()),
            );
        }
    }

    fn follow(&mut self, lines: Lines, count: usize) {
        let per_task = (TASK_CROSSINGS / (GROUP * lines.classifier.groups().len())).max(1);
        let end = self.lines_done + count;
        let task = |line: &mut Line, first: usize| {
            let mut states = Vec::new();
            lines.classifier.simd.run(
                #[inline(always)]
                || {
                    for number in first..end.min(first + per_task) {
                        lines.follow(number, line, &mut states);
                    }
                },
            );
            states
        };
        let firsts = (self.lines_done..end).into_par_iter().step_by(per_task);
        for states in firsts.map_init(Line::default, task).collect::<Vec<_>>() {
            self.samples_done += states.len() / lines.state_length();
            self.states.extend(states);
        }
        self.lines_done = end;
    }
}
