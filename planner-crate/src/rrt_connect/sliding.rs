//! A branch that slides along what it meets.

use std::f64::consts::PI;

use cellgraph_scene::Point;
use cellgraph_scene::collision::Tolerances;
use cellgraph_scene::motion::Probe;
use cellgraph_scene::space::Draws;
use cellgraph_scene::vector::{dot, norm};

use super::walls::Walls;
use super::{RrtConnect, Walk};

/// A walk's step along a wall is the robot's size times 2 to a power between these.
const STRIDES: [f64; 2] = [-3.0, 1.0];
/// A passage that resists may be narrow. So from this many motions on, the first power falls by one
/// each time that they double, and by so many at most.
const FINER_FROM: f64 = 8000.0;
const MOST_FINER: f64 = 3.0;
/// As a share of that step: how far it aims to stay from walls.
const STANDOFF: f64 = 0.1;
const HASTY_BACKOFF: f64 = 0.85;
const HASTY_RESOLUTION: f64 = 0.1;
/// A walk ends after so many steps, so many blocked ones in a row, or once less than this share of
/// a step leads towards its target. One of the finer steps gets more of them.
const MOST_STEPS: f64 = 24.0;
const MOST_MISSES: usize = 6;
const LEAST_PROGRESS: f64 = 0.1;

impl RrtConnect<'_> {
    /// Moves from a tree's nearest state towards a target, along whatever is in the way.
    pub(super) fn slide(
        &self,
        probe: &dyn Probe,
        draws: &mut Draws,
        side: usize,
        target: &Point,
        is_hasty: bool,
    ) -> Walk {
        let (space, tree, weights) = (probe.space(), &self.trees[side], &self.scale.weights[..]);
        let (mut walk, tuning) =
            (Walk::new(side, tree.index.find(space, target, 1)[0].1), self.tuning());
        let first = &tree.nodes[walk.from as usize];
        // A state in a dead end is the nearest to many targets, and gets ever fewer of them.
        if draws.unit() * f64::from(1 + first.failures) > 1.0 {
            return walk;
        }
        let (mut walls, mut reach, mut misses) = (Walls::default(), f64::INFINITY, 0);
        // Nothing tells how wide a passage is, so each walk has its own length of step.
        let finer = (self.checks as f64 / FINER_FROM).log2().clamp(0.0, MOST_FINER);
        let power = draws.between([STRIDES[0] - finer, STRIDES[1] - finer / 2.0]);
        let (stride, patience) = (power.exp2(), 1.0 + (STRIDES[0] - power).max(0.0));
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
        for _ in 0..(MOST_STEPS * patience) as usize {
            let here = walk.states.last().unwrap_or(&first.state);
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
            walk.checks += 1;
            let moved = |share: f64| space.clamped(space.integrate(here, &velocity, share));
            let Some(contact) = probe.contact(here, &velocity, tolerances) else {
                walk.states.push(if is_last { target.clone() } else { moved(1.0) });
                if is_last {
                    return Walk { is_there: true, ..walk };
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
                walk.states.push(moved(contact.free));
                walls.pass(&step, contact.free);
            }
            if is_hasty {
                return walk;
            }
            (misses, reach) = (misses + 1, stride.min(reach));
            if length == 0.0 || misses > MOST_MISSES {
                break;
            }
        }
        Walk { has_failed: true, ..walk }
    }
}
