//! A mesh in exact numbers, as the constraints are made from it.

use std::collections::BTreeSet;

use cellgraph_base::sets::DisjointSets;

use super::Mesh;
use super::edges::{Triangle, pick, sides};
use super::shells::{self, Welded};
use super::winding::{Border, Facet, Point, Shell};
use crate::Result;
use crate::algebra::Rational;
use crate::algebra::vector::{largest, minus, normal};
use crate::pace::pace;

/// A triangle with no area is widened by its length over this, so that it has a plane.
const NEEDLE_RATIO: u64 = 1 << 40;

/// A mesh in its place in the scene, with equal vertices joined.
pub struct Surface {
    pub vertices: Vec<Point<3>>,
    /// Each has an area, and together they cover the mesh.
    pub triangles: Vec<Triangle>,
    /// The triangles that are not exactly part of a closed shell.
    pub loose: BTreeSet<usize>,
    /// Each closed shell, with its triangles.
    shells: Vec<(Shell, Vec<Triangle>)>,
}

impl Surface {
    pub fn new(mesh: &Mesh) -> Result<Self> {
        let Welded { points, given, sewn, mut closed, .. } = Welded::new(&mesh.triangles)?;
        closed.retain(|_| mesh.solid != Some(false));
        let mut enclosing = vec![false; given.len()];
        closed.iter().flatten().for_each(|&at| enclosing[at] = sewn[at] == given[at]);
        let groups: Vec<Vec<Triangle>> = closed.iter().map(|group| pick(&sewn, group)).collect();
        let place = mesh.exact_placing();
        let vertices =
            points.iter().enumerate().map(|(at, point)| pace(at).map(|()| place(*point)));
        let mut surface = Self {
            vertices: vertices.collect::<Result<_>>()?,
            triangles: Vec::new(),
            loose: BTreeSet::new(),
            shells: shells::classify(&points, &groups)?.into_iter().zip(groups).collect(),
        };
        surface.cover(&given, &enclosing)?;
        Ok(surface)
    }

    /// The closed shells, if there are any.
    pub fn border(&self) -> Option<Border<3>> {
        let facets = self.shells.iter().enumerate().flat_map(|(shell, (_, triangles))| {
            triangles.iter().filter_map(move |each| Facet::new(self.corners(*each), shell))
        });
        let shells: Vec<Shell> = self.shells.iter().map(|(shell, _)| *shell).collect();
        (!shells.is_empty()).then(|| Border::new(facets.collect(), shells))
    }

    pub fn corners(&self, triangle: Triangle) -> [Point<3>; 3] {
        triangle.map(|vertex| self.vertices[vertex].clone())
    }

    /// The vertices of each connected part.
    pub fn parts(&self) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(self.vertices.len());
        for &[a, b, c] in &self.triangles {
            sets.join(a, b);
            sets.join(a, c);
        }
        let used: BTreeSet<usize> = self.triangles.as_flattened().iter().copied().collect();
        sets.groups(used)
    }

    /// Keeps the triangles with an area, and widens those others that stick out from them.
    fn cover(&mut self, given: &[Triangle], enclosing: &[bool]) -> Result<()> {
        let has_area = |at: &usize| {
            normal(given[*at].map(|vertex| &self.vertices[vertex])).iter().any(|x| !x.is_zero())
        };
        let wanted = (0..given.len()).take_while(|&at| pace(at).is_ok());
        let (proper, flat): (Vec<usize>, Vec<usize>) = wanted.partition(has_area);
        crate::monitor::check()?;
        self.triangles = pick(given, &proper);
        self.loose = (0..proper.len()).filter(|&kept| !enclosing[proper[kept]]).collect();
        if flat.is_empty() {
            return Ok(());
        }
        let mut covered: BTreeSet<[usize; 2]> = BTreeSet::new();
        for (ends, _) in self.triangles.iter().flat_map(sides) {
            covered.extend([ends, [ends[0]; 2], [ends[1]; 2]]);
        }
        let size = Some(largest(self.vertices.as_flattened())).filter(|size| !size.is_zero());
        let size = size.unwrap_or(Rational::ONE);
        for mut needle in flat.into_iter().map(|at| given[at]) {
            needle.sort_by(|&a, &b| self.vertices[a].cmp(&self.vertices[b]));
            let [a, _, b] = needle;
            if covered.insert([a.min(b), a.max(b)]) {
                self.add_needle(a, b, &size);
            }
        }
        Ok(())
    }

    /// Adds a very thin triangle that contains a segment, or a point of a mesh of this size.
    fn add_needle(&mut self, a: usize, mut b: usize, size: &Rational) {
        let from = self.vertices[a].clone();
        let along = minus(&self.vertices[b], &from);
        let width =
            if a == b { size.clone() } else { largest(&along) } / Rational::from(NEEDLE_RATIO);
        let mut beside = |axis: usize| {
            let mut vertex = from.clone();
            vertex[axis] += &width;
            self.vertices.push(vertex);
            self.vertices.len() - 1
        };
        if a == b {
            b = beside(2);
        }
        let c = beside(usize::from(a != b && !along[0].is_zero()));
        self.loose.insert(self.triangles.len());
        self.triangles.push([a, b, c]);
    }
}

/// The corners of a box's faces, facing out. Bit `axis` of a number tells low from high.
pub const BOX_FACES: [[usize; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// The twelve triangles of a box, facing out.
pub fn box_triangles<T: Clone>(min: &[T], max: &[T]) -> Vec<[[T; 3]; 3]> {
    let corner = |bits: usize| [0, 1, 2].map(|axis| [min, max][bits >> axis & 1][axis].clone());
    BOX_FACES
        .iter()
        .flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]])
        .map(|t| t.map(corner))
        .collect()
}
