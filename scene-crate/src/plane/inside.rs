//! Whether the robot lies wholly within what an outline blocks, where it touches no wall.

use std::collections::BTreeMap;

use super::{Exact, Fill, Plane, Wall, doubt, magnitude};
use crate::algebra::convex::{Field, separation};
use crate::algebra::number;
use crate::algebra::vector::{minus, plus, turn};

impl Plane {
    /// A blocker and a mover inside it. The answer is exact, for the state as a decimal and as a
    /// binary number.
    pub fn enclosure(&self, state: &[f64]) -> Option<(usize, usize)> {
        let point = self.scaled(state);
        let far = self.tree.corners[1][0].max(point[0]);
        let walls =
            self.all_near([point, [far, point[1]]], 0.0).into_iter().map(|wall| &self.walls[wall]);
        let walls: Vec<&Wall> =
            walls.filter(|wall| self.movers[wall.mover as usize].is_anchor).collect();
        let rough_side = |wall: &Wall| {
            let (outline, mover) =
                (&self.outlines[wall.outline as usize], &self.movers[wall.mover as usize]);
            outline
                .side(wall.side as usize)
                .map(|end| plus(&outline.rough[end], &mover.mirrored[0]))
        };
        let size = magnitude(&[point]);
        let is_clear = |wall: &&Wall| {
            let (side, doubt) = (rough_side(wall), doubt(wall.magnitude + size));
            side.iter().all(|end| end[0] - point[0] > doubt) || separation(&side, &[point]) > doubt
        };
        if size < super::LARGEST && walls.iter().all(is_clear) {
            return self.enclosure_by(&walls, &point, rough_side);
        }
        let exact_side = |wall: &Wall| -> [Exact; 2] {
            let (outline, mover) =
                (&self.outlines[wall.outline as usize], &self.movers[wall.mover as usize]);
            outline
                .side(wall.side as usize)
                .map(|end| minus(&outline.corners[end], &mover.piece.corners[0]))
        };
        let readings =
            [number::from_f64, number::from_binary].map(|read| [read(state[0]), read(state[1])]);
        readings.iter().find_map(|point| self.enclosure_by(&walls, point, exact_side))
    }

    /// Counts the sides that cross the ray from a point to its right.
    fn enclosure_by<T: Field>(
        &self,
        walls: &[&Wall],
        point: &[T; 2],
        side: impl Fn(&Wall) -> [[T; 2]; 2],
    ) -> Option<(usize, usize)> {
        let mut windings = BTreeMap::<(usize, usize), i64>::new();
        // The boundary is the last of the shapes.
        let last_shape = self.blockers.iter().rposition(|blocker| blocker.is_shape);
        if let Some(boundary) = last_shape.filter(|&last| self.blockers[last].fill == Fill::Outside)
        {
            let anchors = (0..self.movers.len() - 1).filter(|&mover| self.movers[mover].is_anchor);
            windings.extend(anchors.map(|mover| ((boundary, mover), 0)));
        }
        for wall in walls {
            let [a, b] = side(wall);
            let rises = b[1] > point[1];
            if (a[1] > point[1]) != rises && (turn(&a, &b, point) > T::default()) == rises {
                let key = (self.outlines[wall.outline as usize].blocker, wall.mover as usize);
                *windings.entry(key).or_default() += if rises { 1 } else { -1 };
            }
        }
        let is_blocked = |(blocker, _): (usize, usize), winding: i64| {
            (winding != 0) == (self.blockers[blocker].fill == Fill::Inside)
        };
        windings.into_iter().find(|&(key, winding)| is_blocked(key, winding)).map(|(key, _)| key)
    }
}
