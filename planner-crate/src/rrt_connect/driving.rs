//! The same trees for a robot on wheels. A branch follows a drivable way, and ends before what it
//! meets. In the goal's tree it is driven from its tip to the root.

use std::f64::consts::PI;

use cellgraph_scene::Point;
use cellgraph_scene::collision::Tolerances;
use cellgraph_scene::motion::Probe;
use cellgraph_scene::space::Draws;
use cellgraph_scene::space::drive::Piece;

use super::{RrtConnect, Walk};
use crate::drive::Steering;
use crate::drive::guide::Guide;

/// The states of a tree that are tried as the start of a branch.
const NEIGHBOURS: usize = 4;
/// The share of the targets that are near the guide: at first, and after so many motions.
const GUIDED: [f64; 2] = [0.9, 0.3];
const EARLY_CHECKS: u64 = 300;
const GUIDED_TRIES: usize = 4;
/// A blocked piece ends between these shares of its way before the contact.
const BACKOFFS: [f64; 2] = [0.02, 0.3];
/// What is left of it is kept if it moves the robot this share of its size.
const LEAST_STEP: f64 = 0.02;

pub struct Driver<'a> {
    pub steering: Steering<'a>,
    pub guide: Option<Guide>,
}

impl RrtConnect<'_> {
    pub(super) fn guided_target(&self, probe: &dyn Probe, draws: &mut Draws) -> Option<Point> {
        let Driver { steering, guide } = self.driver.as_ref()?;
        let is_late = self.checks > EARLY_CHECKS;
        let guide = guide.as_ref().filter(|_| draws.unit() < GUIDED[usize::from(is_late)])?;
        let targets = (0..GUIDED_TRIES).map(|_| {
            let mut target = guide.sample(draws, steering.size);
            if is_late && steering.drive.reverses && draws.below(3) == 0 {
                target[2] -= PI.copysign(target[2]);
            }
            target
        });
        targets.into_iter().find(|target| probe.is_clear(&[target], self.scale.clearance))
    }

    pub(super) fn drive(
        &self,
        probe: &dyn Probe,
        draws: &mut Draws,
        steering: Steering,
        side: usize,
        target: &Point,
    ) -> Walk {
        let (space, tree) = (probe.space(), &self.trees[side]);
        let ways = tree.index.find(space, target, NEIGHBOURS).into_iter().map(|(_, at)| {
            let (node, parent) =
                (&tree.nodes[at as usize], &tree.nodes[tree.nodes[at as usize].parent as usize]);
            let (cost, route) = match side {
                0 => steering.cheapest(
                    &node.state,
                    target,
                    [Some(Piece::between(&parent.state, &node.state)), None],
                ),
                _ => steering.cheapest(
                    target,
                    &node.state,
                    [None, Some(Piece::between(&node.state, &parent.state))],
                ),
            };
            // A state in a dead end gets ever fewer of the targets.
            (cost * (1.0 + 0.25 * f64::from(node.failures)), at, route)
        });
        let (_, from, route) = ways.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a tree has a root");
        let mut pieces = Vec::from_iter(Steering::motions(&route));
        if side == 1 {
            pieces = pieces.iter().rev().map(|piece| piece.times(-1.0)).collect();
        }
        let (mut walk, backoff) =
            (Walk { checks: 1, ..Walk::new(side, from) }, draws.between(BACKOFFS));
        let resolution = 1e-3 * steering.size;
        let tolerances = Tolerances { clearance: self.scale.clearance, backoff, resolution };
        for (number, piece) in pieces.iter().enumerate() {
            let here = walk.states.last().unwrap_or(&tree.nodes[from as usize].state);
            let velocity = piece.velocity(here);
            let exit = space
                .exit(here, &space.integrate(here, &velocity, 1.0))
                .map(|it| it * (1.0 - backoff));
            let free = probe
                .contact(here, &velocity, tolerances)
                .map(|it| it.free)
                .into_iter()
                .chain(exit);
            walk.checks += 1;
            let Some(free) = free.reduce(f64::min) else {
                let is_last = number + 1 == pieces.len();
                walk.states.push(if is_last {
                    target.clone()
                } else {
                    space.integrate(here, &velocity, 1.0)
                });
                continue;
            };
            if free * (piece.length.abs() / steering.size).max(piece.turn.abs()) > LEAST_STEP {
                walk.states.push(space.integrate(here, &velocity, free));
            }
            return Walk { has_failed: walk.states.is_empty(), ..walk };
        }
        Walk { is_there: true, ..walk }
    }
}
