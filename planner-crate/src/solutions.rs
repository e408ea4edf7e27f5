//! The states of an arm that put a link in a pose: many tries of the inverse kinematics.

use std::f64::consts::PI;
use std::sync::Arc;

use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::kinematics::{Chain, PoseGoal};
use cellgraph_scene::shapes::Arm;
use cellgraph_scene::space::Draws;
use cellgraph_scene::{Point, Space, State};
use glam::{DQuat, DVec3};

/// Far along the seed's sequence, past every number that the search draws.
const FIRST_DRAW: u64 = 1 << 62;
/// After so many tries without a solution a pose counts as out of reach, and after so many without
/// a free one as blocked.
const TRIES_TO_REACH: u32 = 400;
const MOST_TRIES: u32 = 2000;
/// Each try begins this much further from the first state, in each joint.
const WIDENING: f64 = 0.5;
/// From this try on, every second one uses up the tolerance, and moves the other joints too.
const PLAIN_TRIES: u32 = 16;
/// Solutions that are nearer to each other are one.
const DISTINCT: f64 = 1e-2;

pub struct Solutions {
    space: Arc<dyn Space>,
    pub chain: Chain,
    pub goal: PoseGoal,
    /// Solutions near this are found first.
    first: State,
    draws: Draws,
    pub tries: u32,
    /// All so far, free or not.
    pub found: Vec<State>,
}

impl Solutions {
    pub fn new(
        arm: &Arm,
        space: &Arc<dyn Space>,
        goal: &PoseGoal,
        first: &[f64],
        seed: u64,
    ) -> Self {
        let (chain, draws) =
            (Chain::new(&arm.tree, goal.link), Draws(Random::new(seed).skip(FIRST_DRAW)));
        Self {
            space: Arc::clone(space),
            chain,
            goal: goal.clone(),
            first: first.into(),
            draws,
            tries: 0,
            found: Vec::new(),
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.tries >= if self.found.is_empty() { TRIES_TO_REACH } else { MOST_TRIES }
    }

    /// One more try, which may give a new solution.
    pub fn try_again(&mut self) -> Option<State> {
        let (space, is_loose) = (&*self.space, self.tries >= PLAIN_TRIES && self.tries % 2 == 1);
        let radius =
            if self.tries < PLAIN_TRIES { WIDENING * f64::from(self.tries) } else { 4.0 * PI };
        let mut from = space.sample(&mut self.draws, Some((&self.first, radius)));
        for variable in (0..from.len()).filter(|&at| !is_loose && !self.chain.has(at)) {
            from[variable] = self.first[variable];
        }
        let mut aim = self.goal.clone();
        if is_loose {
            let [shift, turn] = aim.tolerance.map(|most| {
                DVec3::from([(); 3].map(|()| self.draws.between([-0.55, 0.55]) * most.min(PI)))
            });
            aim.position += shift;
            aim.rotation = aim.rotation.map(|it| DQuat::from_scaled_axis(turn) * it);
        }
        self.tries += 1;
        self.accept(self.chain.descend(&aim, from))
    }

    /// A state, if it is a new solution.
    pub fn accept(&mut self, mut state: Point) -> Option<State> {
        self.chain.unwind(&mut state, &self.first);
        let is_new = self.goal.holds(&self.chain.pose(&state), 1.0)
            && self.found.iter().all(|known| self.space.distance(known, &state) > DISTINCT);
        self.found.extend(is_new.then(|| state.to_vec()));
        is_new.then(|| state.to_vec())
    }
}
