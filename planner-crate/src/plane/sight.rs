//! What can be seen from a point: an interval of directions is followed from cell to cell, and each
//! vertex within it splits it in two. Every decision is the exact orientation of three points.

use cellgraph_scene::plane::Xy;

use super::cells::{Cells, Corner, NONE, next, previous};
use super::triangulation::orientation;

/// A corner, passed with its wall on the right (even) or on the left (odd).
pub type Node = u32;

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
    cells: &'a Cells,
    eye: Xy,
    pending: Vec<Interval>,
    seen: Vec<Node>,
    /// Hears of each triangle that is looked through.
    look: Look,
}

fn through(point: Xy) -> Ray {
    Ray { point, sign: 1.0 }
}

impl<'a, Look: FnMut(u32)> Sight<'a, Look> {
    pub fn new(cells: &'a Cells, look: Look) -> Self {
        Self { cells, eye: [0.0; 2], pending: Vec::new(), seen: Vec::new(), look }
    }

    /// In all directions, from a point of a triangle.
    pub fn around(&mut self, eye: Xy, triangle: u32) -> Vec<Node> {
        self.eye = eye;
        let (mut holders, mut done) = (vec![triangle], 0);
        while let Some(&triangle) = holders.get(done) {
            done += 1;
            (self.look)(triangle);
            for side in 3 * triangle..3 * triangle + 3 {
                let [from, to] = [side, next(side)].map(|side| self.cells.start(side));
                let twin = self.cells.sides[side as usize].twin;
                self.see(side);
                if orientation(eye, from, to) > 0.0 {
                    self.pending.push(Interval { side, right: through(from), left: through(to) });
                } else if twin != NONE && !holders.contains(&(twin / 3)) {
                    holders.push(twin / 3);
                }
            }
        }
        self.follow()
    }

    /// In the directions in which a path goes on that has come to a node.
    pub fn beyond(&mut self, node: Node) -> Vec<Node> {
        let Corner { at, ends, side: wall } = self.cells.corners[node as usize / 2];
        self.eye = at;
        let sign = if node.is_multiple_of(2) { -1.0 } else { 1.0 };
        let is_onward =
            |point: Xy| ends.iter().all(|end| sign * orientation(at, point, *end) >= 0.0);
        for side in self.cells.fan(wall).map(next) {
            let [from, to] = [side, next(side)].map(|side| self.cells.start(side));
            let onward @ [has_from, has_to] = [from, to].map(is_onward);
            if onward != [false; 2] {
                (self.look)(side / 3);
                [side, next(side)]
                    .into_iter()
                    .zip(onward)
                    .filter(|(_, is)| *is)
                    .for_each(|(side, _)| self.see(side));
                let right =
                    if has_from { through(from) } else { Ray { point: ends[0], sign: -1.0 } };
                let left = if has_to { through(to) } else { Ray { point: ends[1], sign: -1.0 } };
                self.pending.push(Interval { side, right, left });
            }
        }
        self.follow()
    }

    fn follow(&mut self) -> Vec<Node> {
        let cells = self.cells;
        while let Some(Interval { mut side, right, mut left }) = self.pending.pop() {
            loop {
                let entry = cells.sides[side as usize].twin;
                if entry == NONE {
                    break;
                }
                (self.look)(entry / 3);
                let (on_right, on_left) = (next(entry), previous(entry));
                let apex = cells.start(on_left);
                let [past_right, past_left] =
                    [right, left].map(|ray| ray.sign * orientation(self.eye, ray.point, apex));
                if past_right >= 0.0 && past_left <= 0.0 {
                    self.see(on_left);
                }
                side = match (past_right > 0.0, past_left < 0.0) {
                    (true, true) => {
                        self.pending.push(Interval { side: on_left, right: through(apex), left });
                        left = through(apex);
                        on_right
                    }
                    (true, false) => on_right,
                    (false, true) => on_left,
                    (false, false) => break,
                };
            }
        }
        self.seen.sort_unstable();
        self.seen.dedup();
        std::mem::take(&mut self.seen)
    }

    /// Notes the start of a side, if it is a corner that the line of sight only grazes.
    #[inline]
    fn see(&mut self, side: u32) {
        let number = self.cells.corner_at[self.cells.sides[side as usize].from as usize];
        if let Some(Corner { at, ends, .. }) = self.cells.corners.get(number as usize) {
            let [first, second] = ends.map(|end| orientation(self.eye, *at, end));
            self.seen.extend((first <= 0.0 && second <= 0.0).then_some(2 * number));
            self.seen.extend((first >= 0.0 && second >= 0.0).then_some(2 * number + 1));
        }
    }
}
