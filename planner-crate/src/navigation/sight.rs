//! What can be seen from a point: an interval of directions is followed from cell to cell, and each
//! vertex within it splits it in two. Every decision is the exact orientation of three points.

use std::vec::Drain;

use cellgraph_base::simd::prefetch;
use cellgraph_scene::plane::Xy;

use super::cells::{Cells, NONE, Side, Vertex, next, previous};
use super::horizon::Horizon;
use super::triangulation::orientation;

/// A corner, passed with its wall on the right (even) or on the left (odd).
pub type Node = u32;

/// Positive if three points turn towards the hand on which a node has its wall.
#[inline]
pub fn turning(node: Node, [a, b, c]: [Xy; 3]) -> f64 {
    if node.is_multiple_of(2) { -orientation(a, b, c) } else { orientation(a, b, c) }
}

/// The ray from the eye through a point; or, with a sign of -1, away from it.
#[derive(Clone, Copy)]
struct Ray {
    point: Xy,
    sign: f64,
}

/// The directions from one ray anticlockwise to another, which leave a triangle by a side.
struct Interval {
    side: u32,
    right: Ray,
    left: Ray,
}

/// Collects the nodes that a straight motion reaches as a tangent.
pub struct Sight<'a, Look> {
    pub cells: &'a Cells,
    eye: Xy,
    pending: Vec<Interval>,
    /// Those that have passed the horizon.
    deferred: Vec<Interval>,
    /// The corners in sight, whose walls are still to be looked at.
    met: Vec<&'a Vertex>,
    seen: Vec<Node>,
    /// Hears of each triangle that is looked through.
    look: Look,
}

fn through(point: Xy) -> Ray {
    Ray { point, sign: 1.0 }
}

impl<'a, Look: FnMut(u32)> Sight<'a, Look> {
    pub fn new(cells: &'a Cells, look: Look) -> Self {
        let [pending, deferred] = [(); 2].map(|()| Vec::new());
        Self { cells, eye: [0.0; 2], pending, deferred, met: Vec::new(), seen: Vec::new(), look }
    }

    /// Begins to look in all directions, from a point of a triangle.
    pub fn around(cells: &'a Cells, look: Look, eye: Xy, triangle: u32) -> Self {
        let [pending, deferred] = [(); 2].map(|()| Vec::with_capacity(16));
        let (met, seen) = (Vec::with_capacity(64), Vec::with_capacity(64));
        let mut sight = Self { cells, eye, pending, deferred, met, seen, look };
        for holder in cells.holders(eye, triangle, |side| cells.sides[side as usize].twin) {
            (sight.look)(holder);
            for side in 3 * holder..3 * holder + 3 {
                sight.see(cells.vertex(side));
                if cells.side_of(side, eye) > 0.0 {
                    let [right, left] = [side, next(side)].map(|side| through(cells.start(side)));
                    sight.deferred.push(Interval { side, right, left });
                }
            }
        }
        sight
    }

    /// Looks on, at least as far as a horizon around the eye. Returns what it has newly seen.
    pub fn up_to(&mut self, horizon: &Horizon) -> Drain<'_, Node> {
        std::mem::swap(&mut self.pending, &mut self.deferred);
        self.follow(|point| horizon.sides_passed(point));
        self.seen.drain(..)
    }

    pub fn is_finished(&self) -> bool {
        self.deferred.is_empty()
    }

    /// In the directions in which a path goes on that has come to a node.
    pub fn beyond(&mut self, node: Node) -> Vec<Node> {
        let (cells, wall) = (self.cells, self.cells.first_walls[node as usize / 2]);
        let Vertex { at, ends, .. } = *cells.vertex(wall);
        let ends = ends.map(|end| cells.vertices[end as usize].at);
        self.eye = at;
        let is_onward = |point: Xy| ends.iter().all(|end| turning(node, [at, point, *end]) >= 0.0);
        for side in self.cells.fan(wall).map(next) {
            let [from, to] = [side, next(side)].map(|side| self.cells.start(side));
            let onward @ [has_from, has_to] = [from, to].map(is_onward);
            if onward != [false; 2] {
                (self.look)(side / 3);
                [side, next(side)]
                    .into_iter()
                    .zip(onward)
                    .filter(|(_, is)| *is)
                    .for_each(|(side, _)| self.see(cells.vertex(side)));
                let right =
                    if has_from { through(from) } else { Ray { point: ends[0], sign: -1.0 } };
                let left = if has_to { through(to) } else { Ray { point: ends[1], sign: -1.0 } };
                self.pending.push(Interval { side, right, left });
            }
        }
        self.follow(|_| 0);
        self.seen.sort_unstable();
        self.seen.dedup();
        std::mem::take(&mut self.seen)
    }

    fn follow(&mut self, sides_passed: impl Fn(Xy) -> u8) {
        let cells = self.cells;
        while let Some(Interval { mut side, right, mut left }) = self.pending.pop() {
            let mut passed =
                [sides_passed(cells.start(side)), sides_passed(cells.start(next(side)))];
            loop {
                let Side { twin: entry, apex, .. } = cells.sides[side as usize];
                if entry == NONE {
                    break;
                } else if passed[0] & passed[1] != 0 {
                    self.deferred.push(Interval { side, right, left });
                    break;
                }
                (self.look)(entry / 3);
                let (on_right, on_left) = (next(entry), previous(entry));
                cells.prefetch_across(on_right);
                cells.prefetch_across(on_left);
                let vertex @ &Vertex { at: apex, .. } = &cells.vertices[apex as usize];
                let past_right = right.sign * orientation(self.eye, right.point, apex);
                let past_left = left.sign * orientation(self.eye, left.point, apex);
                if past_right >= 0.0 && past_left <= 0.0 {
                    self.see(vertex);
                    if past_right > 0.0 && past_left < 0.0 {
                        if cells.sides[on_left as usize].twin != NONE {
                            let right = through(apex);
                            self.pending.push(Interval { side: on_left, right, left });
                        }
                        left = through(apex);
                    }
                }
                (side, passed) = match past_right > 0.0 {
                    true => (on_right, [passed[0], sides_passed(apex)]),
                    false if past_left < 0.0 => (on_left, [sides_passed(apex), passed[1]]),
                    false => break,
                };
            }
        }
        self.keep_tangents();
    }

    /// Notes a vertex, if it is a corner. Its walls are fetched while the look goes on.
    #[inline(always)]
    fn see(&mut self, vertex: &'a Vertex) {
        if vertex.corner != NONE {
            vertex.ends.iter().for_each(|&end| prefetch(&self.cells.vertices[end as usize]));
            self.met.push(vertex);
        }
    }

    /// Keeps those of the corners that the line of sight only grazes.
    fn keep_tangents(&mut self) {
        for &Vertex { at, corner, ends } in self.met.drain(..) {
            let turn = |end: u32| orientation(self.eye, at, self.cells.vertices[end as usize].at);
            let (first, second) = (turn(ends[0]), turn(ends[1]));
            if first <= 0.0 && second <= 0.0 {
                self.seen.push(2 * corner);
            }
            if first >= 0.0 && second >= 0.0 {
                self.seen.push(2 * corner + 1);
            }
        }
    }
}
