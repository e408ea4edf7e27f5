//! Two random trees for a rigid robot, one from each end.
//!
//! A branch that meets an obstacle does not end there: it slides along the contacts towards its
//! target. That is what leads it through doors and holes. Every branch is certified as it grows,
//! so the path is free once the trees meet.

mod index;
mod walls;

use std::f64::consts::PI;

use cellgraph_base::monitor::is_stopped;
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::collision::Care;
use cellgraph_scene::motion::BodyChecker;
use cellgraph_scene::space::{Draws, Pose, Twist};
use cellgraph_scene::{Point, Space};
use glam::DVec3;

use index::{Index, Key};
use walls::Walls;

/// Branches keep this share of the robot's size from obstacles, unless an end is nearer.
const CLEARANCE: f64 = 1e-5;
/// Trees with so many poses are dropped, and new ones begun.
const MOST_POSES: usize = 1 << 20;
/// A turn counts as far as it moves a point at this share of the robot's size.
const LEVER: f64 = 0.6;
/// The share of the walks that the smaller tree gets, and of the targets that are near a pose.
const SMALLER_SHARE: f64 = 0.75;
const NEAR_SHARE: f64 = 0.25;
/// A walk's step along a wall is the robot's size times 2 to a power between these.
const STRIDES: [f64; 2] = [-3.0, 1.0];
/// As shares of that step: how far it aims to stay from walls, and how well it finds a contact.
const STANDOFF: f64 = 0.1;
const RESOLUTION: f64 = 0.01;
/// A blocked step ends this share of its way before the contact.
const BACKOFF: f64 = 0.15;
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

#[derive(Default)]
struct Tree {
    poses: Vec<Pose>,
    parents: Vec<u32>,
    /// How many walks ended at each pose, short of their targets.
    failures: Vec<u32>,
    index: Index,
}

pub struct Trees<'a> {
    checker: &'a BodyChecker<'a>,
    space: &'a dyn Space,
    ends: [Point; 2],
    trees: [Tree; 2],
    draws: Draws,
    /// The corners of the bounds, and of the part of them where targets are drawn.
    bounds: [DVec3; 2],
    region: [DVec3; 2],
    /// A length to go by: that of the robot, unless it is tiny.
    size: f64,
    /// What makes a twist's parts compare, and the way back. Both are zero where it cannot move.
    weights: Twist,
    unweights: Twist,
    /// The gap that every branch keeps, as a true length.
    pub clearance: f64,
    /// The motions that were checked.
    pub sweeps: u64,
    hasty_walks_left: u64,
}

/// Where a walk ended.
struct Arrival {
    at: u32,
    is_there: bool,
}

impl<'a> Trees<'a> {
    /// Both ends must be free.
    pub fn new(checker: &'a BodyChecker<'a>, ends: [&[f64]; 2], seed: u64) -> Self {
        let (space, bodies) = (&*checker.scene.space, checker.bodies);
        let poses = ends.map(|end| space.placement(end));
        let corner = |side: usize| {
            DVec3::from(
                [0, 1, 2].map(|axis| space.limits().get(axis).map_or(0.0, |sides| sides[side])),
            )
        };
        let (bounds, radius) = ([corner(0), corner(1)], bodies.radius() + checker.margin);
        let mut region = bounds;
        if let (Some([low, high]), None) = (bodies.extent(), &checker.formulas) {
            // Beyond the obstacles all is free, so no path needs to go far from them.
            let [low, high] = poses.iter().fold([low, high], |[low, high], pose| {
                [low.min(pose.position), high.max(pose.position)]
            });
            let room = 2.0 * radius + (high - low).max_element() / 8.0;
            region = [bounds[0].max(low - room), bounds[1].min(high + room)];
        }
        let (span, freedoms) = ((region[1] - region[0]).max_element(), space.freedoms());
        let lever =
            if freedoms.angular.x == 0.0 { bodies.radius_about_z() } else { bodies.radius() };
        let size = Some(lever.max(span / 100.0)).filter(|size| *size > 0.0).unwrap_or(1.0);
        let lever = LEVER * size;
        let most = CLEARANCE * size;
        let gaps = poses.map(|pose| bodies.clearance_up_to(&pose, checker.margin, 2.0 * most));
        let mut trees = Self {
            checker,
            space,
            ends: ends.map(Point::from_slice),
            trees: Default::default(),
            draws: Draws(Random::new(seed)),
            bounds,
            region,
            size,
            weights: Twist {
                linear: freedoms.linear / size,
                angular: freedoms.angular * lever / size,
            },
            unweights: Twist {
                linear: freedoms.linear * size,
                angular: freedoms.angular * size / lever,
            },
            clearance: gaps[0].min(gaps[1]) / 2.0,
            sweeps: 0,
            hasty_walks_left: (HASTY_WALKS * (bodies.effort() - 1)).min(MOST_HASTY_WALKS),
        };
        trees.restart();
        trees
    }

    /// Drops both trees but for their roots. The random numbers go on.
    pub fn restart(&mut self) {
        for side in 0..2 {
            self.trees[side] = Tree::default();
            self.add(side, 0, self.space.placement(&self.ends[side]));
        }
    }

    /// Grows the trees until they meet, [`Self::sweeps`] reaches a limit, or the work is to stop.
    pub fn search(&mut self, sweeps: u64) -> Option<Vec<Point>> {
        while self.sweeps < sweeps && !is_stopped() {
            let counts = self.trees.each_ref().map(|tree| tree.poses.len());
            if counts[0] + counts[1] > MOST_POSES {
                self.restart();
            }
            // The smaller tree is the one that is shut in, and gets more of the work.
            let smaller = usize::from(counts[1] < counts[0]);
            let side = if self.draws.unit() < SMALLER_SHARE { smaller } else { 1 - smaller };
            let target = self.target(side);
            let first = self.trees[side].poses.len() as u32;
            let tip = self.walk(side, &target).at;
            if tip < first {
                continue;
            }
            let Arrival { at, is_there } =
                self.walk(1 - side, &self.trees[side].poses[tip as usize].clone());
            if is_there {
                return Some(self.path(if side == 0 { [tip, at] } else { [at, tip] }));
            }
        }
        None
    }

    fn target(&mut self, side: usize) -> Pose {
        let Pose { mut rotation, .. } =
            self.space.placement(&self.space.sample(&mut self.draws, None));
        let [mut low, mut high] = self.region;
        if self.draws.unit() < NEAR_SHARE {
            let poses = &self.trees[side].poses;
            let age = (poses.len() as f64 * self.draws.unit()) as usize;
            let centre = poses[poses.len() - 1 - age.min(poses.len() - 1)];
            let most = ((high - low).max_element() / self.size).max(1.0);
            let reach = most.powf(self.draws.unit()) / 2.0;
            (low, high) = (
                low.max(centre.position - reach * self.size),
                high.min(centre.position + reach * self.size),
            );
            rotation = centre
                .moved(
                    centre.twist_to(&Pose { rotation, ..centre })
                        * (2.0 * self.draws.unit()).min(1.0),
                )
                .rotation;
        }
        let position = [0, 1, 2].map(|axis| self.draws.between([low[axis], high[axis]]));
        self.within_bounds(Pose { position: position.into(), rotation })
    }

    /// Moves from a tree's nearest pose towards a target, along whatever is in the way.
    fn walk(&mut self, side: usize, target: &Pose) -> Arrival {
        let mut at = self.trees[side].index.nearest(self.key(target));
        // A pose in a dead end is the nearest to many targets, and gets ever fewer of them.
        let failures = f64::from(self.trees[side].failures[at as usize]);
        if self.draws.unit() * (1.0 + failures) > 1.0 {
            return Arrival { at, is_there: false };
        }
        let (mut walls, mut reach) = (Walls::default(), f64::INFINITY);
        // Nothing tells how wide a passage is, so each walk has its own length of step.
        let stride = self.draws.between(STRIDES).exp2();
        let is_hasty = self.hasty_walks_left > 0;
        self.hasty_walks_left -= u64::from(is_hasty);
        let (backoff, resolution) =
            if is_hasty { (HASTY_BACKOFF, HASTY_RESOLUTION) } else { (BACKOFF, RESOLUTION) };
        let care = Care {
            clearance: self.clearance,
            backoff,
            resolution: resolution * stride * self.size,
        };
        let (mut misses, mut here) = (0, self.trees[side].poses[at as usize]);
        for _ in 0..MOST_STEPS {
            let whole = here.twist_to(target);
            let wanted = whole.weighted(self.weights);
            let (distance, angle) = (wanted.dot(wanted).sqrt(), whole.angular.length());
            let share = (reach / distance).min(if angle > 0.99 * PI { 0.5 } else { 1.0 });
            let mut step = wanted * share;
            if !walls.is_empty() {
                step = walls.deflect(step, STANDOFF * stride.min(distance));
                if step.dot(wanted) < LEAST_PROGRESS * share * distance * distance {
                    if walls.forget(1) { continue } else { break }
                }
            }
            let is_last = share == 1.0 && walls.is_empty();
            let mut twist = if is_last { whole } else { step.weighted(self.unweights) };
            if !is_last {
                twist = twist * (0.99 * PI / twist.angular.length()).min(1.0);
                twist.linear = (here.position + twist.linear).clamp(self.bounds[0], self.bounds[1])
                    - here.position;
                step = twist.weighted(self.weights);
            }
            self.sweeps += 1;
            let Some(contact) = self.checker.contact(&here, twist, care) else {
                here = if is_last { *target } else { self.within_bounds(here.moved(twist)) };
                at = self.add(side, at, here);
                if is_last {
                    return Arrival { at, is_there: true };
                }
                walls.pass(step);
                walls.grow_older();
                walls.forget(if share == 1.0 { 0 } else { 2 });
                (misses, reach) = (0, 2.0 * reach);
                continue;
            };
            let normal = contact.gradient.weighted(self.unweights);
            let length = normal.dot(normal).sqrt();
            if length > 0.0 {
                walls.add(normal * length.recip(), step * contact.at);
            }
            if contact.free * step.dot(step).sqrt() > stride / 2.0 {
                here = self.within_bounds(here.moved(twist * contact.free));
                at = self.add(side, at, here);
                walls.pass(step * contact.free);
            }
            if is_hasty {
                return Arrival { at, is_there: false };
            }
            (misses, reach) = (misses + 1, stride.min(reach));
            if length == 0.0 || misses > MOST_MISSES {
                break;
            }
        }
        self.trees[side].failures[at as usize] += 1;
        Arrival { at, is_there: false }
    }

    /// Rounding may have taken it out.
    fn within_bounds(&self, pose: Pose) -> Pose {
        Pose { position: pose.position.clamp(self.bounds[0], self.bounds[1]), ..pose }
    }

    fn key(&self, pose: &Pose) -> Key {
        let [x, y, z] = ((pose.position - self.region[0]) / self.size).to_array();
        // Two quaternions are about half their angle apart.
        let [i, j, k, w] = (pose.rotation * (2.0 * self.weights.angular.z)).to_array();
        [x, y, z, i, j, k, w, 0.0].map(|number| number as f32)
    }

    fn add(&mut self, side: usize, parent: u32, pose: Pose) -> u32 {
        let key = self.key(&pose);
        let Tree { poses, parents, failures, index } = &mut self.trees[side];
        index.insert(key, poses.len() as u32);
        poses.push(pose);
        parents.push(parent);
        failures.push(0);
        poses.len() as u32 - 1
    }

    /// Through two poses that are one and the same.
    fn path(&self, tips: [u32; 2]) -> Vec<Point> {
        let [mut path, back] = [0, 1].map(|side| {
            let Tree { poses, parents, .. } = &self.trees[side];
            let (mut states, mut at) = (Vec::new(), tips[side] as usize);
            while at != 0 {
                states.push(self.space.state_at(&poses[at]));
                at = parents[at] as usize;
            }
            states.push(self.ends[side].clone());
            states
        });
        path.reverse();
        path.extend(back.into_iter().skip(1));
        path
    }
}
