//! Makes a drivable path cost less, by steering between places on it.

use std::ops::Range;

use cellgraph_base::monitor::is_stopped;
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::Point;
use cellgraph_scene::motion::{Probe, slices};
use cellgraph_scene::space::Draws;
use cellgraph_scene::space::drive::Piece;

use super::Steering;
use crate::path::farthest;

/// Far along the seed's sequence, past every number that the search draws.
const FIRST_DRAW: u64 = 5 << 61;
/// A change must gain this share of the robot's size.
const LEAST_GAIN: f64 = 0.01;
/// Each size that is gained earns so many more tries.
const TRIES_PER_GAIN: f64 = 6.0;

/// What a stretch of a path costs beside its steering.
pub type Toll<'a> = &'a dyn Fn(&[Point]) -> f64;
/// A better state to pass through, near one of a path.
pub type Via<'a> = &'a dyn Fn(Point) -> Option<Point>;

pub struct Shortener<'a> {
    steering: Steering<'a>,
    probe: &'a dyn Probe,
    clearance: f64,
    draws: Draws,
    pub toll: Toll<'a>,
    pub via: Option<Via<'a>>,
}

impl<'a> Shortener<'a> {
    pub fn new(steering: Steering<'a>, probe: &'a dyn Probe, path: &[Point], seed: u64) -> Self {
        let (clearance, draws) =
            (probe.scale(&slices(path)).clearance, Draws(Random::new(seed).skip(FIRST_DRAW)));
        Self { steering, probe, clearance, draws, toll: &|_| 0.0, via: None }
    }

    /// With so many tries, and more for as long as those pay.
    pub fn shorten(&mut self, path: &mut Vec<Point>, tries: usize) {
        self.drop_states(path);
        let mut left = tries as f64;
        while left > 0.0 && path.len() > 2 && !is_stopped() {
            left += TRIES_PER_GAIN * self.try_shortcut(path) / self.steering.size - 1.0;
        }
        self.drop_states(path);
    }

    /// Steers from each state to the farthest one that gains by it.
    pub fn drop_states(&self, path: &mut Vec<Point>) {
        let mut at = 0;
        while at + 2 < path.len() && !is_stopped() {
            let mut best = None;
            farthest(path.len() - at - 2, |skip| {
                let stretch = at..at + skip + 3;
                let found =
                    self.better(path, stretch.clone(), &[&path[at], &path[stretch.end - 1]]);
                found.map(|(_, way)| best = Some((stretch, way))).is_some()
            });
            match best {
                Some((stretch, way)) => drop(path.splice(stretch, way)),
                None => at += 1,
            }
        }
    }

    /// Says how much it gained.
    fn try_shortcut(&mut self, path: &mut Vec<Point>) -> f64 {
        let (space, motions) = (self.steering.space, (path.len() - 1) as f64);
        let middle = self.draws.between([0.0, motions]);
        let width = motions.powf(self.draws.unit()) * 1.5;
        let [first, last] = [-1.0, 1.0].map(|side| {
            let place = (middle + side * width * self.draws.unit()).clamp(0.0, motions);
            // Leaving from a state of the path adds no piece.
            if self.draws.below(3) == 0 { place.round() } else { place }
        });
        let state = |place: f64| match place.fract() {
            0.0 => path[place as usize].clone(),
            share => space.interpolate(&path[place as usize], &path[place as usize + 1], share),
        };
        let stretch = first as usize..last.ceil() as usize + 1;
        let via = self.via.filter(|_| self.draws.below(3) > 0).and_then(|via| via(state(middle)));
        if stretch.len() < 3 - usize::from(via.is_some()) {
            return 0.0;
        }
        let (from, to) = (state(first), state(last));
        let mut stops = vec![&path[stretch.start], &from];
        stops.extend(via.iter().chain([&to, &path[stretch.end - 1]]));
        stops.dedup();
        let Some((gain, way)) = self.better(path, stretch.clone(), &stops) else { return 0.0 };
        path.splice(stretch, way);
        gain
    }

    /// The way through some states and its gain, if that is clear and costs less than a stretch.
    fn better(
        &self,
        path: &[Point],
        stretch: Range<usize>,
        stops: &[&Point],
    ) -> Option<(f64, Vec<Point>)> {
        let (steering, before, after) =
            (&self.steering, stretch.start.saturating_sub(1), stretch.end.min(path.len() - 1));
        let piece = |pair: [&Point; 2]| Piece::between(pair[0], pair[1]);
        let mut way = path[before..=stretch.start].to_vec();
        for (at, pair) in stops.windows(2).enumerate() {
            if steering.drive.allows(pair[0], pair[1])
                && piece([pair[0], pair[1]]).turn.abs() < super::WIDEST_TURN
            {
                way.push(pair[1].clone());
                continue;
            }
            let next = stops.get(at + 2).copied().or(path.get(stretch.end));
            let beside =
                [way.last_chunk().map(|[a, b]| piece([a, b])), next.map(|it| piece([pair[1], it]))];
            way.extend(
                steering
                    .states(pair[0], &steering.cheapest(pair[0], pair[1], beside).1, pair[1])
                    .drain(1..),
            );
        }
        let inner = stretch.start - before..way.len();
        way.extend_from_slice(&path[stretch.end..after + 1]);
        let (new, least) = (&way[inner], LEAST_GAIN * steering.size);
        let most = steering.cost_of(&path[before..=after]) + (self.toll)(&path[stretch])
            - steering.cost_of(&way);
        let is_clear =
            most > least && new.len() > 1 && self.probe.is_clear(&slices(new), self.clearance);
        is_clear.then(|| (most - (self.toll)(new), new.to_vec())).filter(|(gain, _)| *gain > least)
    }
}
