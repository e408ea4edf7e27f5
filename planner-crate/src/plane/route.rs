//! A* from corner to corner. What a corner sees is worked out once, and kept for later queries.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use cellgraph_base::progress::Progress;
use cellgraph_base::{Result, monitor};
use cellgraph_scene::convex::distance_squared;
use cellgraph_scene::plane::Xy;
use rayon::prelude::*;

use super::cells::{Cells, NONE};
use super::sight::{Node, Sight};

/// The most links that are kept: 128 MiB of them.
const MOST_LINKS: usize = 1 << 25;
/// A survey ends once it has looked through so many triangles for each node, as it would in a wide
/// field of small obstacles. Queries then work out only what they need.
const LOOKS_PER_NODE: usize = 512;
const NODES_PER_TASK: usize = 256;
const STEPS_PER_CHECK: usize = 64;

/// A point, and the triangle that holds it.
type End = (Xy, u32);

pub struct Router {
    /// By node.
    links: Vec<OnceLock<Box<[Node]>>>,
    kept_links: AtomicUsize,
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
}

const UNMARKED: Mark =
    Mark { length: f64::INFINITY, before: NONE, sees_goal: false, is_done: false };

impl Router {
    pub fn new(cells: &Cells) -> Self {
        let links = std::iter::repeat_with(OnceLock::new).take(2 * cells.corners.len()).collect();
        Self { links, kept_links: AtomicUsize::new(0), spare_marks: Mutex::default() }
    }

    pub fn survey(&self, cells: &Cells) -> Result<()> {
        let (progress, looks) =
            (Progress::new("joining corners", self.links.len() as u64), AtomicUsize::new(0));
        self.links.par_chunks(NODES_PER_TASK).enumerate().try_for_each(|(task, part)| {
            if looks.load(Relaxed) < LOOKS_PER_NODE * self.links.len() {
                let mut own = 0;
                let mut sight = Sight::new(cells, |_| own += 1);
                for node in (task * NODES_PER_TASK..).take(part.len()) {
                    self.with_links(node as Node, &mut sight, |_| {});
                }
                looks.fetch_add(own, Relaxed);
            }
            progress.advance(part.len() as u64)
        })
    }

    #[inline]
    fn with_links(
        &self,
        node: Node,
        sight: &mut Sight<impl FnMut(u32)>,
        work: impl FnOnce(&[Node]),
    ) {
        let slot = &self.links[node as usize];
        if let Some(links) = slot.get() {
            return work(links);
        }
        let links = sight.beyond(node);
        work(&links);
        if self.kept_links.fetch_add(links.len(), Relaxed) < MOST_LINKS {
            let _ = slot.set(links.into());
        }
    }

    /// The corners of a shortest way between two points that do not see each other.
    pub fn route(&self, cells: &Cells, start: End, goal: End) -> Result<Option<Vec<Xy>>> {
        self.search(cells, start, goal, |_| {})
    }

    /// The triangles that such a search looks through.
    pub fn searched(&self, cells: &Cells, start: End, goal: End) -> Result<Vec<u32>> {
        let (mut nodes, mut is_seen) = (Vec::new(), vec![false; cells.count() as usize]);
        self.search(cells, start, goal, |node| nodes.push(node))?;
        let mut sight = Sight::new(cells, |triangle| is_seen[triangle as usize] = true);
        [start, goal].into_iter().for_each(|(point, triangle)| drop(sight.around(point, triangle)));
        nodes.into_iter().for_each(|node| drop(sight.beyond(node)));
        Ok((0..cells.count()).filter(|&triangle| is_seen[triangle as usize]).collect())
    }

    fn search(
        &self,
        cells: &Cells,
        (start, from): End,
        (goal, to): End,
        mut expanded: impl FnMut(Node),
    ) -> Result<Option<Vec<Xy>>> {
        let spare = || self.spare_marks.lock().unwrap_or_else(PoisonError::into_inner);
        let mut marks = spare().pop().unwrap_or_else(|| vec![UNMARKED; self.links.len()]);
        let place = |node: Node| cells.corners[node as usize / 2].at;
        let distance = |a: Xy, b: Xy| distance_squared(&a, &b).sqrt();
        let mut sight = Sight::new(cells, |_| {});
        // Seen from the goal, a wall is on the other hand.
        let mut marked: Vec<Node> =
            sight.around(goal, to).into_iter().map(|node| node ^ 1).collect();
        marked.iter().for_each(|&node| marks[node as usize].sees_goal = true);

        // Floats that are not negative are ordered as their bits are.
        let mut queue = BinaryHeap::new();
        let mut reach = |marks: &mut [Mark],
                         queue: &mut BinaryHeap<_>,
                         (before, at, length): (Node, Xy, f64),
                         nodes: &[Node]| {
            for &node in nodes {
                let (mark, length) =
                    (&mut marks[node as usize], length + distance(at, place(node)));
                if length < mark.length && !mark.is_done {
                    (mark.length, mark.before) = (length, before);
                    marked.push(node);
                    queue.push(Reverse(((length + distance(place(node), goal)).to_bits(), node)));
                }
            }
        };
        reach(&mut marks, &mut queue, (NONE, start, 0.0), &sight.around(start, from));
        let mut last = None;
        for step in 0usize.. {
            let Some(Reverse((_, node))) = queue.pop() else { break };
            if step.is_multiple_of(STEPS_PER_CHECK) {
                monitor::check()?;
            }
            let Mark { length, sees_goal, is_done, .. } = marks[node as usize];
            // The estimate of a node that sees the goal is its true length, and no other is less.
            if sees_goal {
                last = Some(node);
                break;
            } else if !is_done {
                marks[node as usize].is_done = true;
                expanded(node);
                self.with_links(node, &mut sight, |links| {
                    reach(&mut marks, &mut queue, (node, place(node), length), links)
                });
            }
        }
        let back = std::iter::successors(last, |&node| {
            Some(marks[node as usize].before).filter(|&before| before != NONE)
        });
        let mut corners: Vec<Xy> = back.map(place).collect();
        corners.reverse();
        marked.into_iter().for_each(|node| marks[node as usize] = UNMARKED);
        spare().push(marks);
        Ok(last.map(|_| corners))
    }
}
