//! The closed shells of a mesh, however untidily it is written.
//!
//! Parts that are closed as they stand are left alone, and the others are repaired.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::piece::{Convex, NO_SHELL, Piece};
use super::repair::{Repair, Repaired};
use super::tree::Tree;
use crate::Result;
use crate::pace::pace;
use crate::shapes::Mesh;
use crate::shapes::edges::{Triangle, is_oriented, is_proper, pick, sorted};
use crate::shapes::shells::{self, Measure, Welded};

/// A closed surface, or the outlines of a flat shape.
#[derive(Default)]
pub struct Shell {
    /// Whether its facets all face one way. If not, only the parity of crossings tells its inside.
    pub is_oriented: bool,
    /// Whether it was written for both sides, so that the way it faces means nothing.
    pub is_two_sided: bool,
    /// Whether it is the inner face of a wall whose outer face is open, and so no solid.
    pub is_lining: bool,
    /// Whether it is closed only by the lids of small holes.
    pub has_lids: bool,
    /// The corners of a box around it.
    pub extent: [DVec3; 2],
    /// The other shells of its mesh that it touches, found when they are first asked for.
    pub touched: OnceLock<Vec<u32>>,
}

#[derive(Default)]
pub struct Enclosure {
    /// In the coordinates of the file.
    pub points: Vec<[f64; 3]>,
    /// Their vertices may have moved across a seam.
    pub shells: Vec<(Shell, Vec<Triangle>)>,
    /// The given triangles that are in none of those as they stand.
    pub loose: Vec<Triangle>,
    /// Those of small holes, whether or not they complete a shell.
    pub lids: Vec<Triangle>,
    /// Whether some part is left open, although the scene does not say that it is meant to be.
    pub is_open: bool,
    /// Whether it may seal off more than its shells hold.
    pub is_untidy: bool,
    /// Whether the shells have other triangles than those that were closed from the start.
    pub is_repaired: bool,
}

impl Enclosure {
    pub fn new(mesh: &Mesh) -> Result<Self> {
        let Welded { points, given, sewn, closed, is_branched, folds } =
            Welded::new(&mesh.triangles)?;
        if mesh.solid == Some(false) {
            return Ok(Self { points, loose: given, ..Self::default() });
        }
        let mut is_closed = vec![false; given.len()];
        closed.iter().flatten().for_each(|&at| is_closed[at] = true);
        let mut groups: Vec<Vec<Triangle>> =
            closed.iter().map(|group| pick(&sewn, group)).collect();
        let mut repair = Repair::new(&points, mesh.solid == Some(true));
        let mut is_sound = is_closed.clone();
        folds.into_iter().for_each(|at| is_sound[at] = false);
        let is_whole = (0..sewn.len()).all(|at| is_sound[at] || !is_proper(&sewn[at]));
        let Repaired { replaced, shells: mut repaired, open, lids, two_sided } = if is_whole {
            Repaired::default()
        } else {
            repair.run(&sewn, &is_closed, &is_sound)?
        };
        groups.retain(|group| !replaced.contains(&sorted(group[0])));
        if is_branched {
            groups = repair.separate(&groups.concat())?;
        }
        let (kept, lidded) = (keys(repaired.iter().flatten())?, keys(&lids)?);
        let mut loose = Vec::new();
        for (at, &triangle) in given.iter().enumerate() {
            pace(at)?;
            let stands =
                is_closed[at] && sewn[at] == triangle && !replaced.contains(&sorted(triangle));
            loose.extend((!stands && !kept.contains(&sorted(triangle))).then_some(triangle));
        }
        groups.append(&mut repaired);
        let (hosts, mut shells) = (Hosts::new(&points, &open)?, Vec::new());
        for triangles in groups {
            pace(shells.len())?;
            let is_oriented = is_oriented(&triangles)?;
            let shell = Shell {
                is_oriented,
                is_two_sided: triangles.as_flattened().iter().any(|at| two_sided.contains(at)),
                is_lining: is_oriented && hosts.are_lined_by(&triangles),
                has_lids: !lids.is_empty()
                    && triangles.iter().any(|t| lidded.contains(&sorted(*t))),
                ..Shell::default()
            };
            shells.push((shell, triangles));
        }
        let is_open = !open.is_empty();
        let is_repaired = kept != replaced || shells.iter().any(|(shell, _)| shell.is_lining);
        let is_untidy = is_open
            || is_repaired
            || repair.is_branched
            || shells.iter().any(|(shell, _)| !shell.is_oriented);
        Ok(Self { points, shells, loose, lids, is_open, is_untidy, is_repaired })
    }
}

fn keys<'a>(triangles: impl IntoIterator<Item = &'a Triangle>) -> Result<FxHashSet<[u32; 3]>> {
    triangles.into_iter().enumerate().map(|(at, each)| pace(at).map(|()| sorted(*each))).collect()
}

/// The open parts that could be the outer face of a wall.
struct Hosts<'a> {
    points: &'a [[f64; 3]],
    parts: Vec<(Measure, &'a [Triangle])>,
    /// Of their boxes, in multiples of the mesh's size.
    tree: Tree,
    size: f64,
}

impl<'a> Hosts<'a> {
    fn new(points: &'a [[f64; 3]], open: &'a [Vec<Triangle>]) -> Result<Self> {
        let parts: Vec<_> = (open.iter().filter(|part| part.len() > 2))
            .map(|part| (Measure::of(points, part), &part[..]))
            .collect();
        let size = if parts.is_empty() { 1.0 } else { shells::size(points) };
        let boxes = parts.iter().zip(0..).map(|((measure, _), body)| {
            let [min, max] = [0, 1]
                .map(|end| DVec3::from([0, 1, 2].map(|axis| measure.extent[axis][end])) / size);
            Piece { shape: Convex::Box { min, max }, body, shell: NO_SHELL }
        });
        Ok(Self { tree: Tree::new(boxes.collect(), None)?, points, parts, size })
    }

    /// Whether a shell faces inward, and fills most of a part that faces outward. A smaller one is
    /// more likely a flipped solid in a bin.
    fn are_lined_by(&self, shell: &[Triangle]) -> bool {
        if self.parts.is_empty() {
            return false;
        }
        let (own, eye) = (Measure::of(self.points, shell), DVec3::from(self.points[shell[0][0]]));
        let solid_angle = |triangle: &Triangle| {
            let [a, b, c] =
                triangle.map(|at| (DVec3::from(self.points[at]) - eye).normalize_or_zero());
            2.0 * a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
        };
        let mut is_lined = false;
        self.tree.along([eye / self.size; 2], 0.0, |piece| {
            let (host, triangles) = &self.parts[piece.body as usize];
            let mut sides = own.extent.iter().zip(&host.extent);
            is_lined |= own.volume < 0.0
                && host.surrounds(&own)
                && sides.all(|(inner, outer)| 2.0 * (inner[1] - inner[0]) >= outer[1] - outer[0])
                && triangles.iter().map(solid_angle).sum::<f64>() > TAU;
        });
        is_lined
    }
}
