//! Free states, and the motions between them that passed the check.

mod detour;
mod explore;
mod nearest;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cellgraph_base::monitor::is_stopped;
use cellgraph_base::sets::DisjointSets;
use cellgraph_scene::Point;
use cellgraph_scene::motion::Surfaces;
use smallvec::SmallVec;

pub use detour::{CLEARANCE, best_way};
pub use explore::Explorer;
use nearest::Nearest;

/// The numbers of the first two waypoints.
pub const START: usize = 0;
pub const GOAL: usize = 1;

/// How many neighbours a new waypoint tries to reach.
const NEIGHBOURS: usize = 8;

pub struct Roadmap<'a> {
    pub validity: &'a dyn Surfaces,
    pub waypoints: Vec<Point>,
    /// In the order in which they were made.
    pub links: Vec<[usize; 2]>,
    linked: Vec<SmallVec<[usize; 2]>>,
    pieces: DisjointSets,
    all: Nearest<'a>,
    /// The waypoints that are joined to the start, and those joined to the goal.
    ends: [Nearest<'a>; 2],
}

impl<'a> Roadmap<'a> {
    pub fn new(validity: &'a dyn Surfaces, ends: [&[f64]; 2]) -> Self {
        let mut roadmap = Self {
            validity,
            waypoints: Vec::new(),
            links: Vec::new(),
            linked: Vec::new(),
            pieces: DisjointSets::default(),
            all: Nearest::new(validity.space()),
            ends: [(); 2].map(|()| Nearest::new(validity.space())),
        };
        for end in [START, GOAL] {
            roadmap.add(ends[end].into());
            roadmap.ends[end].insert(end, ends[end]);
        }
        roadmap
    }

    /// Adds a waypoint with no links.
    pub fn add(&mut self, state: Point) -> usize {
        let number = self.waypoints.len();
        self.all.insert(number, &state);
        self.waypoints.push(state);
        self.linked.push(SmallVec::new());
        self.pieces.push();
        number
    }

    /// Adds a state and the motion to it, if that is free.
    pub fn extend(&mut self, from: usize, state: Point) -> Option<usize> {
        self.validity.is_clear(&self.waypoints[from], &state, 0.0).then(|| {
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
                    self.ends[end].insert(member, &self.waypoints[member]);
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
            && self.validity.is_clear(&self.waypoints[a], &self.waypoints[b], 0.0)
        {
            self.link(a, b);
        }
        self.are_joined(a, b)
    }

    /// Joins a waypoint to the other pieces that it can see nearby.
    pub fn join_neighbours(&mut self, waypoint: usize) {
        for (_, other) in self.all.find(&self.waypoints[waypoint], NEIGHBOURS) {
            self.join(waypoint, other);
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
        self.ends[end].find(state, 1).first().map_or(end, |(_, number)| *number)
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

    /// A short path from the start to the goal, by A* over the links and over motions to each
    /// waypoint's nearest `neighbours`. Those, and motions that skip a waypoint, are checked only
    /// when they would be used. Once time is up, it keeps to the links.
    pub fn route(&self, neighbours: usize) -> Option<Vec<Point>> {
        let distance = |a: usize, b: usize| {
            self.validity.space().distance(&self.waypoints[a], &self.waypoints[b])
        };
        // By waypoint: the length of the way to it, and the waypoint before it.
        let mut reached: Vec<Option<(f64, usize)>> = vec![None; self.waypoints.len()];
        // Floats that are not negative are ordered as their bits are.
        let mut queue = BinaryHeap::from([Reverse((0, START, START, false))]);
        while let Some(Reverse((_, here, from, unchecked))) = queue.pop() {
            let is_clear =
                || self.validity.is_clear(&self.waypoints[from], &self.waypoints[here], 0.0);
            if reached[here].is_some() || (unchecked && (is_stopped() || !is_clear())) {
                continue;
            }
            let before = reached[from].map_or(0.0, |(length, _)| length);
            let length = before + distance(from, here);
            reached[here] = Some((length, from));
            if here == GOAL {
                let back = |&at: &usize| reached[at].filter(|_| at != START).map(|(_, from)| from);
                let way: Vec<usize> = std::iter::successors(Some(GOAL), back).collect();
                return Some(way.iter().rev().map(|&at| self.waypoints[at].clone()).collect());
            }
            let near = (neighbours > 0).then(|| self.all.find(&self.waypoints[here], neighbours));
            let near = near.into_iter().flatten().map(|(_, next)| (next, true));
            for (next, unchecked) in self.linked[here].iter().map(|&next| (next, false)).chain(near)
            {
                if reached[next].is_none() {
                    let rest = distance(next, GOAL);
                    let estimate =
                        |way: f64, via: usize| (way + distance(via, next) + rest).to_bits();
                    queue.push(Reverse((estimate(length, here), next, here, unchecked)));
                    queue.extend(
                        (from != here).then(|| Reverse((estimate(before, from), next, from, true))),
                    );
                }
            }
        }
        None
    }
}
