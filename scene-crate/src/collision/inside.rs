//! Which points lie inside a body, told by the shells that a ray crosses.

use glam::DVec3;
use smallvec::SmallVec;

use super::distance::{Near, near_pairs};
use super::enclosure::Shell;
use super::model::{Anchor, Model};
use super::piece::{Convex, NO_SHELL, Piece};
use super::world::World;
use super::{Bodies, gjk};
use crate::pose::Pose;

/// A ray that passes too near an edge is given up for the next, so many times at most.
const RAYS: usize = 32;
/// A point is within an open mesh if at least so many of the rays find it so. A sheet gets half.
const ENCLOSING_RAYS: usize = 20;
/// Products that are below this share of their factors' lengths have no sure sign.
const DOUBT: f64 = 64.0 * f64::EPSILON;
/// A contact this near to a lid, as a share of the scene's size, is taken to be with the lid.
const LID_DOUBT: f64 = 1e-9;

enum Crossing {
    Missed,
    Doubtful,
    /// At a distance, and out of the facet's front (1) or into it (-1).
    At(f64, i32),
}

/// A part of one body that lies within the solid of another.
#[derive(Clone, Copy, Debug)]
pub struct Inside {
    pub obstacle: usize,
    /// Whether the obstacle holds the robot, and not the robot the obstacle.
    pub holds_robot: bool,
    /// Whether the solid is one only because its small holes count as closed.
    pub has_lids: bool,
    /// If not, the part lies on a surface to within rounding.
    pub is_sure: bool,
}

/// What holds a point.
#[derive(Clone, Copy)]
pub(super) struct Holder {
    pub body: usize,
    pub has_lids: bool,
    is_sure: bool,
}

impl Holder {
    fn plain(body: usize) -> Self {
        Self { body, has_lids: false, is_sure: true }
    }

    fn with(self, obstacle: usize, holds_robot: bool) -> Inside {
        Inside { obstacle, holds_robot, has_lids: self.has_lids, is_sure: self.is_sure }
    }
}

impl Bodies {
    /// The obstacle that holds a whole part of the robot, or that lies in the robot. It means
    /// little where surfaces touch.
    pub fn enclosure(&self, pose: &Pose) -> Option<Inside> {
        self.held(pose, true)
    }

    /// As [`Self::enclosure`], by the closed shells alone. That is quick, and serves a search:
    /// what else is sealed off, no motion from a free pose can reach.
    pub fn is_in_shell(&self, pose: &Pose) -> bool {
        self.held(pose, false).is_some()
    }

    fn held(&self, pose: &Pose, is_thorough: bool) -> Option<Inside> {
        let (Self { robot, world, is_flat, .. }, pose) = (self, self.scaled(pose));
        let holder = |part: &Anchor| world.holder(pose.apply(part.point), *is_flat, is_thorough);
        if let Some(found) = robot.facts.anchors.iter().find_map(holder) {
            return Some(found.with(found.body, true));
        }
        if robot.facts.shells.is_empty() && robot.facts.untidy.is_empty() {
            return None;
        }
        world.layers.iter().find_map(|layer| {
            let mut inside = None;
            layer.model.anchors_near(pose.position, robot.tree.radius, |point, body| {
                if let Some(obstacle) = layer.obstacle(body).filter(|_| inside.is_none()) {
                    let holder =
                        robot.holder(pose.unapply(point), *is_flat, is_thorough, &|_| true);
                    inside = holder.map(|holder| holder.with(obstacle, false));
                }
            });
            inside
        })
    }

    /// The obstacles that only lids make solid; and `None`, if the robot is so.
    pub fn with_lids(&self) -> impl Iterator<Item = Option<usize>> {
        let own = (!self.robot.facts.lidded.is_empty()).then_some(None);
        self.world.listed(|model| &model.facts.lidded).map(Some).chain(own)
    }

    /// Whether a lid of the robot, and whether one of an obstacle, comes within a distance of the
    /// other's surface.
    pub fn meets_lids(&self, pose: &Pose, within: f64) -> [bool; 2] {
        let (Self { robot, world, .. }, pose) = (self, self.scaled(pose));
        let limit = within * self.scale + LID_DOUBT * (robot.tree.radius + world.radius);
        let mut meets = [false; 2];
        for layer in &world.layers {
            let pairs = [[&robot.lids, &layer.model.tree], [&robot.tree, &layer.model.lids]];
            for (trees, meets) in pairs.into_iter().zip(&mut meets) {
                near_pairs(trees, &pose, limit, |Near { still, hulls: [a, b], .. }| {
                    *meets |= layer.obstacle(still.body).is_some() && gjk::distance(a, b) <= limit;
                    if *meets { -1.0 } else { limit }
                });
            }
        }
        meets
    }

    /// Whether some obstacle is a mesh that is open, although the scene does not say so.
    pub fn has_open_mesh(&self) -> bool {
        self.world.listed(|model| &model.facts.open).next().is_some()
    }

    /// The open mesh that would hold the robot, were its holes closed.
    pub fn open_mesh_around(&self, pose: &Pose) -> Option<usize> {
        let point = self.scaled(pose).apply(self.robot.facts.anchors[0].point);
        if self.world.holder(point, false, false).is_some() {
            return None;
        }
        let mut layers = self.world.layers.iter();
        layers.find_map(|layer| layer.obstacle(layer.model.open_mesh_around(point)?))
    }
}

impl World {
    /// The obstacle that holds a point.
    pub(super) fn holder(&self, point: DVec3, is_flat: bool, is_thorough: bool) -> Option<Holder> {
        self.layers.iter().find_map(|layer| {
            let is_there = |body| layer.obstacle(body).is_some();
            let found = layer.model.holder(point, is_flat, is_thorough, &is_there)?;
            Some(Holder { body: layer.obstacle(found.body as u32)?, ..found })
        })
    }
}

impl Model {
    /// Among the bodies that count: one whose shells hold a point or, if thorough, that seals it off.
    pub(super) fn holder(
        &self,
        point: DVec3,
        is_flat: bool,
        is_thorough: bool,
        counts: &dyn Fn(u32) -> bool,
    ) -> Option<Holder> {
        self.solid_at(point, is_flat, counts).or_else(|| {
            let body = is_thorough.then(|| self.sealed_at(point, counts))??;
            let has_lids = self.lids.pieces.iter().any(|lid| lid.body as usize == body);
            Some(Holder { has_lids, ..Holder::plain(body) })
        })
    }

    fn open_mesh_around(&self, point: DVec3) -> Option<u32> {
        let (mut votes, mut crossed) = (Vec::new(), Vec::new());
        for ray in 0..RAYS {
            crossed.clear();
            self.cast(point, direction(ray, false), |piece, crossing| {
                if let (Crossing::At(distance, _), Ok(_)) =
                    (crossing, self.facts.open.binary_search(&piece.body))
                {
                    crossed.push((piece.body, distance));
                }
            });
            crossed.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            // A doubled face is one wall.
            crossed.dedup_by(|a, b| a.0 == b.0 && a.1 - b.1 <= 1e-9 * self.tree.radius);
            let odd = crossed.chunk_by(|a, b| a.0 == b.0).filter(|own| own.len() % 2 == 1);
            votes.extend(odd.map(|own| own[0].0));
        }
        votes.sort_unstable();
        votes.chunk_by(u32::eq).find(|own| own.len() >= ENCLOSING_RAYS).map(|own| own[0])
    }

    /// The mesh or polygon whose shells hold a point. In doubt it is inside.
    pub(super) fn solid_at(
        &self,
        point: DVec3,
        is_flat: bool,
        counts: &dyn Fn(u32) -> bool,
    ) -> Option<Holder> {
        let by_walls = self.facts.has_walls.then(|| self.solid_along(point, true, counts));
        by_walls.flatten().or_else(|| self.solid_along(point, is_flat, counts))
    }

    /// By flat rays through the flat shapes, or by others through the meshes.
    fn solid_along(
        &self,
        point: DVec3,
        is_flat: bool,
        counts: &dyn Fn(u32) -> bool,
    ) -> Option<Holder> {
        let boundary =
            self.facts.boundary.filter(|_| is_flat).map(|body| Holder::plain(body as usize));
        if self.facts.shells.is_empty() || point.distance(self.tree.origin) > self.tree.radius {
            return boundary;
        }
        let mut doubtful = None;
        for ray in 0..RAYS {
            // For each crossing its body, its shell and its sign.
            let mut crossed = SmallVec::<[(u32, u32, i32); 16]>::new();
            doubtful = None;
            self.cast(point, direction(ray, is_flat), |piece, crossing| match crossing {
                _ if piece.shell == NO_SHELL || !counts(piece.body) => {}
                _ if is_flat == matches!(piece.shape, Convex::Triangle(_)) => {}
                Crossing::Missed => {}
                Crossing::Doubtful => doubtful = Some(piece.body as usize),
                Crossing::At(_, sign) => crossed.push((piece.body, piece.shell, sign)),
            });
            if doubtful.is_some() {
                continue;
            }
            crossed.sort_unstable();
            let mut holders = crossed.chunk_by(|a, b| a.0 == b.0).filter_map(|own| {
                let has_lids = self.solid_shell(own)?.has_lids;
                Some(Holder { has_lids, ..Holder::plain(own[0].0 as usize) })
            });
            // The boundary is the last body.
            return match holders.next() {
                None => boundary,
                first => first.filter(|first| Some(first.body as u32) != self.facts.boundary),
            };
        }
        doubtful.map(|body| Holder { is_sure: false, ..Holder::plain(body) })
    }

    /// From a ray's crossings of one body: a shell round its start that no cavity hollows there.
    fn solid_shell(&self, crossings: &[(u32, u32, i32)]) -> Option<&Shell> {
        let shell = |number: u32| &self.facts.shells[number as usize];
        // Each with 1 if it faces outward, -1 if inward, and 0 if that is not known.
        let mut around = SmallVec::<[(u32, i32); 4]>::new();
        for own in crossings.chunk_by(|a, b| a.1 == b.1) {
            let Shell { is_oriented, is_two_sided, .. } = *shell(own[0].1);
            let winding: i32 = own.iter().map(|crossing| crossing.2).sum();
            if (is_oriented && winding != 0) || winding % 2 != 0 {
                around.push((own[0].1, winding.signum() * i32::from(is_oriented && !is_two_sided)));
            }
        }
        let size = |&(number, _): &(u32, i32)| {
            shell(number).extent[0].distance_squared(shell(number).extent[1])
        };
        around.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let mut solids = SmallVec::<[(u32, bool); 4]>::new();
        for (number, facing) in around {
            // Shells that hold one point and do not touch lie one within the other.
            let is_host = |&(host, is_inward): &(u32, bool)| {
                facing != 0 && (facing < 0) != is_inward && !self.touched(number).contains(&host)
            };
            match solids.iter().rposition(is_host) {
                Some(host) => _ = solids.remove(host),
                None if shell(number).is_lining => {}
                None => solids.push((number, facing < 0)),
            }
        }
        solids.iter().map(|&(number, _)| shell(number)).min_by_key(|shell| shell.has_lids)
    }

    /// The other shells that one touches.
    fn touched(&self, number: u32) -> &[u32] {
        let near = |[low, high]: [DVec3; 2], visit: &mut dyn FnMut(&Piece)| {
            self.tree.along([low.midpoint(high); 2], low.distance(high) / 2.0, visit);
        };
        let shell = &self.facts.shells[number as usize];
        shell.touched.get_or_init(|| {
            let mut touched = Vec::new();
            near(shell.extent, &mut |own| {
                let (Convex::Triangle([a, b, c]), true) = (own.shape, own.shell == number) else {
                    return;
                };
                near([a.min(b).min(c), a.max(b).max(c)], &mut |other| {
                    if ![number, NO_SHELL].contains(&other.shell)
                        && other.body == own.body
                        && !touched.contains(&other.shell)
                        && gjk::distance(&own.shape.hull(), &other.shape.hull())
                            <= DOUBT * self.tree.radius
                    {
                        touched.push(other.shell);
                    }
                });
            });
            touched
        })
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
        Convex::Wall { ends, .. } => {
            return cross(&Convex::Segment(ends.map(|end| end.extend(from.z))), from, direction);
        }
        Convex::Segment([a, b]) => {
            let side = |p: DVec3| sign(direction.cross(p - from).z, p.distance(from));
            ([-side(a), side(b), side(b)], a, (b - a).cross(DVec3::Z), a.distance(b))
        }
        _ => return Crossing::Missed,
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
