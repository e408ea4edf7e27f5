//! Whether the robot lies wholly within what an outline blocks, where it touches no wall.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Exact, Fill, Plane, Wall, Xy, doubt, magnitude};
use crate::algebra::convex::{Field, separation};
use crate::algebra::number;
use crate::algebra::vector::{minus, plus, turn};

type Walls<'a> = SmallVec<[&'a Wall; 32]>;

/// A direction along an axis.
#[derive(Clone, Copy)]
struct Ray {
    axis: usize,
    is_forward: bool,
}

impl Ray {
    /// How far a point lies beyond another.
    fn ahead(self, point: &Xy, other: &Xy) -> f64 {
        (point[self.axis] - other[self.axis]) * if self.is_forward { 1.0 } else { -1.0 }
    }
}

impl Plane {
    /// A blocker and a mover inside it. The answer is exact, for the state as a decimal and as a
    /// binary number.
    pub fn enclosure(&self, state: &[f64]) -> Option<(usize, usize)> {
        let point = self.scaled(state);
        let ray = self.shortest_ray(point);
        let (mut end, mut walls) = (point, Walls::new());
        end[ray.axis] = self.tree.corners[usize::from(ray.is_forward)][ray.axis];
        if ray.ahead(&end, &point) < 0.0 {
            end = point;
        }
        let _ = self.near::<()>([point, end], &0.0.into(), |wall| {
            let wall = &self.walls[wall];
            walls.extend(self.movers[wall.mover as usize].is_anchor.then_some(wall));
            ControlFlow::Continue(())
        });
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
            side.iter().all(|end| ray.ahead(end, &point) > doubt)
                || separation(&side, &[point]) > doubt
        };
        if size < super::LARGEST && walls.iter().all(is_clear) {
            return self.enclosure_by(&walls, ray, &point, rough_side);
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
        readings.iter().find_map(|point| self.enclosure_by(&walls, ray, point, exact_side))
    }

    /// The one that leaves the walls soonest.
    fn shortest_ray(&self, point: Xy) -> Ray {
        let length = |ray: &Ray| ray.ahead(&self.tree.corners[usize::from(ray.is_forward)], &point);
        let rays = (0..4).map(|nth| Ray { axis: nth / 2, is_forward: nth % 2 == 0 });
        rays.min_by(|a, b| length(a).total_cmp(&length(b))).expect("a ray")
    }

    /// Counts the sides that cross a ray from a point.
    fn enclosure_by<T: Field>(
        &self,
        walls: &[&Wall],
        Ray { axis, is_forward }: Ray,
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
            let rises = b[1 - axis] > point[1 - axis];
            let is_left = || turn(&a, &b, point) > T::default();
            // Going backwards mirrors the plane, and so does taking the other axis.
            let is_mirrored = is_forward == (axis == 1);
            if (a[1 - axis] > point[1 - axis]) != rises && (is_left() == rises) != is_mirrored {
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
