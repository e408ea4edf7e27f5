//! Proofs that the robot stays in collision while it moves a little.
//!
//! Two convex pieces that overlap by d in every direction still overlap once no point has moved
//! by d. So does a ball inside the robot that reaches d into an obstacle. The first serves large
//! pieces and open surfaces, the second solids of many small triangles.

use glam::{DMat3, DVec3};
use smallvec::{SmallVec, smallvec};

use super::Bodies;
use super::distance::{Near, at, near_pairs};
use super::fit::Extent;
use super::gjk;
use super::piece::{Convex, Hull};
use crate::pose::Pose;

/// The most pairs of pieces that one proof looks at.
const MOST_PAIRS: usize = 64;
/// The balls inside the robot are chosen among the points of a grid with so many, and its corners.
const GRID_POINTS: f64 = 4096.0;
const PROBES: usize = 48;
/// Depths are understated by this share of the scene's size. It covers thin triangles' normals.
const DEPTH_ERROR: f64 = 1e-9;

/// A ball inside the robot, or a point of it.
#[derive(Clone, Copy)]
pub struct Probe {
    centre: DVec3,
    radius: f64,
}

impl Bodies {
    /// An obstacle that the robot surely touches, or is within `margin` of, wherever it goes from
    /// a pose while none of its points moves further than `reach`. `None` proves nothing.
    pub fn stays_blocked(&self, pose: &Pose, reach: f64, margin: f64) -> Option<usize> {
        let pose = self.scaled(pose);
        let error = self.rounding(pose.position.length())
            + DEPTH_ERROR * (self.robot.tree.radius + self.world.radius);
        let wanted = (reach - margin) * self.scale + error;
        let (mut found, mut pairs) = (None, 0);
        let (matrix, limit) = (DMat3::from_quat(pose.rotation), (-wanted).max(0.0));
        self.world.near_pairs(&self.robot.tree, &pose, limit, |near, obstacle| {
            found = (self.overlap(&near, &pose, &matrix) > wanted).then_some(obstacle);
            pairs += 1;
            if found.is_some() || pairs == MOST_PAIRS { -1.0 } else { limit }
        });
        let has_shells = self.world.layers.iter().any(|it| !it.model.facts.shells.is_empty());
        if found.is_some() || (!has_shells && self.robot.tree.pieces.len() == 1) {
            return found;
        }
        let probes = self.probes.get_or_init(|| self.choose_probes());
        probes.iter().find_map(|probe| self.holder(pose.apply(probe.centre), wanted - probe.radius))
    }

    /// An obstacle that holds all of the robot, if one point of it shows that.
    pub fn solid_around_all(&self, pose: &Pose) -> Option<usize> {
        let (pose, radius) = (self.scaled(pose), self.robot.tree.radius);
        self.holder(pose.position, radius)
    }

    /// An obstacle that a point lies deeper in than `depth`; or nearer to, if that is negative.
    fn holder(&self, point: DVec3, depth: f64) -> Option<usize> {
        let (mut found, mut is_shallow) = (None, false);
        self.world.near_pairs(
            &self.point,
            &at(point),
            depth.abs(),
            |Near { still, hulls: [a, b], .. }, obstacle| {
                let own = still.shape.depth_of(point, self.is_flat).filter(|own| *own > 0.0);
                if own.unwrap_or_else(|| -distance_above(a, b)) > depth {
                    found = Some(obstacle);
                }
                // Convex solids do not bound the solid of a mesh.
                is_shallow |= own.is_none() && gjk::distance(a, b) <= depth;
                if found.is_some() || is_shallow { -1.0 } else { depth.abs() }
            },
        );
        found.or_else(|| {
            Some((!is_shallow).then(|| self.world.holder(point, self.is_flat, false))??.body)
        })
    }

    /// A lower bound on how deep two pieces overlap; negative where they are apart.
    fn overlap(
        &self,
        Near { moving, still, hulls: [a, b] }: &Near,
        pose: &Pose,
        matrix: &DMat3,
    ) -> f64 {
        let apart = distance_above(a, b);
        let within = match (moving.shape, still.shape) {
            (Convex::Ball { centre, radius }, other) => other
                .depth_of(pose.apply(centre), self.is_flat)
                .map(|depth| depth + radius)
                .filter(|depth| *depth > radius),
            (other, Convex::Ball { centre, radius }) => other
                .depth_of(pose.unapply(centre), self.is_flat)
                .map(|depth| depth + radius)
                .filter(|depth| *depth > radius),
            _ if apart > 0.0
                || [a, b].iter().any(|it| it.radius > 0.0 || it.disc != DVec3::ZERO) =>
            {
                None
            }
            _ => {
                let [own, other] =
                    [(moving, *matrix), (still, DMat3::IDENTITY)].map(|(piece, matrix)| {
                        edge_directions(&piece.shape)
                            .into_iter()
                            .map(|edge| matrix * edge)
                            .collect::<SmallVec<[_; 3]>>()
                    });
                Some(self.least_overlap([a, b], [&own, &other]))
            }
        };
        within.unwrap_or(-apart)
    }

    /// Along the normal of every face that the difference of two polytopes can have.
    fn least_overlap(&self, [a, b]: [&Hull; 2], [own, other]: [&[DVec3]; 2]) -> f64 {
        let edges: SmallVec<[DVec3; 6]> = own.iter().chain(other).copied().collect();
        let mut normals = SmallVec::<[DVec3; 15]>::new();
        for (index, edge) in edges.iter().enumerate() {
            match self.is_flat {
                true => normals.push(edge.cross(DVec3::Z)),
                false => normals.extend(edges[..index].iter().map(|second| edge.cross(*second))),
            }
        }
        let normals = normals.into_iter().filter_map(DVec3::try_normalize);
        normals
            .map(|normal| -gjk::gap(a, b, normal).max(gjk::gap(a, b, -normal)))
            .reduce(f64::min)
            .unwrap_or(0.0)
    }

    /// Balls that between them come near every part of the robot: each is the one that reaches
    /// furthest beyond those before it.
    fn choose_probes(&self) -> Vec<Probe> {
        let (robot, mut candidates) = (&self.robot, Vec::new());
        for piece in robot.tree.pieces.iter().step_by(robot.tree.pieces.len().div_ceil(256)) {
            let radius = piece.shape.radius();
            piece.shape.for_each_corner(|centre| candidates.push(Probe { centre, radius }));
        }
        let Extent { low, high, .. } =
            Extent::of(robot.tree.pieces.iter(), &DMat3::IDENTITY, DVec3::ZERO);
        let side =
            (if self.is_flat { GRID_POINTS.sqrt() } else { GRID_POINTS.cbrt() }) as usize | 1;
        for number in 0..side.pow(if self.is_flat { 2 } else { 3 }) {
            let shares = [1, side, side * side]
                .map(|unit| ((number / unit % side) as f64 + 0.5) / side as f64);
            let centre = low + (high - low) * DVec3::from(shares);
            let (mut convex, mut facets) = (0.0f64, f64::INFINITY);
            near_pairs(
                [&self.point, &robot.tree],
                &at(centre),
                facets,
                |Near { still, hulls: [a, b], .. }| {
                    match still.shape.depth_of(centre, self.is_flat) {
                        Some(depth) => convex = convex.max(depth),
                        None => facets = facets.min(gjk::distance(a, b)),
                    }
                    facets
                },
            );
            let is_enclosed =
                facets > convex && robot.solid_at(centre, self.is_flat, &|_| true).is_some();
            let radius = if is_enclosed { facets } else { convex };
            candidates.extend((radius > 0.0).then_some(Probe { centre, radius }));
        }
        let (mut probes, mut uncovered) =
            (Vec::new(), vec![2.0 * robot.tree.radius; candidates.len()]);
        while probes.len() < PROBES {
            // Large balls come first, since they prove the most.
            let worth =
                |at: usize| uncovered[at] * (candidates[at].radius + robot.tree.radius / 16.0);
            let best = (0..candidates.len()).max_by(|&a, &b| worth(a).total_cmp(&worth(b)));
            let Some(best) = best.filter(|&at| probes.is_empty() || uncovered[at] > 0.0) else {
                break;
            };
            let chosen = candidates[best];
            for (gap, other) in uncovered.iter_mut().zip(&candidates) {
                *gap = gap.min(other.centre.distance(chosen.centre) + other.radius - chosen.radius);
            }
            probes.push(chosen);
        }
        probes
    }
}

/// An upper bound on the distance between two hulls; negative where their roundings overlap.
fn distance_above(a: &Hull, b: &Hull) -> f64 {
    let apart = gjk::closest(a, b, a.corners()[0] - b.corners()[0]);
    apart.map_or(0.0, |simplex| simplex.length()) - a.radius - b.radius
}

fn edge_directions(shape: &Convex) -> SmallVec<[DVec3; 3]> {
    match *shape {
        Convex::Ball { .. }
        | Convex::Capsule { .. }
        | Convex::Cylinder { .. }
        | Convex::Cluster { .. } => SmallVec::new(),
        Convex::Wall { ends: [a, b], .. } => smallvec![(b - a).extend(0.0), DVec3::Z],
        Convex::TurnedBox { rotation, .. } => {
            DVec3::AXES.map(|axis| glam::DQuat::from_array(rotation) * axis).into()
        }
        Convex::Segment([a, b]) => smallvec![b - a],
        Convex::Triangle([a, b, c]) => smallvec![b - a, c - b, a - c],
        Convex::Box { .. } => DVec3::AXES.into(),
    }
}
