//! How far the robot is from the obstacles, at a pose and along a path.

use cellgraph_base::simd::Simd;
use glam::{DMat3, DVec3, Vec3};
use smallvec::{SmallVec, smallvec};

use super::Bodies;
use super::boxes::{ROUNDING, WIDTH};
use super::gjk::{self, Support};
use super::piece::{Convex, Hull, Piece};
use super::sweep::{Placement, Tolerances, box_rounding};
use super::tree::{Content, Slot, Tree};
use crate::monitor;
use crate::pose::{Course, Pose, Twist};

/// A distance is understated by this share at most, which saves looking at all near ties.
const DISTANCE_ERROR: f64 = 1e-3;
/// The same for the clearance of a path.
const CLEARANCE_ERROR: f64 = 6e-3;

/// Two pieces that are near each other, as seen from the robot's position.
pub(super) struct Near<'a> {
    pub moving: &'a Piece,
    pub still: &'a Piece,
    pub hulls: [&'a Hull; 2],
}

/// Visits the pairs of pieces within a limit, and some more. The visitor returns the new limit,
/// which ends the search if it is negative.
pub(super) fn near_pairs(
    trees: [&Tree; 2],
    pose: &Pose,
    limit: f64,
    visit: impl FnMut(Near) -> f64,
) {
    near_pairs_within(trees, Slot::ROOT, pose, limit, visit);
}

/// The same, for what one box of the second tree holds.
pub(super) fn near_pairs_within(
    [robot, world]: [&Tree; 2],
    slot: Slot,
    pose: &Pose,
    mut limit: f64,
    mut visit: impl FnMut(Near) -> f64,
) {
    if robot.pieces.is_empty() || world.pieces.is_empty() {
        return;
    }
    let (place, matrix) = (Placement::new(pose, world.origin), DMat3::from_quat(pose.rotation));
    let rounding = box_rounding([robot, world], pose.position, 0.0);
    let mut stack: SmallVec<[(f32, Slot, Slot); 96]> = smallvec![(0.0, Slot::ROOT, slot)];
    while let Some((gap, own, other)) = stack.pop().filter(|_| limit >= 0.0) {
        let within = (limit * (1.0 + ROUNDING) + rounding) as f32;
        if gap > within {
            continue;
        }
        let (moving, still) = (robot.volume(own), world.volume(other));
        let (opens_robot, node, first) = match (robot.content(own), world.content(other)) {
            (Content::Piece(piece), Content::Piece(still)) => {
                let (volume, moving, is_cluster) =
                    (moving, piece, matches!(still.shape, Convex::Cluster { .. }));
                let is_far = |ball: &Convex| {
                    let centre =
                        matrix.mul_transpose_vec3(ball.centre() - pose.position) - robot.origin;
                    Vec3::from(volume.away(centre.into())).length()
                        > within + ball.radius() as f32 * 1.001
                };
                let mut own = moving.shape.hull();
                own.turn(&matrix);
                for shape in still.shape.parts().filter(|it| !(is_cluster && is_far(it))) {
                    if limit >= 0.0 {
                        let mut other = shape.hull();
                        other.shift(-pose.position);
                        let hulls = [&own, &other];
                        limit = visit(Near { moving, still: &Piece { shape, ..*still }, hulls });
                    }
                }
                continue;
            }
            (Content::Node(node, first), Content::Piece(_)) => (true, node, first),
            (Content::Node(node, first), _) if moving.size() > still.size() => (true, node, first),
            (_, Content::Node(node, first)) => (false, node, first),
        };
        let single = match opens_robot {
            true => still.seen_from(place.position, &place.axes),
            false => moving.seen_from(place.back_position, &place.back_axes),
        };
        let gaps = Simd::best().run(
            #[inline(always)]
            || {
                let mut gaps = [0.0; WIDTH];
                for (lane, gap) in gaps.iter_mut().enumerate() {
                    *gap = single.gap(&node.boxes.get(lane));
                }
                gaps
            },
        );
        let bottom = stack.len();
        for (lane, gap) in gaps.into_iter().enumerate() {
            if node.lanes >> lane & 1 == 1 && (gap <= within || gap.is_nan()) {
                stack.push(if opens_robot {
                    (gap, first.beside(lane), other)
                } else {
                    (gap, own, first.beside(lane))
                });
            }
        }
        stack[bottom..].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    }
}

impl Bodies {
    /// The distance between the robot's surface and the obstacles', or `limit` if that is less.
    /// It is never overstated, and within 0.1%. A robot wholly inside a solid is apart from its
    /// surface too: see [`Bodies::enclosure`].
    pub fn distance(&self, pose: &Pose, limit: f64) -> f64 {
        self.nearest(pose, limit, DISTANCE_ERROR).map_or(limit, |(distance, ..)| distance)
    }

    /// As [`Self::distance`], to within a share, the obstacle that is so near, and its nearest point.
    pub fn nearest(&self, pose: &Pose, limit: f64, error: f64) -> Option<(f64, usize, DVec3)> {
        let pose = self.scaled(pose);
        let rounding = self.rounding(pose.position.length());
        let (mut least, mut nearest) = (limit * self.scale, None);
        self.world.near_pairs(&self.robot.tree, &pose, least, |Near { hulls: [a, b], .. }, own| {
            let distance = gjk::distance(a, b) - rounding;
            if distance < least || distance.is_nan() {
                (least, nearest) = (distance * (1.0 - error), Some((own, *a, *b)));
            }
            least
        });
        let (obstacle, a, b) = nearest?;
        Some((
            least.max(0.0) / self.scale,
            obstacle,
            (nearest_point(&b, &a) + pose.position) / self.scale,
        ))
    }

    /// A gap beyond a margin that the robot surely has: `limit`, or an eighth of the true one at least.
    pub fn clearance_up_to(&self, pose: &Pose, margin: f64, limit: f64) -> f64 {
        let is_clear = |gap: &f64| {
            let tolerances = Tolerances::any(margin + gap);
            self.sweep(pose, Twist::default(), tolerances).is_none()
        };
        std::iter::successors(Some(limit), |gap| Some(gap / 8.0))
            .take(12)
            .find(is_clear)
            .unwrap_or(0.0)
    }

    /// The least distance along some free motions: never overstated, and within 1%. If the work
    /// is to stop, it is `known`, which must be a lower bound.
    pub fn clearance(&self, motions: &[Course], known: f64) -> f64 {
        let mut least = f64::INFINITY;
        for course in motions.iter().take_while(|_| !monitor::is_stopped()) {
            least = self.distance(&course.at(1.0).0, self.distance(&course.from, least));
        }
        for course in motions {
            // The motion comes within `least`, and stays beyond `low`.
            let (mut low, mut trial) = (known, least * (1.0 - CLEARANCE_ERROR));
            while low < trial {
                if monitor::is_stopped() {
                    return known;
                }
                let tolerances = Tolerances::any(trial);
                match self.sweep_along(course, tolerances) {
                    None => low = trial,
                    Some(_) if trial <= self.rounding(0.0) / self.scale => return known,
                    Some(_) => least = trial,
                }
                trial = (low * least).sqrt().max(least / 16.0).min(least * (1.0 - CLEARANCE_ERROR));
            }
        }
        (least * (1.0 - CLEARANCE_ERROR)).max(known)
    }
}

/// About that of one piece to another; where they overlap, a point near both.
pub(super) fn nearest_point(own: &Hull, other: &Hull) -> DVec3 {
    let middle = |hull: &Hull| hull.corners().iter().sum::<DVec3>() / hull.corners().len() as f64;
    let (own_middle, other_middle) = (middle(own), middle(other));
    let Some(simplex) = gjk::closest(own, other, own_middle - other_middle) else {
        let is_smaller =
            own.corners()[0].distance(own_middle) < other.corners()[0].distance(other_middle);
        return if is_smaller { own_middle } else { other_middle };
    };
    let back =
        gjk::closest(other, own, -simplex.direction()).and_then(|it| it.witness(other.corners()));
    let core = simplex
        .witness(own.corners())
        .or(back.map(|it| it + simplex.direction() * simplex.length()));
    core.unwrap_or_else(|| own.support(-simplex.direction()).0) - simplex.direction() * own.radius
}

/// The pose of a point that stands for a robot.
pub(super) fn at(position: DVec3) -> Pose {
    Pose { position, ..Pose::default() }
}
