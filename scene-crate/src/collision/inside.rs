//! Which points lie inside a body, told by the facets that a ray crosses.

use glam::DVec3;
use smallvec::SmallVec;

use super::Bodies;
use super::model::Model;
use super::piece::{Convex, NO_SHELL, Piece};
use crate::shapes::winding::Shell;
use crate::space::Pose;

/// A ray that passes too near an edge is given up for the next, so many times at most.
const RAYS: usize = 32;
/// A point is within an open mesh if at least so many of the rays find it so. A sheet gets half.
const ENCLOSING_RAYS: usize = 20;
/// Products that are below this share of their factors' lengths have no sure sign.
const DOUBT: f64 = 64.0 * f64::EPSILON;

enum Crossing {
    Missed,
    Doubtful,
    /// At a distance, and out of the facet's front (1) or into it (-1).
    At(f64, i32),
}

impl Bodies {
    /// The obstacle that holds a whole part of the robot, or that lies in the robot. It means
    /// little where surfaces touch.
    pub fn enclosure(&self, pose: &Pose) -> Option<usize> {
        let Self { robot, world, .. } = self;
        self.solid_around(pose).or_else(|| {
            let pose = self.scaled(pose);
            let (anchors, reach) = (&world.facts.anchors, robot.tree.radius);
            let first = anchors.partition_point(|anchor| anchor.point.x < pose.position.x - reach);
            let mut near = anchors[first..].iter().take_while(|anchor| {
                !robot.facts.shells.is_empty() && anchor.point.x <= pose.position.x + reach
            });
            let held = near
                .find(|anchor| robot.solid_at(pose.unapply(anchor.point), self.is_flat).is_some());
            held.map(|anchor| anchor.body as usize)
        })
    }

    /// The first of those two cases alone, among meshes and polygons.
    pub fn solid_around(&self, pose: &Pose) -> Option<usize> {
        let (pose, mut parts) = (self.scaled(pose), self.robot.facts.anchors.iter());
        parts.find_map(|anchor| self.world.solid_at(pose.apply(anchor.point), self.is_flat))
    }

    /// Whether some obstacle is a mesh that is open, although the scene does not say so.
    pub fn has_open_mesh(&self) -> bool {
        !self.world.facts.open.is_empty()
    }

    /// The open mesh that would hold the robot, were its holes closed.
    pub fn open_mesh_around(&self, pose: &Pose) -> Option<usize> {
        let point = self.scaled(pose).apply(self.robot.facts.anchors[0].point);
        let (world, mut votes, mut crossed) = (&self.world, Vec::new(), Vec::new());
        if world.solid_at(point, false).is_some() {
            return None;
        }
        for ray in 0..RAYS {
            crossed.clear();
            world.cast(point, direction(ray, false), |piece, crossing| {
                if let (Crossing::At(distance, _), Ok(_)) =
                    (crossing, world.facts.open.binary_search(&piece.body))
                {
                    crossed.push((piece.body, distance));
                }
            });
            crossed.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            // A doubled face is one wall.
            crossed.dedup_by(|a, b| a.0 == b.0 && a.1 - b.1 <= 1e-9 * world.tree.radius);
            votes.extend(
                crossed
                    .chunk_by(|a, b| a.0 == b.0)
                    .filter(|own| own.len() % 2 == 1)
                    .map(|own| own[0].0),
            );
        }
        votes.sort_unstable();
        votes.chunk_by(u32::eq).find(|own| own.len() >= ENCLOSING_RAYS).map(|own| own[0] as usize)
    }
}

impl Model {
    /// The mesh or polygon whose solid holds a point. In doubt it is inside.
    pub(super) fn solid_at(&self, point: DVec3, is_flat: bool) -> Option<usize> {
        let boundary = self.facts.boundary.map(|body| body as usize);
        if self.facts.shells.is_empty() || point.distance(self.tree.origin) > self.tree.radius {
            return boundary;
        }
        let mut doubtful = None;
        for ray in 0..RAYS {
            // For each crossing its body, its shell and its sign.
            let mut crossed = SmallVec::<[(u32, u32, i32); 16]>::new();
            doubtful = None;
            self.cast(point, direction(ray, is_flat), |piece, crossing| match crossing {
                _ if piece.shell == NO_SHELL => {}
                Crossing::Missed => {}
                Crossing::Doubtful => doubtful = Some(piece.body as usize),
                Crossing::At(_, sign) => crossed.push((piece.body, piece.shell, sign)),
            });
            if doubtful.is_some() {
                continue;
            }
            crossed.sort_unstable();
            let depth_in = |crossings: &[(u32, u32, i32)]| {
                let Shell { oriented, cavity } = self.facts.shells[crossings[0].1 as usize];
                let winding: i32 = crossings.iter().map(|crossing| crossing.2).sum();
                i32::from(if oriented { winding != 0 } else { winding % 2 != 0 })
                    * if cavity { -1 } else { 1 }
            };
            let mut holders = crossed.chunk_by(|a, b| a.0 == b.0).filter_map(|own| {
                let depth: i32 = own.chunk_by(|a, b| a.1 == b.1).map(depth_in).sum();
                (depth != 0).then_some(own[0].0 as usize)
            });
            // The boundary is the last body.
            return match holders.next() {
                None => boundary,
                first => first.filter(|_| first != boundary),
            };
        }
        doubtful
    }

    fn cast(&self, from: DVec3, direction: DVec3, mut take: impl FnMut(&Piece, Crossing)) {
        let length = self.tree.radius + from.distance(self.tree.origin);
        self.tree.along([from, from + direction * length], 0.0, |piece| {
            take(piece, cross(&piece.shape, from, direction));
        });
    }
}

/// Unit vectors that are spread evenly, and along no line that a scene is likely to have.
fn direction(number: usize, is_flat: bool) -> DVec3 {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let z = if is_flat { 0.0 } else { 1.0 - (2 * number + 1) as f64 / RAYS as f64 };
    let (sine, cosine) = (0.731 + GOLDEN_ANGLE * number as f64).sin_cos();
    (DVec3::new(cosine, sine, 0.0) * (1.0 - z * z).sqrt()).with_z(z)
}

fn cross(facet: &Convex, from: DVec3, direction: DVec3) -> Crossing {
    let sign =
        |value: f64, size: f64| i32::from(value > DOUBT * size) - i32::from(value < -DOUBT * size);
    // The side on which the ray passes each edge or end, the facet's normal, and a bound on that.
    let (sides, corner, normal, size) = match *facet {
        Convex::Triangle([a, b, c]) => {
            let side = |p: DVec3, q: DVec3| {
                sign(direction.dot((p - from).cross(q - p)), p.distance(from) * p.distance(q))
            };
            (
                [side(a, b), side(b, c), side(c, a)],
                a,
                (b - a).cross(c - a),
                a.distance(b) * a.distance(c),
            )
        }
        Convex::Segment([a, b]) => {
            let side = |p: DVec3| sign(direction.cross(p - from).z, p.distance(from));
            ([-side(a), side(b), side(b)], a, (b - a).cross(DVec3::Z), a.distance(b))
        }
        Convex::Ball { .. } | Convex::Box { .. } => return Crossing::Missed,
    };
    if sides.contains(&1) && sides.contains(&-1) {
        return Crossing::Missed;
    }
    let height = normal.dot(corner - from);
    match sign(height, size * corner.distance(from)) {
        ahead if ahead == 0 || sides.contains(&0) => Crossing::Doubtful,
        ahead if ahead == sides[0] => Crossing::At(height / normal.dot(direction), ahead),
        _ => Crossing::Missed,
    }
}
