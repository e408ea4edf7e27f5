//! Shortens a free path by random changes, in any space. It needs only to be told what is clear.

use std::ops::Range;

use cellgraph_base::monitor::is_stopped;
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::motion::{Probe, slices};
use cellgraph_scene::space::Draws;

use cellgraph_scene::{Point, Space};

use crate::path::drop_corners;

/// The shares of its length that a path must gain in a pass, for three degrees of care.
pub const ROUGH: f64 = 5e-3;
pub const USUAL: f64 = 5e-4;
pub const FINE: f64 = 2e-5;
/// The most motions that the shortening of a first path checks.
pub const MOST_CHECKS: u64 = 40_000;

/// Far along the seed's sequence, past every number that the search draws.
const FIRST_DRAW: u64 = 3 << 62;
/// The changes of one pass, for each state of the path.
const CHANGES_PER_STATE: usize = 6;
/// A stretch to change is from 1 to 2 to the minus this of the path's length.
const SHORTEST_STRETCH: f64 = 8.0;

/// How to shorten where few motions may be checked.
pub struct Haste {
    pub checks: f64,
    /// Each hundredth of the length that is gained earns so many more.
    pub reward: f64,
    /// The share of the length that a change must gain.
    pub least_gain: f64,
    /// In place of [`SHORTEST_STRETCH`].
    pub shortest: f64,
}

pub struct Shortcutter<'a> {
    probe: &'a dyn Probe,
    space: &'a dyn Space,
    draws: Draws,
    /// What new motions keep from obstacles.
    pub clearance: f64,
    /// The motions that were checked.
    pub checks: u64,
}

/// A place on a path: a motion, and a share of it.
#[derive(Clone, Copy)]
struct Place {
    motion: usize,
    share: f64,
}

impl<'a> Shortcutter<'a> {
    pub fn new(probe: &'a dyn Probe, seed: u64, clearance: f64) -> Self {
        let draws = Draws(Random::new(seed).skip(FIRST_DRAW));
        Self { probe, space: probe.space(), draws, clearance, checks: 0 }
    }

    /// Goes on until a few passes gain less than a share of the length each, or so many
    /// more motions were checked.
    pub fn shorten(&mut self, path: &mut Vec<Point>, least_gain: f64, checks: u64) {
        let checks = self.checks + checks;
        drop_corners(path, |from, to| self.is_clear(&[from, to]));
        let (mut length, mut idle) = (self.space.length(path), 0);
        while idle < 3 && path.len() > 2 && self.checks < checks && !is_stopped() {
            // A change must pay for the states that it adds.
            let least = least_gain * length / (4 * path.len()) as f64;
            let mut marks = self.marks(path);
            for _ in 0..CHANGES_PER_STATE * path.len().max(8) {
                if self.checks >= checks {
                    break;
                }
                let has_changed = match self.draws.below(4) {
                    0 => self.nudge(path),
                    kind => self.straighten(path, &marks, kind > 1, least, SHORTEST_STRETCH),
                };
                if has_changed {
                    marks = self.marks(path);
                }
            }
            drop_corners(path, |from, to| self.is_clear(&[from, to]));
            let before = std::mem::replace(&mut length, self.space.length(path));
            idle = if before - length < least_gain * length { idle + 1 } else { 0 };
        }
    }

    /// Makes only large changes, until the checks are used up.
    pub fn cut_roughly(&mut self, path: &mut Vec<Point>, haste: Haste) {
        drop_corners(path, |from, to| self.is_clear(&[from, to]));
        // A try that would gain too little is not checked, and counts for a quarter.
        let (mut marks, mut left) = (self.marks(path), haste.checks);
        while left > 0.0 && path.len() > 2 {
            let (before, length) = (self.checks, marks[marks.len() - 1]);
            let is_partial = self.draws.below(2) == 0;
            if self.straighten(path, &marks, is_partial, haste.least_gain * length, haste.shortest)
            {
                marks = self.marks(path);
                left += 100.0 * haste.reward * (1.0 - marks[marks.len() - 1] / length);
            }
            left -= ((self.checks - before) as f64).max(0.25);
        }
        drop_corners(path, |from, to| self.is_clear(&[from, to]));
    }

    fn is_clear(&mut self, path: &[&[f64]]) -> bool {
        self.checks += path.len() as u64 - 1;
        !is_stopped() && self.probe.is_clear(path, self.clearance)
    }

    /// The length up to each state.
    fn marks(&self, path: &[Point]) -> Vec<f64> {
        let mut marks = vec![0.0];
        for pair in path.windows(2) {
            marks.push(marks[marks.len() - 1] + self.space.distance(&pair[0], &pair[1]));
        }
        marks
    }

    /// Replaces a stretch by the straight motion: in all numbers of its states, or only in some.
    /// What holds the position back then need not hold the turn back, or the height.
    fn straighten(
        &mut self,
        path: &mut Vec<Point>,
        marks: &[f64],
        is_partial: bool,
        least: f64,
        shortest: f64,
    ) -> bool {
        if path.len() <= 2 {
            return false;
        }
        let (corner, total) = (1 + self.draws.below(path.len() - 2), marks[path.len() - 1]);
        let width = total * (-self.draws.between([0.0, shortest])).exp2();
        let along = [
            (marks[corner] - width * self.draws.unit()).max(0.0),
            (marks[corner] + width * self.draws.unit()).min(total),
        ];
        let [first, last] = along.map(|length| {
            let motion = marks.partition_point(|&mark| mark <= length).min(path.len() - 1) - 1;
            Place {
                motion,
                share: ((length - marks[motion]) / (marks[motion + 1] - marks[motion])).min(1.0),
            }
        });
        let [from, to] = [first, last].map(|Place { motion, share }| match share {
            0.0 => path[motion].clone(),
            1.0 => path[motion + 1].clone(),
            _ => {
                self.space.clamped(self.space.interpolate(&path[motion], &path[motion + 1], share))
            }
        });
        let mut stretch = vec![from.clone()];
        if let Some(part) = is_partial.then(|| self.part()).flatten() {
            // The part keeps pace with the rest, which is what makes their sum least.
            let mut rest: Vec<Point> = [&from]
                .into_iter()
                .chain(&path[first.motion + 1..=last.motion])
                .chain([&to])
                .cloned()
                .collect();
            rest.iter_mut()
                .for_each(|state| state[part.clone()].copy_from_slice(&from[part.clone()]));
            let paces = self.marks(&rest);
            for (mut state, pace) in rest.drain(1..paces.len() - 1).zip(&paces[1..]) {
                let straight =
                    self.space.interpolate(&from, &to, (pace / paces[paces.len() - 1]).min(1.0));
                state[part.clone()].copy_from_slice(&straight[part.clone()]);
                stretch.push(self.space.clamped(state));
            }
        }
        stretch.push(to);
        let is_better = along[1] - along[0] - self.space.length(&stretch) > least
            && self.is_clear(&slices(&stretch));
        if is_better {
            let kept =
                usize::from(first.share > 0.0)..last.motion + 1 + usize::from(last.share == 1.0);
            path.splice(first.motion + kept.start..kept.end, stretch);
        }
        is_better
    }

    /// Some numbers of a state that can change on their own: an axis, the position or the turn.
    fn part(&mut self) -> Option<Range<usize>> {
        let (axes, length) = (self.space.limits().len(), self.space.state_length());
        match self.draws.below(if axes < length { 4 } else { 1 }) {
            _ if axes == 0 => None,
            0 => Some(self.draws.below(axes)).map(|axis| axis..axis + 1),
            1 => Some(0..axes),
            _ => Some(axes..length),
        }
    }

    /// Moves a corner part of the way to its chord, and a little aside. That lets it creep along
    /// the edge that holds it.
    fn nudge(&mut self, path: &mut [Point]) -> bool {
        if path.len() <= 2 {
            return false;
        }
        let (space, at) = (self.space, 1 + self.draws.below(path.len() - 2));
        let [before, corner, after] = [at - 1, at, at + 1].map(|at| &path[at]);
        let [first, second] = [before, after].map(|end| space.distance(end, corner));
        let reach = first.min(second) * (-self.draws.between([0.0, 5.0])).exp2();
        let aside = space.sample(&mut self.draws, Some((corner, reach)));
        let aside =
            space.interpolate(corner, &aside, (reach / space.distance(corner, &aside)).min(1.0));
        let mirrored = space.interpolate(corner, &aside, -1.0);
        let is_shorter = |new: &Point| space.length(&[before, new, after]) < first + second;
        let Some(new) =
            [aside, mirrored].into_iter().map(|new| space.clamped(new)).find(is_shorter)
        else {
            return false;
        };
        let is_better = self.is_clear(&[before, &new, after]);
        if is_better {
            path[at] = new;
        }
        is_better
    }
}
