//! What a mesh seals off, however untidily it is written.
//!
//! Parts that are closed as they stand are left alone, and the others are mended.

use std::f64::consts::TAU;

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::mend::{Mender, Rest};
use crate::pace::pace;
use crate::shapes::Mesh;
use crate::shapes::edges::{Triangle, is_oriented, is_proper, pick, sorted};
use crate::shapes::shells::{self, Measure, Welded};
use crate::shapes::winding::Shell;
use crate::{Result, monitor};

pub struct Enclosure {
    /// In the coordinates of the file.
    pub points: Vec<[f64; 3]>,
    /// The closed shells. Their vertices may have moved across a seam.
    pub groups: Vec<Vec<Triangle>>,
    pub shells: Vec<Shell>,
    /// The given triangles that are in none of those as they stand.
    pub loose: Vec<Triangle>,
    /// Whether some part is left open, although the scene does not say that it is meant to be.
    pub is_open: bool,
    /// Whether other things are solid than the shells that were closed from the start.
    pub is_mended: bool,
}

impl Enclosure {
    pub fn new(mesh: &Mesh) -> Result<Self> {
        let Welded { mut points, given, sewn, closed } = Welded::new(&mesh.triangles)?;
        if mesh.solid == Some(false) {
            let (groups, shells) = Default::default();
            return Ok(Self {
                points,
                groups,
                shells,
                loose: given,
                is_open: false,
                is_mended: false,
            });
        }
        let mut is_closed = vec![false; given.len()];
        closed.iter().flatten().for_each(|&at| is_closed[at] = true);
        let mut groups: Vec<Vec<Triangle>> =
            closed.iter().map(|group| pick(&sewn, group)).collect();
        let mut rest = Rest::default();
        if (0..sewn.len()).any(|at| !is_closed[at] && is_proper(&sewn[at])) {
            rest = Mender::new(&mut points, mesh.solid == Some(true)).mend(&sewn, &is_closed)?;
            groups.retain(|group| !rest.replaced.contains(&sorted(group[0])));
        }
        let mut kept = FxHashSet::default();
        for (index, triangle) in rest.groups.iter().flatten().enumerate() {
            pace(index)?;
            kept.insert(sorted(*triangle));
        }
        let (mut loose, mut is_mended) = (Vec::new(), kept != rest.replaced);
        for (at, &triangle) in given.iter().enumerate() {
            pace(at)?;
            let stands =
                is_closed[at] && sewn[at] == triangle && !rest.replaced.contains(&sorted(triangle));
            loose.extend((!stands && !kept.contains(&sorted(triangle))).then_some(triangle));
        }
        groups.append(&mut rest.groups);
        let hosts: Vec<_> =
            rest.open.iter().map(|part| (Measure::of(&points, part), part)).collect();
        for mut group in std::mem::take(&mut groups) {
            // Without the part around it, such a cavity would be taken for a solid.
            if !hosts.is_empty() && is_hollow_in(&points, &group, &hosts)? {
                is_mended = true;
                loose.append(&mut group);
            } else {
                groups.push(group);
            }
        }
        let shells = shells::classify(&points, &groups)?;
        Ok(Self { is_open: !rest.open.is_empty(), points, groups, shells, loose, is_mended })
    }
}

/// Whether a shell faces inward inside an open part that does not.
fn is_hollow_in(
    points: &[[f64; 3]],
    shell: &[Triangle],
    hosts: &[(Measure, &Vec<Triangle>)],
) -> Result<bool> {
    let own = Measure::of(points, shell);
    if own.volume >= 0.0 || !is_oriented(shell)? {
        return Ok(false);
    }
    monitor::check()?;
    let eye = DVec3::from(points[shell[0][0]]);
    let solid_angle = |triangle: &Triangle| {
        let [a, b, c] = triangle.map(|at| (DVec3::from(points[at]) - eye).normalize_or_zero());
        2.0 * a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    let mut around = hosts.iter().filter(|(measure, _)| measure.surrounds(&own));
    Ok(around.any(|(_, part)| part.iter().map(solid_angle).sum::<f64>() > TAU))
}
