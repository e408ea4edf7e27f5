//! The free ways to end in a pose. The search takes them all as its goals.

use std::cmp::Reverse;
use std::sync::{Mutex, PoisonError};

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::State;
use cellgraph_scene::motion::Collision;

use crate::legs::{Leg, leg};
use crate::query::{OtherGoals, Query};
use crate::solutions::Solutions;

/// The search begins with so many, or with fewer after so many tries.
const ENOUGH: usize = 3;
const FIRST_TRIES: u32 = 8;

pub struct Arrivals {
    pub solutions: Solutions,
    pub legs: Vec<Leg>,
    /// What blocked the other solutions.
    hits: Vec<Collision>,
}

impl OtherGoals for Mutex<Arrivals> {
    fn found(&self) -> Vec<State> {
        let arrivals = self.lock().unwrap_or_else(PoisonError::into_inner);
        arrivals.legs[1..].iter().flat_map(|leg| leg.last()).cloned().collect()
    }

    fn try_again(&self, query: Query) -> Result<Option<State>> {
        Ok(self.lock().unwrap_or_else(PoisonError::into_inner).try_again(query)?.cloned())
    }
}

impl Arrivals {
    /// `earlier` is where an earlier path ended. If that still serves, it is the only one at first.
    pub fn new(query: Query, solutions: Solutions, earlier: Option<&State>) -> Result<Self> {
        let mut arrivals = Self { solutions, legs: Vec::new(), hits: Vec::new() };
        let Solutions { chain, goal, .. } = &arrivals.solutions;
        let descended = |state: &State| match goal.holds(&chain.pose(state), 1.0) {
            true => state[..].into(),
            false => chain.descend(goal, query.scene.space.clamped(state[..].into())),
        };
        let earlier = earlier.map(descended).and_then(|state| arrivals.solutions.accept(state));
        if arrivals.add(query, earlier)?.is_some() {
            return Ok(arrivals);
        }
        while !arrivals.solutions.is_exhausted()
            && !is_stopped()
            && arrivals.legs.len() < if arrivals.solutions.tries < FIRST_TRIES { ENOUGH } else { 1 }
        {
            arrivals.try_again(query)?;
        }
        let distance = |leg: &Leg| query.scene.space.distance(&query.ends[0], &leg[leg.len() - 1]);
        arrivals.legs.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        Ok(arrivals)
    }

    /// One more try, which may give a new goal for the search.
    fn try_again(&mut self, query: Query) -> Result<Option<&State>> {
        let solution =
            (!self.solutions.is_exhausted()).then(|| self.solutions.try_again()).flatten();
        self.add(query, solution)
    }

    fn add(&mut self, query: Query, solution: Option<State>) -> Result<Option<&State>> {
        let (Some(state), Solutions { chain, goal, .. }) = (solution, &self.solutions) else {
            return Ok(None);
        };
        let mut first = vec![state];
        // The way back is worth working out only from a state that may serve.
        let may_serve =
            || query.request.relaxes_ends || query.validity.collision(&[&first[0]]).is_none();
        if let Some(approach) = goal.approach.filter(|_| may_serve()) {
            let Some(way) = chain.straight(goal.link, &first[0], -approach) else {
                return Ok(None);
            };
            first.extend(way.iter().map(|state| state.to_vec()));
        }
        match leg(Query { arrivals: None, ..query }, first, &query.ends[0], true)? {
            Ok(leg) => Ok(self.legs.push_mut(leg).last()),
            Err(hit) => {
                self.hits.push(hit);
                Ok(None)
            }
        }
    }

    /// The leg that a search ended on.
    pub fn leg_at(&self, entry: &[f64]) -> Option<&Leg> {
        self.legs.iter().find(|leg| leg[leg.len() - 1] == entry)
    }

    /// What blocked the most solutions. An obstacle counts before the arm itself.
    pub fn likeliest_hit(&self, is_obstacle: impl Fn(&str) -> bool) -> Option<&Collision> {
        let count =
            |hit: &Collision| self.hits.iter().filter(|it| it.obstacle == hit.obstacle).count();
        let firsts = self.hits.iter().take(256);
        firsts.min_by_key(|hit| (!is_obstacle(&hit.obstacle), Reverse(count(hit))))
    }
}
