//! RRT-Connect (Kuffner and LaValle, 2000): two random trees, one from each end.
//!
//! A branch that meets an obstacle does not end there: it slides along the contacts towards its
//! target. That is what leads it through doors and holes.

mod driving;
mod walls;

use std::f64::consts::PI;

use cellgraph_base::monitor::is_stopped;
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::collision::Tolerances;
use cellgraph_scene::motion::{Probe, Scale};
use cellgraph_scene::space::Draws;
use cellgraph_scene::vector::{dot, norm};
use cellgraph_scene::{Point, Space};

use crate::nearest::Nearest;
pub use driving::Driver;
use walls::Walls;

/// Trees with so many numbers in their states are dropped, and new ones begun.
const MOST_NUMBERS: usize = 1 << 23;
/// The share of the walks that the smaller tree gets.
const SMALLER_SHARE: f64 = 0.75;
/// A walk's step along a wall is the robot's size times 2 to a power between these.
const STRIDES: [f64; 2] = [-3.0, 1.0];
/// As a share of that step: how far it aims to stay from walls.
const STANDOFF: f64 = 0.1;
/// Sliding along a fine mesh costs far more than a motion in the open, and an easy query needs
/// none. So the first walks stop well short of what they meet: so many for each step of effort.
const HASTY_WALKS: u64 = 2;
const MOST_HASTY_WALKS: u64 = 24;
const HASTY_BACKOFF: f64 = 0.85;
const HASTY_RESOLUTION: f64 = 0.1;
/// A walk ends after so many steps, so many blocked ones in a row, or once less than this share of
/// a step leads towards its target.
const MOST_STEPS: usize = 24;
const MOST_MISSES: usize = 6;
const LEAST_PROGRESS: f64 = 0.1;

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
/// How far such a target is from the straight way, in each joint.
const STRAY: [f64; 2] = [0.5, 1.5];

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

/// Where a walk ended.
struct Arrival {
    at: u32,
    is_there: bool,
}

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
        let space = probe.space();
        while self.checks < checks && !is_stopped() {
            let counts = self.trees.each_ref().map(|tree| tree.nodes.len());
            if (counts[0] + counts[1]) * space.state_length().max(8) > MOST_NUMBERS {
                self.restart(space);
            }
            // The smaller tree is the one that is shut in, and gets more of the work.
            let smaller = usize::from(counts[1] < counts[0]);
            let side = if self.draws.unit() < SMALLER_SHARE { smaller } else { 1 - smaller };
            let target =
                self.guided_target(probe).unwrap_or_else(|| probe.admit(self.target(space, side)));
            let first = self.trees[side].nodes.len() as u32;
            let tip = self.walk(probe, side, &target).at;
            if tip < first {
                continue;
            }
            let reached = self.trees[side].nodes[tip as usize].state.clone();
            if let Arrival { at, is_there: true } = self.walk(probe, 1 - side, &reached) {
                let [own, other] = if side == 0 { [tip, at] } else { [at, tip] };
                let mut path: Vec<Point> = self.trees[0].branch(own).collect();
                path.reverse();
                path.extend(self.trees[1].branch(other).skip(1));
                self.restart(space);
                return Some(path);
            }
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

    fn target(&mut self, space: &dyn Space, side: usize) -> Point {
        let tuning = self.tuning();
        let (Scale { region, weights, .. }, draws) = (&self.scale, &mut self.draws);
        if tuning.straight > 0.0 && draws.unit() < tuning.straight {
            let [start, goal] = self
                .trees
                .each_ref()
                .map(|tree| &tree.roots[(draws.unit().powi(2) * tree.roots.len() as f64) as usize]);
            let (centre, radius) =
                (space.interpolate(start, goal, draws.unit()), draws.between(STRAY));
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

    /// Moves from a tree's nearest state towards a target, along whatever is in the way.
    fn walk(&mut self, probe: &dyn Probe, side: usize, target: &Point) -> Arrival {
        if let Some(&Driver { steering, .. }) = self.driver.as_ref() {
            return self.drive(probe, steering, side, target);
        }
        let tuning = self.tuning();
        let (space, tree, weights) =
            (probe.space(), &mut self.trees[side], &self.scale.weights[..]);
        let mut at = tree.index.find(space, target, 1)[0].1;
        // A state in a dead end is the nearest to many targets, and gets ever fewer of them.
        if self.draws.unit() * f64::from(1 + tree.nodes[at as usize].failures) > 1.0 {
            return Arrival { at, is_there: false };
        }
        let (mut walls, mut reach, mut misses) = (Walls::default(), f64::INFINITY, 0);
        // Nothing tells how wide a passage is, so each walk has its own length of step.
        let stride = self.draws.between(STRIDES).exp2();
        let is_hasty = self.hasty_walks_left > 0;
        self.hasty_walks_left -= u64::from(is_hasty);
        let (backoff, resolution) = if is_hasty {
            (HASTY_BACKOFF, HASTY_RESOLUTION)
        } else {
            (tuning.backoff, tuning.resolution)
        };
        let resolution = resolution * stride * self.scale.size;
        let tolerances = Tolerances { clearance: self.scale.clearance, backoff, resolution };
        let weighted =
            |it: &[f64]| -> Point { it.iter().zip(weights).map(|(x, w)| x * w).collect() };
        let unweighted =
            |it: &[f64]| -> Point { it.iter().zip(weights).map(|(x, w)| x / w).collect() };
        for _ in 0..MOST_STEPS {
            let here = &tree.nodes[at as usize].state;
            let mut velocity = space.difference(here, target);
            let wanted = weighted(&velocity);
            let distance = norm(&wanted);
            let share =
                (reach / distance).min(if space.angle(&velocity) > 0.99 * PI { 0.5 } else { 1.0 });
            let mut step: Point = wanted.iter().map(|part| part * share).collect();
            if !walls.is_empty() {
                walls.deflect(&mut step, STANDOFF * stride.min(distance));
                if dot(&step, &wanted) < LEAST_PROGRESS * share * distance * distance {
                    if walls.forget(1) { continue } else { break }
                }
            }
            let is_last = share == 1.0 && walls.is_empty();
            if !is_last {
                velocity = unweighted(&step);
                let most = (0.99 * PI / space.angle(&velocity)).min(1.0);
                velocity.iter_mut().for_each(|part| *part *= most);
                for ((part, x), [low, high]) in velocity.iter_mut().zip(here).zip(space.limits()) {
                    *part = part.clamp(low - x, high - x);
                }
                step = weighted(&velocity);
            }
            self.checks += 1;
            let moved = |share: f64| space.clamped(space.integrate(here, &velocity, share));
            let Some(contact) = probe.contact(here, &velocity, tolerances) else {
                at = tree.add(space, at, if is_last { target.clone() } else { moved(1.0) });
                if is_last {
                    return Arrival { at, is_there: true };
                }
                walls.pass(&step, 1.0);
                walls.grow_older();
                walls.forget(if share == 1.0 { 0 } else { 2 });
                (misses, reach) = (0, 2.0 * reach);
                continue;
            };
            let normal = unweighted(&contact.gradient);
            let length = norm(&normal);
            if length > 0.0 {
                walls.add(normal.iter().map(|part| part / length).collect(), &step, contact.at);
            }
            if contact.free * norm(&step) > stride / 2.0 {
                at = tree.add(space, at, moved(contact.free));
                walls.pass(&step, contact.free);
            }
            if is_hasty {
                return Arrival { at, is_there: false };
            }
            (misses, reach) = (misses + 1, stride.min(reach));
            if length == 0.0 || misses > MOST_MISSES {
                break;
            }
        }
        tree.nodes[at as usize].failures += 1;
        Arrival { at, is_there: false }
    }
}
