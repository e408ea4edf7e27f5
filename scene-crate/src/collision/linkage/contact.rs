//! The plane that a search slides along.

use glam::{DAffine3, DVec3};

use super::super::distance::{Near, near_pairs_within, nearest_point};
use super::super::gjk::{self, Simplex, Support};
use super::super::tree::Content;
use super::skeleton::FIXED;
use super::skin::{Skin, Swept};
use super::{Hit, Linkage, Other};
use crate::kinematics::Point;

/// A direction is good enough once the bounds on the distance are within this share of each other.
const ACCURACY: f64 = 0.02;

impl Linkage {
    /// The point of an obstacle that is nearest to the part of a hit, at its state.
    pub fn place(&self, hit: &Hit, state: &[f64]) -> Option<DVec3> {
        let (part, (tree, slot), mut nearest) = (&*self.parts[hit.part], hit.piece, None);
        let (pose, mut least) = (self.skeleton.pose([part.frame, FIXED], state), f64::INFINITY);
        near_pairs_within(
            [&part.model.tree, tree],
            slot,
            &pose,
            least,
            |Near { hulls: [a, b], .. }| {
                let distance = gjk::distance(a, b);
                (least, nearest) =
                    if distance < least { (distance, Some([*b, *a])) } else { (least, nearest) };
                least
            },
        );
        nearest.map(|[own, other]| nearest_point(&own, &other) + pose.position)
    }

    /// How far apart the two shapes of a hit are at a free state, and how that grows with each
    /// variable. No verdict rests on it.
    pub fn slope(&self, hit: &Hit, state: &[f64]) -> Option<(f64, Point)> {
        let (part, (tree, slot)) = (&*self.parts[hit.part], hit.piece);
        let piece;
        let (frame, other) = match (hit.other, tree.content(slot)) {
            (Other::Part(other), _) => (self.parts[other].frame, &self.parts[other].skin),
            (_, Content::Piece(own)) => {
                piece = Skin::Exact(own.shape.hull());
                (FIXED, &piece)
            }
            (_, Content::Node(..)) => {
                piece = Skin::Exact(tree.hull(slot));
                (FIXED, &piece)
            }
        };
        let poses = self.skeleton.poses(state);
        let pose = poses[frame].inverse() * poses[part.frame];
        let matrix = DAffine3::from(pose);
        let (placed, guess) = ([&matrix], pose.apply(part.bound.centre) - other.corners()[0]);
        let own = Swept(&part.skin, placed);
        let is_enough = |squared, least| least > (1.0 - ACCURACY) * squared;
        let gap = |simplex: &Simplex| simplex.length() - own.radius() - other.radius();
        let by_skins = gjk::closest_until(&own, other, guess, is_enough);
        // The distance, the direction and the part's nearest point, in the other's frame.
        let mut nearest = by_skins.filter(|it| gap(it) > 0.0).map(|simplex| {
            let point = simplex.witness(part.skin.corners()).map(|point| pose.apply(point));
            let furthest = || own.support(-simplex.direction()).0;
            (gap(&simplex), simplex.direction(), point.unwrap_or_else(furthest))
        });
        if nearest.is_none() {
            let (trees, mut limit) = ([&part.model.tree, tree], part.bound.radius);
            near_pairs_within(trees, slot, &pose, limit, |Near { hulls: [a, b], .. }| {
                let found =
                    gjk::closest(a, b, guess).map(|it| (it.length() - a.radius - b.radius, it));
                if let Some((gap, simplex)) = found.filter(|it| it.0 < limit) {
                    let point = simplex.witness(a.corners()).unwrap_or(a.corners()[0]);
                    (nearest, limit) =
                        (Some((gap, simplex.direction(), point + pose.position)), 0.8 * gap);
                }
                limit
            });
        }
        let (gap, direction, point) = nearest?;
        let (direction, point) = (poses[frame].rotation * direction, poses[frame].apply(point));
        let mut gradient = Point::from_elem(0.0, state.len());
        for (frame, sign) in [(part.frame, 1.0), (frame, -1.0)] {
            for at in self.skeleton.chain(frame, FIXED) {
                let (joint, axis) = (&self.skeleton.frames[at], poses[at].rotation * DVec3::Z);
                let velocity =
                    if joint.is_prismatic { axis } else { axis.cross(point - poses[at].position) };
                gradient[joint.variable] += sign * joint.multiplier * velocity.dot(direction);
            }
        }
        Some((gap, gradient))
    }
}
