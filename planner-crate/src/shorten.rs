//! Shortens a path: by shortcuts, and by looking for other ways between two of its states.

use std::ops::RangeInclusive;

use cellgraph_base::monitor::is_stopped;
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::Point;
use cellgraph_scene::motion::{Probe, Scale, slices};
use cellgraph_scene::space::Draws;

use crate::drive::{self, Steering};
use crate::rrt_connect::{Driver, RrtConnect};
use crate::shortcut::{FINE, Haste, MOST_CHECKS, ROUGH, Shortcutter, USUAL};

/// Far along the seed's sequence, past every number that the search draws.
const FIRST_DRAW: u64 = 1 << 63;
/// What any path gets, with one more check for each state. An arm's gets no more.
const ARM: Haste = Haste { checks: 10.0, reward: 1.5, least_gain: 4e-3, shortest: 2.0 };
const BODY: Haste = Haste { checks: 30.0, reward: 2.0, least_gain: 3e-3, shortest: 1.0 };
/// A body's then gets half of the work that found it, and this multiple of a little work.
const MULTIPLE: u64 = 4;
const LITTLE_WORK: u64 = 200;
/// Near fine meshes a check is cheaper with room: this share of the robot's size for each step of
/// effort, and at most the second.
const ROOM: [f64; 2] = [5e-4, 1e-2];
/// A path so many times as long as the straight way may have a better way round the obstacles.
const ROUNDABOUT: f64 = 1.3;
/// One that was cheap to find, and is this many times as long for a body or for an arm, is searched
/// for so many times more.
const LONG_WAY: [f64; 2] = [1.5, 3.5];
const OTHER_SEARCHES: usize = 3;
/// The shortcuts that are tried on wheels, beside those for each state.
const DRIVING_TRIES: usize = 30;
/// The motions that each step of improving may check at first.
const IMPROVING_CHECKS: u64 = 4000;
/// When improving, a new way is shortened further if it is at most so much longer than the old.
const PROMISING: f64 = 1.1;
/// A gap that is narrower than the usual clearance is tightened with this share of that.
const TIGHT: f64 = 1e-3;

pub struct Shortener<'a> {
    probe: &'a dyn Probe,
    steering: Option<Steering<'a>>,
    scale: Scale,
    shortcutter: Shortcutter<'a>,
    draws: Draws,
}

impl<'a> Shortener<'a> {
    pub fn new(
        probe: &'a dyn Probe,
        steering: Option<Steering<'a>>,
        path: &[Point],
        seed: u64,
    ) -> Self {
        let scale = probe.scale(&slices(path));
        let shortcutter = Shortcutter::new(probe, seed, scale.clearance);
        Self {
            probe,
            steering,
            scale,
            shortcutter,
            draws: Draws(Random::new(seed).skip(FIRST_DRAW)),
        }
    }

    /// With work in proportion to that which was `spent` on finding it.
    pub fn shorten(mut self, mut path: Vec<Point>, spent: u64) -> Vec<Point> {
        if let Some(steering) = self.steering {
            return self.drive(steering, path, DRIVING_TRIES);
        }
        let uncut = self.probe.space().length(&path);
        self.cut_roughly(&mut path);
        if self.scale.effort == 1 && spent <= MULTIPLE * LITTLE_WORK {
            self.search_again(&mut path, uncut, 2 * spent.max(LITTLE_WORK));
        }
        if self.scale.is_arm {
            return path;
        }
        let all =
            (spent / 2 + MULTIPLE * spent.min(LITTLE_WORK) / self.scale.effort).min(MOST_CHECKS);
        let left = |it: &Self| all.saturating_sub(it.shortcutter.checks);
        if left(&self) == 0 {
            return path;
        }
        self.shortcutter.shorten(&mut path, 2.0 * ROUGH, left(&self));
        let space = self.probe.space();
        let straight = space.distance(&path[0], &path[path.len() - 1]);
        while left(&self) > spent / 2
            && space.length(&path) > ROUNDABOUT * straight
            && path.len() > 2
        {
            let (whole, left) = (0..=path.len() - 1, left(&self));
            if !self.try_other_way(&mut path, whole, [left * 2 / 3, left / 2], 0.0) {
                break;
            }
        }
        self.shortcutter.shorten(&mut path, USUAL, left(&self));
        path
    }

    /// The first way that the trees find may by chance be the long way round. For a body, cutting
    /// costs more than an easy search, so another is cut only if it starts out shorter than `uncut`.
    fn search_again(&mut self, path: &mut Vec<Point>, mut uncut: f64, most_checks: u64) {
        let (probe, space, checks) = (self.probe, self.probe.space(), self.shortcutter.checks);
        for _ in 0..OTHER_SEARCHES {
            let [first, .., last] = &path[..] else { break };
            if space.length(path)
                <= LONG_WAY[usize::from(self.scale.is_arm)] * space.distance(first, last)
            {
                break;
            }
            let seed = self.draws.unit().to_bits();
            let mut trees = RrtConnect::new(probe, self.scale.clone(), [first, last], seed);
            let is_promising = |it: &Vec<Point>| self.scale.is_arm || space.length(it) < uncut;
            let other = trees.search(probe, most_checks).filter(is_promising);
            let Some(mut other) = other else { continue };
            uncut = space.length(&other);
            self.cut_roughly(&mut other);
            if space.length(&other) < space.length(path) {
                *path = other;
            }
        }
        self.shortcutter.checks = checks;
    }

    fn cut_roughly(&mut self, path: &mut Vec<Point>) {
        let (count, effort) = (path.len() as f64, self.scale.effort as f64);
        if self.scale.is_arm {
            return self.shortcutter.cut_roughly(path, Haste { checks: ARM.checks + count, ..ARM });
        }
        let room = (ROOM[0] * effort).min(ROOM[1]) * self.scale.size;
        let has_room = |end: usize| self.probe.is_clear(&[&path[end]], 2.0 * room);
        if effort > 1.0 && has_room(0) && has_room(path.len() - 1) {
            self.shortcutter.clearance = room;
        }
        let haste = Haste {
            checks: (BODY.checks + count) / effort,
            reward: BODY.reward / effort,
            least_gain: BODY.least_gain * (effort / count.max(8.0)).sqrt(),
            shortest: BODY.shortest + count.log2(),
        };
        self.shortcutter.cut_roughly(path, haste);
        self.shortcutter.clearance = self.scale.clearance;
    }

    /// Goes on until the work is to stop.
    pub fn improve(&mut self, mut path: Vec<Point>) -> Vec<Point> {
        let (space, mut checks) = (self.probe.space(), IMPROVING_CHECKS);
        while let Some(steering) = self.steering.filter(|_| !is_stopped()) {
            let (ends, seed) = ([&path[0][..], &path[path.len() - 1]], self.draws.unit().to_bits());
            let mut trees = RrtConnect::new(self.probe, self.scale.clone(), ends, seed);
            trees.driver = Some(Driver { steering, guide: None });
            for way in trees.search(self.probe, checks).into_iter().chain([path.clone()]) {
                let way = self.drive(steering, way, 10 * DRIVING_TRIES);
                if steering.cost_of(&way) < steering.cost_of(&path)
                    && space.reported_length(&way) <= space.reported_length(&path)
                {
                    path = way;
                }
            }
        }
        while path.len() > 2 && !is_stopped() {
            self.shortcutter.shorten(&mut path, FINE, checks);
            let mut tight = path.clone();
            self.shortcutter.clearance = TIGHT * self.scale.clearance;
            self.shortcutter.shorten(&mut tight, USUAL, checks);
            self.shortcutter.clearance = self.scale.clearance;
            if space.length(&tight) < (1.0 - ROUGH) * space.length(&path) {
                path = tight;
            }
            for round in 0..4 {
                let [a, b] = [(); 2].map(|()| self.draws.below(path.len()));
                let stretch = if round % 2 == 0 { 0..=path.len() - 1 } else { a.min(b)..=a.max(b) };
                if !self.try_other_way(&mut path, stretch, [checks; 2], PROMISING) {
                    checks += checks / 4;
                }
            }
        }
        path
    }

    fn drive(&mut self, steering: Steering, mut path: Vec<Point>, tries: usize) -> Vec<Point> {
        let (seed, tries) = (self.draws.unit().to_bits(), tries + 2 * path.len());
        drive::shorten::Shortener::new(steering, self.probe, &path, seed).shorten(&mut path, tries);
        path
    }

    /// Replaces a stretch by another way, if that shortens to less. One within `promising` times
    /// its length gets more care. Says no if the search ran out of checks.
    fn try_other_way(
        &mut self,
        path: &mut Vec<Point>,
        stretch: RangeInclusive<usize>,
        [to_search, to_shorten]: [u64; 2],
        promising: f64,
    ) -> bool {
        let (probe, old) = (self.probe, &path[stretch.clone()]);
        let [first, _, .., last] = old else { return true };
        let scale = Scale { clearance: self.scale.clearance, ..probe.scale(&slices(old)) };
        let mut trees = RrtConnect::new(probe, scale, [first, last], self.draws.unit().to_bits());
        let (found, old) = (trees.search(probe, to_search), probe.space().length(old));
        self.shortcutter.checks += trees.checks;
        let Some(mut other) = found else { return false };
        self.shortcutter.shorten(&mut other, ROUGH, to_shorten);
        if probe.space().length(&other) < promising * old {
            self.shortcutter.shorten(&mut other, USUAL, to_shorten);
        }
        if probe.space().length(&other) < old {
            path.splice(stretch, other);
        }
        true
    }
}
