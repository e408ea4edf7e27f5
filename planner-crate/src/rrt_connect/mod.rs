//! RRT-Connect (Kuffner and LaValle, 2000): two random trees, one from each end.
//!
//! A branch that meets an obstacle does not end there: it slides along the contacts towards its
//! target. That is what leads it through doors and holes.

mod driving;
mod sliding;
mod walls;

use cellgraph_base::Result;
use cellgraph_base::monitor::{Monitor, is_stopped};
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::motion::{Probe, Scale};
use cellgraph_scene::space::Draws;
use cellgraph_scene::{Point, Space, Validity};
use rayon::prelude::*;

use crate::nearest::Nearest;
pub use driving::Driver;

/// Trees with so many numbers in their states are dropped, and new ones begun.
const MOST_NUMBERS: usize = 1 << 23;
/// The share of the walks that the smaller tree gets.
const SMALLER_SHARE: f64 = 0.75;
/// Sliding along a fine mesh costs far more than a motion in the open, and an easy query needs
/// none. So the first walks stop well short of what they meet: so many for each step of effort.
const HASTY_WALKS: u64 = 2;
const MOST_HASTY_WALKS: u64 = 24;
/// Until so many motions are checked, all targets lie beside the middle of the straight way, where an
/// easy query has its shortest path.
const EARLY_CHECKS: u64 = 30;
const EARLY_PLACES: [f64; 2] = [0.2, 0.8];
/// A body's keep from the first to the second of these shares of its length.
const EARLY_STRAY: [f64; 2] = [0.4, 1.2];
/// From so many on, attempts are made in rounds on all threads. A round has a task for each so many
/// motions so far, within these bounds. No number depends on the threads, so the path does not.
const CHECKS_ALONE: u64 = 3000;
const CHECKS_PER_TASK: u64 = 1000;
const TASKS: [u64; 2] = [8, 128];
const ATTEMPTS_PER_TASK: usize = 3;

struct Tuning {
    /// The share of the targets that are near the straight way, and of the rest near a tree's state.
    straight: f64,
    near: f64,
    /// A blocked step ends this share of its way before the contact.
    backoff: f64,
    /// How well a walk finds a contact, as a share of its step.
    resolution: f64,
}

const BODY: Tuning = Tuning { straight: 0.0, near: 0.25, backoff: 0.15, resolution: 0.01 };
/// An arm's way is seldom far from the straight one, and what is found near that is short.
const ARM: Tuning = Tuning { straight: 0.6, near: 0.5, backoff: 0.4, resolution: 0.05 };
/// How far such a target is from the straight way, in each joint: early, and later.
const STRAY: [[f64; 2]; 2] = [[0.3, 0.8], [0.5, 1.5]];

struct Node {
    state: Point,
    parent: u32,
    /// How many walks ended here, short of their targets.
    failures: u32,
}

struct Tree {
    /// A root is its own parent.
    nodes: Vec<Node>,
    roots: Vec<Point>,
    index: Nearest,
}

pub struct RrtConnect<'a> {
    /// For a robot on wheels.
    pub driver: Option<Driver<'a>>,
    scale: Scale,
    trees: [Tree; 2],
    draws: Draws,
    /// The motions that were checked.
    pub checks: u64,
    hasty_walks_left: u64,
}

/// A branch that is not yet part of its tree.
#[derive(Default)]
struct Walk {
    side: usize,
    from: u32,
    states: Vec<Point>,
    checks: u64,
    is_there: bool,
    has_failed: bool,
}

impl Walk {
    fn new(side: usize, from: u32) -> Self {
        Self { side, from, ..Self::default() }
    }
}

/// One towards a random target, and one of the other tree towards its tip.
type Attempt = (Walk, Option<Walk>);

impl Tree {
    fn new(space: &dyn Space, weights: &[f64], roots: &[Point]) -> Self {
        let (index, (nodes, none)) = (Nearest::new(space, weights, &roots[0]), Default::default());
        let mut tree = Self { nodes, roots: none, index };
        roots.iter().for_each(|root| tree.add_root(space, root));
        tree
    }

    fn add_root(&mut self, space: &dyn Space, root: &[f64]) {
        self.roots.push(root.into());
        self.add(space, self.nodes.len() as u32, root.into());
    }

    fn add(&mut self, space: &dyn Space, parent: u32, state: Point) -> u32 {
        self.index.insert(space, &state, self.nodes.len() as u32);
        self.nodes.push(Node { state, parent, failures: 0 });
        self.nodes.len() as u32 - 1
    }

    /// The states from a node back to the root.
    fn branch(&self, tip: u32) -> impl Iterator<Item = Point> {
        let before =
            |&at: &u32| Some(self.nodes[at as usize].parent).filter(|&parent| parent != at);
        std::iter::successors(Some(tip), before).map(|at| self.nodes[at as usize].state.clone())
    }
}

impl RrtConnect<'_> {
    /// Both ends must be free.
    pub fn new(probe: &dyn Probe, scale: Scale, ends: [&[f64]; 2], seed: u64) -> Self {
        let trees = ends.map(|end| Tree::new(probe.space(), &scale.weights, &[end.into()]));
        Self {
            driver: None,
            scale,
            trees,
            draws: Draws(Random::new(seed)),
            checks: 0,
            hasty_walks_left: 0,
        }
    }

    /// A path may end at this free state too.
    pub fn add_goal(&mut self, space: &dyn Space, goal: &[f64]) {
        self.trees[1].add_root(space, goal);
    }

    /// Makes the first walks hasty, for a query that may be easy.
    pub fn hasten(&mut self) {
        self.hasty_walks_left = (HASTY_WALKS * (self.scale.effort - 1)).min(MOST_HASTY_WALKS);
    }

    /// Grows the trees until they meet, [`Self::checks`] reaches a limit, or the work is to stop.
    /// After a path, the next search begins afresh.
    pub fn search(&mut self, probe: &dyn Probe, checks: u64) -> Option<Vec<Point>> {
        while self.checks < checks && !is_stopped() {
            let mut draws = Draws(self.draws.0);
            let attempt = self.attempt(probe, &mut draws);
            self.draws = draws;
            if let Some(path) = self.commit(probe.space(), [attempt]) {
                return Some(path);
            }
        }
        None
    }

    /// Whether the search has gone on for long enough to repay [`Self::search_together`].
    pub fn is_hard(&self) -> bool {
        self.checks >= CHECKS_ALONE
    }

    /// As [`Self::search`], on all threads.
    pub fn search_together(
        &mut self,
        validity: &dyn Validity,
        checks: u64,
    ) -> Result<Option<Vec<Point>>> {
        let monitor = Monitor::current();
        while self.checks < checks && !is_stopped() {
            let tasks = (self.checks / CHECKS_PER_TASK).clamp(TASKS[0], TASKS[1]);
            let seeds = Vec::from_iter((0..tasks).map(|_| self.draws.unit().to_bits()));
            let task = |seed| {
                let (probe, mut draws) = (validity.probe()?, Draws(Random::new(seed)));
                Ok([(); ATTEMPTS_PER_TASK].map(|()| self.attempt(&*probe, &mut draws)))
            };
            let tasks = seeds.into_par_iter().with_max_len(1);
            let attempts: Vec<_> =
                tasks.map(|seed| monitor.enter(|| task(seed))).collect::<Result<_>>()?;
            if let Some(path) = self.commit(validity.space(), attempts.into_iter().flatten()) {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }

    fn attempt(&self, probe: &dyn Probe, draws: &mut Draws) -> Attempt {
        // The smaller tree is the one that is shut in, and gets more of the work.
        let smaller = usize::from(self.trees[1].nodes.len() < self.trees[0].nodes.len());
        let side = if draws.unit() < SMALLER_SHARE { smaller } else { 1 - smaller };
        let target = self.guided_target(probe, draws);
        let target = target.unwrap_or_else(|| probe.admit(self.target(probe.space(), draws, side)));
        let mut walk = |side, target: &Point, nth| match &self.driver {
            Some(driver) => self.drive(probe, draws, driver.steering, side, target),
            None => self.slide(probe, draws, side, target, nth < self.hasty_walks_left),
        };
        let first = walk(side, &target, 0);
        let second = first.states.last().map(|tip| walk(1 - side, tip, 1));
        (first, second)
    }

    /// Adds the walks to their trees, until those meet.
    fn commit(
        &mut self,
        space: &dyn Space,
        attempts: impl IntoIterator<Item = Attempt>,
    ) -> Option<Vec<Point>> {
        for (first, second) in attempts {
            let (have_met, mut tips) = (second.as_ref().is_some_and(|it| it.is_there), [0; 2]);
            for Walk { side, from, states, checks, has_failed, .. } in
                [first].into_iter().chain(second)
            {
                let tree = &mut self.trees[side];
                tips[side] = states.into_iter().fold(from, |at, state| tree.add(space, at, state));
                tree.nodes[tips[side] as usize].failures += u32::from(has_failed);
                self.checks += checks;
                self.hasty_walks_left = self.hasty_walks_left.saturating_sub(checks.min(1));
            }
            if have_met {
                let mut path: Vec<Point> = self.trees[0].branch(tips[0]).collect();
                path.reverse();
                path.extend(self.trees[1].branch(tips[1]).skip(1));
                self.restart(space);
                return Some(path);
            }
        }
        let count: usize = self.trees.iter().map(|tree| tree.nodes.len()).sum();
        if count * space.state_length().max(8) > MOST_NUMBERS {
            self.restart(space);
        }
        None
    }

    /// Drops both trees but for their roots. The random numbers go on.
    fn restart(&mut self, space: &dyn Space) {
        for tree in &mut self.trees {
            *tree = Tree::new(space, &self.scale.weights, &tree.roots);
        }
    }

    fn tuning(&self) -> &'static Tuning {
        if self.scale.is_arm { &ARM } else { &BODY }
    }

    fn target(&self, space: &dyn Space, draws: &mut Draws, side: usize) -> Point {
        let (Scale { region, weights, .. }, tuning) = (&self.scale, self.tuning());
        let is_early = self.driver.is_none() && self.checks < EARLY_CHECKS;
        if is_early && !self.scale.is_arm {
            let ([start, goal], [least, most]) =
                (self.trees.each_ref().map(|it| &it.roots[0]), EARLY_STRAY);
            let centre = space.clamped(space.interpolate(start, goal, draws.between(EARLY_PLACES)));
            let stray = least + (most - least) * self.checks as f64 / EARLY_CHECKS as f64;
            let reach = stray * space.distance(start, goal);
            let aside = space.sample(draws, Some((&centre, reach)));
            let share = (reach / space.distance(&centre, &aside)).min(1.0);
            return space.clamped(space.interpolate(&centre, &aside, share));
        }
        if tuning.straight > 0.0 && (is_early || draws.unit() < tuning.straight) {
            let [start, goal] = self
                .trees
                .each_ref()
                .map(|tree| &tree.roots[(draws.unit().powi(2) * tree.roots.len() as f64) as usize]);
            let [place, radius] =
                if is_early { [EARLY_PLACES, STRAY[0]] } else { [[0.0, 1.0], STRAY[1]] }
                    .map(|range| draws.between(range));
            let centre = space.interpolate(start, goal, place);
            return space.sample(draws, Some((&space.clamped(centre), radius)));
        }
        let (mut target, nodes) = (space.sample(draws, None), &self.trees[side].nodes);
        let near = (draws.unit() < tuning.near).then(|| {
            let centre = &nodes[draws.below(nodes.len())].state;
            let widths =
                region.iter().zip(weights).map(|([low, high], weight)| (high - low) * weight);
            target = space.interpolate(centre, &target, (2.0 * draws.unit()).min(1.0));
            (centre, widths.fold(1.0, f64::max).powf(draws.unit()) / 2.0)
        });
        for (axis, &[low, high]) in region.iter().enumerate() {
            target[axis] = draws.between(near.map_or([low, high], |(centre, reach)| {
                let reach = reach / weights[axis];
                [low.max(centre[axis] - reach), high.min(centre[axis] + reach)]
            }));
        }
        space.clamped(target)
    }
}
