//! Whether an untidy mesh seals off a point that none of its shells holds.
//!
//! Sheets that pass through one another, or solids that share faces and face different ways, have
//! no orientation or parity to go by. So the point tries to get away, along random rays. A ray that
//! leaves the mesh proves that it can. If none does it is inside, unless all round it are the outer
//! faces of solids, as in a room of thick walls.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{PoisonError, RwLock};

use cellgraph_kernels::sampling::random::Random;
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::model::Model;
use super::piece::{Convex, NO_SHELL, Piece};
use crate::shapes::shells::SEAM_WIDTH;
use crate::space::Draws;

/// The rays of one try; and of one that meets only the outer faces of solids.
const RAYS: usize = 8192;
const RAYS_IN_A_ROOM: usize = 1024;
/// A triangle stops rays that miss it by this share of its height, which adds about a hundredth to
/// its area. So a crack is no way out.
const FRINGE: f64 = 0.002;
/// Rays start afresh from one point in each cell of a grid with so many along a side. That leads
/// them down a corridor faster than chance would.
const GRID: f64 = 32.0;
/// What has this share of sheets among its walls is no room.
const SHEET_SHARE: f64 = 0.25;
/// A try with more rays than this leaves some of its points for the next to look for, this often.
const LONG_TRY: usize = 32;
const POINTS_PER_TRY: usize = 256;
const MOST_POINTS: usize = 4096;

/// A mesh that may seal off more than its shells hold.
pub struct Untidy {
    pub body: u32,
    /// The corners of a box around it.
    pub extent: [DVec3; 2],
    pub longest_edge: f64,
    /// Points of earlier tries, each with whether it is sealed off.
    pub known: RwLock<Vec<(DVec3, bool)>>,
}

/// What stopped a ray.
enum Wall {
    Sheet,
    /// A shell, and whether it was met on its front.
    Face(u32, bool),
}

/// What a try met, if it did not get away.
#[derive(Default)]
struct Chamber {
    rays: usize,
    sheets: usize,
    /// Whether some shell was met both on its front and on its back.
    is_two_faced: bool,
}

impl Model {
    /// The untidy mesh that seals a point off.
    pub(super) fn sealed_at(&self, point: DVec3, counts: &dyn Fn(u32) -> bool) -> Option<usize> {
        let seals = |mesh: &&Untidy| {
            let [low, high] = mesh.extent;
            point.cmpgt(low).all()
                && point.cmplt(high).all()
                && counts(mesh.body)
                && self.seals(mesh, point)
        };
        self.facts.untidy.iter().find(seals).map(|mesh| mesh.body as usize)
    }

    fn seals(&self, mesh: &Untidy, point: DVec3) -> bool {
        let mut reached = vec![point];
        let is_sealed = match self.explore(mesh, &mut reached, true) {
            Break(is_sealed) => is_sealed,
            // A few sheets may only hang in a room that the solids close.
            Continue(Chamber { rays, sheets, is_two_faced }) => {
                is_two_faced
                    || sheets as f64 >= SHEET_SHARE * rays as f64
                    || (sheets > 0 && self.explore(mesh, &mut vec![point], false).is_break())
            }
        };
        if reached.len() > LONG_TRY {
            let mut known = mesh.known.write().unwrap_or_else(PoisonError::into_inner);
            let some = reached.iter().step_by(reached.len().div_ceil(POINTS_PER_TRY));
            let room = MOST_POINTS - known.len();
            known.extend(some.map(|&point| (point, is_sealed)).take(room));
        }
        is_sealed
    }

    /// Walks from the first of the points, and adds more. It breaks off with the answer if it
    /// gets away, or sees a point that is known.
    fn explore(
        &self,
        mesh: &Untidy,
        reached: &mut Vec<DVec3>,
        sheets_count: bool,
    ) -> ControlFlow<bool, Chamber> {
        let ([low, high], mut here) = (mesh.extent, reached[0]);
        let (mut draws, mut chamber) = (Draws(Random::new(0)), Chamber::default());
        let (mut cells, mut fronts) = (FxHashSet::default(), FxHashMap::default());
        while chamber.rays < if chamber.sheets > 0 { RAYS } else { RAYS_IN_A_ROOM } {
            if sheets_count && chamber.rays % LONG_TRY == 0 {
                self.look_for_known(mesh, here)?;
            }
            if draws.below(4) == 0 {
                // The later points are the further ones.
                here = reached[((reached.len() as f64) * draws.unit().sqrt()) as usize];
            }
            let (z, angle) = (draws.between([-1.0, 1.0]), draws.unit() * std::f64::consts::TAU);
            let heading = (glam::DVec2::from_angle(angle) * (1.0 - z * z).sqrt()).extend(z);
            let end = here + heading * low.distance(high);
            let Some((share, wall)) = self.first_wall(mesh, [here, end], sheets_count) else {
                return Break(false);
            };
            chamber.rays += 1;
            match wall {
                Wall::Sheet => chamber.sheets += 1,
                Wall::Face(shell, is_front) => {
                    chamber.is_two_faced |= *fronts.entry(shell).or_insert(is_front) != is_front;
                }
            }
            // Ever shorter steps into a corner would end in rounding.
            if share > SEAM_WIDTH {
                here = here.lerp(end, share * draws.between([0.2, 0.9]));
                if cells.insert(((here - low) / (high - low) * GRID).as_ivec3()) {
                    reached.push(here);
                }
            }
        }
        Continue(chamber)
    }

    fn look_for_known(&self, mesh: &Untidy, point: DVec3) -> ControlFlow<bool> {
        let known = mesh.known.read().unwrap_or_else(PoisonError::into_inner);
        let nearest = known.iter().min_by_key(|(other, _)| other.distance_squared(point).to_bits());
        let seen =
            nearest.filter(|(other, _)| self.first_wall(mesh, [point, *other], true).is_none());
        seen.map_or(Continue(()), |(_, is_sealed)| Break(*is_sealed))
    }

    /// The share of a segment before it meets the mesh, and what it meets.
    fn first_wall(
        &self,
        mesh: &Untidy,
        segment @ [from, to]: [DVec3; 2],
        sheets_count: bool,
    ) -> Option<(f64, Wall)> {
        let seam = 2.0 * SEAM_WIDTH * mesh.extent[0].distance(mesh.extent[1]);
        let mut hits = SmallVec::<[(f64, u32, bool); 16]>::new();
        let mut meet = |piece: &Piece| {
            let faces = |shell: &super::enclosure::Shell| shell.is_oriented && !shell.is_two_sided;
            let is_face = self.facts.shells.get(piece.shell as usize).is_some_and(faces);
            if piece.body == mesh.body
                && (is_face || sheets_count)
                && let Convex::Triangle(corners) = piece.shape
                && let Some((share, is_front)) = pierce(corners, segment, seam)
            {
                hits.push((share, if is_face { piece.shell } else { NO_SHELL }, is_front));
            }
        };
        for tree in [&self.tree, &self.lids] {
            tree.along(segment, 3.0 * FRINGE * mesh.longest_edge + seam, &mut meet);
        }
        let first = hits.iter().map(|hit| hit.0).reduce(f64::min)?;
        // A sheet that lies on a face adds nothing to it. Two faces back to back are a sheet.
        hits.retain(|hit| hit.1 != NO_SHELL && (hit.0 - first) * from.distance(to) <= seam);
        let is_double = hits.iter().any(|a| hits.iter().any(|b| a.1 == b.1 && a.2 != b.2));
        let face = hits.first().filter(|_| !is_double);
        Some((first, face.map_or(Wall::Sheet, |&(_, shell, is_front)| Wall::Face(shell, is_front))))
    }
}

/// The share of a segment at which it meets a triangle or its fringe, and whether from the front.
fn pierce([a, b, c]: [DVec3; 3], [from, to]: [DVec3; 2], seam: f64) -> Option<(f64, bool)> {
    let normal = (b - a).cross(c - a);
    let height = normal.dot(from - a);
    let share = height / normal.dot(from - to);
    let (point, area) = (from.lerp(to, share), normal.length());
    let is_within = |(p, q): (DVec3, DVec3)| {
        normal.dot((q - p).cross(point - p)) >= -area * (FRINGE * area + seam * p.distance(q))
    };
    // A needle's sides would meet far beyond its tip.
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    let is_near =
        point.clamp(low, high).distance(point) <= 3.0 * FRINGE * low.distance(high) + seam;
    ((0.0..=1.0).contains(&share) && is_near && [(a, b), (b, c), (c, a)].into_iter().all(is_within))
        .then_some((share, height > 0.0))
}
