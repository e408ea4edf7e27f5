//! A* from corner to corner. The two ends are looked from only as far as the path may reach.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, PoisonError};

use cellgraph_base::simd::prefetch;
use cellgraph_base::{Result, monitor};
use cellgraph_scene::convex::distance_squared;
use cellgraph_scene::plane::{Xy, doubt, magnitude};

use super::cells::{Cells, NONE};
use super::horizon::Horizon;
use super::links::Links;
use super::sight::{Node, Sight, turning};

const STEPS_PER_CHECK: usize = 256;
/// A taut path seldom gets further than this along the links of a node.
const PREFETCHED_LINKS: usize = 16;
/// Lengths that differ by less than this share may be in either order, for all that floats tell.
const TIE: f64 = 1e-11;

/// A point, and the triangle that holds it.
type End = (Xy, u32);

pub struct Router {
    pub links: Links,
    /// Those of finished searches, with no marks left.
    spare_marks: Mutex<Vec<Vec<Mark>>>,
}

/// What one search knows of a node.
#[derive(Clone, Copy)]
struct Mark {
    length: f64,
    before: Node,
    sees_goal: bool,
    is_done: bool,
    /// Whether another way is as short. The path may then come from another direction.
    is_tied: bool,
}

const UNMARKED: Mark =
    Mark { length: f64::INFINITY, before: NONE, sees_goal: false, is_done: false, is_tied: false };

impl Router {
    pub fn new(cells: &Cells) -> Self {
        Self { links: Links::new(cells), spare_marks: Mutex::new(vec![unmarked(cells)]) }
    }

    /// The corners of a shortest way between two points that do not see each other.
    pub fn route(&self, cells: &Cells, start: End, goal: End) -> Result<Option<Vec<Xy>>> {
        self.search(cells, [start, goal], |_| {}, |_| {})
    }

    /// The triangles that such a search looks through.
    pub fn searched(&self, cells: &Cells, start: End, goal: End) -> Result<Vec<u32>> {
        let (mut nodes, is_seen) = (Vec::new(), vec![Cell::new(false); cells.count() as usize]);
        let look = |triangle: u32| is_seen[triangle as usize].set(true);
        self.search(cells, [start, goal], look, |node| nodes.push(node))?;
        let mut sight = Sight::new(cells, look);
        nodes.into_iter().for_each(|node| drop(sight.beyond(node)));
        Ok((0..cells.count()).filter(|&triangle| is_seen[triangle as usize].get()).collect())
    }

    fn search(
        &self,
        cells: &Cells,
        ends @ [(start, _), (goal, _)]: [End; 2],
        look: impl Fn(u32) + Copy,
        mut expanded: impl FnMut(Node),
    ) -> Result<Option<Vec<Xy>>> {
        let spare = || self.spare_marks.lock().unwrap_or_else(PoisonError::into_inner);
        let marks = spare().pop().unwrap_or_else(|| unmarked(cells));
        let (marked, queue) = (Vec::with_capacity(256), BinaryHeap::with_capacity(256));
        let mut front = Front { links: &self.links, cells, start, goal, marks, marked, queue };
        let mut horizon = Horizon::new([start, goal], doubt(magnitude(&cells.frame)));
        let mut lookouts = ends.map(|(eye, triangle)| Sight::around(cells, look, eye, triangle));
        let (mut sight, mut steps) = (Sight::new(cells, |_| {}), 0usize);
        let last = 'search: loop {
            let [from_start, from_goal] = lookouts.each_mut().map(|each| each.up_to(&horizon));
            front.prefetch(from_start.as_slice());
            from_start.into_iter().for_each(|node| front.reach(node, NONE, start, 0.0));
            // Seen from the goal, a wall is on the other hand.
            from_goal.into_iter().for_each(|node| front.mark(node ^ 1).sees_goal = true);
            let is_all_seen = lookouts.iter().all(Sight::is_finished);
            while let Some(node) =
                front.pop(if is_all_seen { f64::INFINITY } else { horizon.bound })
            {
                // The estimate of a node that sees the goal is its true length, and no other is less.
                if front.marks[node as usize].sees_goal {
                    break 'search Some(node);
                }
                expanded(node);
                self.links.with(node, &mut sight, |links| front.expand(node, links));
                steps += 1;
                if steps.is_multiple_of(STEPS_PER_CHECK) {
                    monitor::check()?;
                }
            }
            if is_all_seen {
                break None;
            }
            horizon = horizon.widened();
        };
        let corners = last.map(|last| front.corners_up_to(last));
        spare().push(front.into_clean_marks());
        Ok(corners)
    }
}

fn unmarked(cells: &Cells) -> Vec<Mark> {
    vec![UNMARKED; 2 * cells.corners.len()]
}

/// The nodes that one search has reached.
struct Front<'a> {
    cells: &'a Cells,
    links: &'a Links,
    start: Xy,
    goal: Xy,
    marks: Vec<Mark>,
    marked: Vec<Node>,
    queue: BinaryHeap<Reverse<Entry>>,
}

/// An estimate and its node as one number, which compares with no branch. Floats that are not
/// negative are ordered as their bits are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u128);

impl Entry {
    fn new(estimate: f64, node: Node) -> Self {
        Self(u128::from(estimate.to_bits()) << 64 | u128::from(node))
    }

    fn estimate(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    fn node(self) -> Node {
        self.0 as Node
    }
}

impl Front<'_> {
    fn mark(&mut self, node: Node) -> &mut Mark {
        self.marked.push(node);
        &mut self.marks[node as usize]
    }

    /// Branches on each node would make its miss of the cache wait for the one before.
    fn prefetch(&self, nodes: &[Node]) {
        for &node in nodes {
            prefetch(&self.marks[node as usize]);
            prefetch(&self.cells.corners[node as usize / 2]);
        }
    }

    /// The best node that is still to do, if its estimate is within a bound.
    fn pop(&mut self, bound: f64) -> Option<Node> {
        loop {
            self.queue.peek().filter(|best| best.0.estimate() <= bound)?;
            let node = self.queue.pop()?.0.node();
            if let Some(next) = self.queue.peek() {
                self.links.prefetch_list(next.0.node());
            }
            if !std::mem::replace(&mut self.marks[node as usize].is_done, true) {
                return Some(node);
            }
        }
    }

    /// A shortest path is taut: at a corner it turns only towards the wall.
    fn expand(&mut self, node: Node, links: &[Node]) {
        let (Mark { length, before, is_tied, .. }, cells) = (self.marks[node as usize], self.cells);
        let (from, at) =
            (if before == NONE { self.start } else { cells.place(before) }, cells.place(node));
        self.prefetch(&links[..links.len().min(PREFETCHED_LINKS)]);
        for &next in links {
            if !is_tied && turning(node, [from, at, cells.place(next)]) < 0.0 {
                break;
            }
            self.reach(next, node, at, length);
        }
    }

    /// Offers a way of some length that comes from `before`, which is `at` a place.
    #[inline(always)]
    fn reach(&mut self, node: Node, before: Node, at: Xy, length: f64) {
        let distance = |a: Xy, b: Xy| distance_squared(&a, &b).sqrt();
        let (place, old) = (self.cells.place(node), self.marks[node as usize]);
        let length = length + distance(at, place);
        if length > old.length * (1.0 + TIE) {
            return;
        }
        let is_near = length >= old.length * (1.0 - TIE);
        let is_tied = is_near && (old.is_tied || before != old.before);
        let is_shorter = length < old.length && !old.is_done;
        if is_shorter || (is_tied && !old.is_tied) {
            let way = if is_shorter { Mark { length, before, ..old } } else { old };
            *self.mark(node) = Mark { is_tied, is_done: false, ..way };
            self.queue.push(Reverse(Entry::new(way.length + distance(place, self.goal), node)));
            self.links.prefetch_slot(node);
        }
    }

    fn corners_up_to(&self, last: Node) -> Vec<Xy> {
        let back = std::iter::successors(Some(last), |&node| {
            Some(self.marks[node as usize].before).filter(|&before| before != NONE)
        });
        let mut corners: Vec<Xy> = back.map(|node| self.cells.place(node)).collect();
        corners.reverse();
        corners
    }

    fn into_clean_marks(mut self) -> Vec<Mark> {
        self.marked.into_iter().for_each(|node| self.marks[node as usize] = UNMARKED);
        self.marks
    }
}
