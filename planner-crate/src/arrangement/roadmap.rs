//! Free states, and the motions between them that passed the check.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cellgraph_base::sets::DisjointSets;
use cellgraph_scene::motion::Checker;
use cellgraph_scene::{Point, Space, State};
use smallvec::SmallVec;

use crate::nearest::Nearest;

/// The numbers of the first two waypoints.
pub const START: usize = 0;
pub const GOAL: usize = 1;

/// How many neighbours a new waypoint tries to reach.
const NEIGHBOURS: usize = 8;

pub struct Roadmap<'a> {
    pub checker: Checker<'a>,
    space: &'a dyn Space,
    pub waypoints: Vec<Point>,
    /// In the order in which they were made.
    pub links: Vec<[usize; 2]>,
    linked: Vec<SmallVec<[usize; 2]>>,
    pieces: DisjointSets,
    all: Nearest,
    /// The waypoints that are joined to the start, and those joined to the goal.
    ends: [Nearest; 2],
}

impl<'a> Roadmap<'a> {
    pub fn new(checker: Checker<'a>, ends: &[State; 2]) -> Self {
        let space = &*checker.scene.space;
        let index = || Nearest::new(space, &vec![space.unit().recip(); space.freedom()], &ends[0]);
        let mut roadmap = Self {
            checker,
            space,
            waypoints: Vec::new(),
            links: Vec::new(),
            linked: Vec::new(),
            pieces: DisjointSets::default(),
            all: index(),
            ends: [index(), index()],
        };
        for end in [START, GOAL] {
            roadmap.add(ends[end][..].into());
            roadmap.ends[end].insert(space, &ends[end], end as u32);
        }
        roadmap
    }

    /// Adds a waypoint with no links.
    pub fn add(&mut self, state: Point) -> usize {
        let number = self.waypoints.len();
        self.all.insert(self.space, &state, number as u32);
        self.waypoints.push(state);
        self.linked.push(SmallVec::new());
        self.pieces.push();
        number
    }

    /// Adds a state and the motion to it, if that is free.
    pub fn extend(&mut self, from: usize, state: Point) -> Option<usize> {
        self.checker.is_clear_between(&self.waypoints[from], &state, 0.0).then(|| {
            let new = self.add(state);
            self.link(from, new);
            new
        })
    }

    /// Records a motion that the caller has checked.
    pub fn link(&mut self, a: usize, b: usize) {
        for (end, (inside, outside)) in
            [START, GOAL].into_iter().flat_map(|end| [(end, (a, b)), (end, (b, a))])
        {
            if self.are_joined(inside, end) && !self.are_joined(outside, end) && !self.is_solved() {
                for member in self.piece_of(outside) {
                    self.ends[end].insert(self.space, &self.waypoints[member], member as u32);
                }
            }
        }
        self.pieces.join(a, b);
        self.linked[a].push(b);
        self.linked[b].push(a);
        self.links.push([a, b]);
    }

    /// Links two waypoints of different pieces if the motion is free. Says whether they are joined.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        if !self.are_joined(a, b)
            && self.checker.is_clear_between(&self.waypoints[a], &self.waypoints[b], 0.0)
        {
            self.link(a, b);
        }
        self.are_joined(a, b)
    }

    /// Joins a waypoint to the other pieces that it can see nearby.
    pub fn join_neighbours(&mut self, waypoint: usize) {
        for (_, other) in self.all.find(self.space, &self.waypoints[waypoint], NEIGHBOURS) {
            self.join(waypoint, other as usize);
        }
    }

    pub fn are_joined(&self, a: usize, b: usize) -> bool {
        self.pieces.find(a) == self.pieces.find(b)
    }

    pub fn is_solved(&self) -> bool {
        self.are_joined(START, GOAL)
    }

    /// The nearest waypoint among those joined to `START`, or to `GOAL`.
    pub fn nearest_of(&self, end: usize, state: &[f64]) -> usize {
        self.ends[end].find(self.space, state, 1)[0].1 as usize
    }

    fn piece_of(&self, first: usize) -> Vec<usize> {
        // Until the roadmap is solved, links join different pieces, so each piece is a tree.
        let (mut members, mut stack) = (Vec::new(), vec![(first, first)]);
        while let Some((member, parent)) = stack.pop() {
            members.push(member);
            stack.extend(
                self.linked[member]
                    .iter()
                    .filter(|&&next| next != parent)
                    .map(|&next| (next, member)),
            );
        }
        members
    }

    /// The shortest path along the links, if they join the start to the goal.
    pub fn route(&self) -> Option<Vec<Point>> {
        let mut before: Vec<Option<usize>> = vec![None; self.waypoints.len()];
        // Floats that are not negative are ordered as their bits are.
        let mut queue = BinaryHeap::from([Reverse((0, GOAL, GOAL))]);
        while let Some(Reverse((length, here, from))) = queue.pop() {
            if before[here].is_none() {
                before[here] = Some(from);
                queue.extend(self.linked[here].iter().map(|&next| {
                    let step = self.space.distance(&self.waypoints[here], &self.waypoints[next]);
                    Reverse(((f64::from_bits(length) + step).to_bits(), next, here))
                }));
            }
        }
        let way = std::iter::successors(Some(START), |&at| before[at].filter(|_| at != GOAL));
        before[START].map(|_| way.map(|at| self.waypoints[at].clone()).collect())
    }
}
