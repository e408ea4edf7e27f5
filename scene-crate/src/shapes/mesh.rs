//! What a list of triangles means: which of them enclose a solid, and which are only a surface.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mesh;
use super::winding::{Border, Facet, Point, Shell};
use crate::algebra::Rational;
use crate::algebra::vector::{cross, dot, extent, largest, minus, normal};
use cellgraph_base::sets::DisjointSets;

/// Rims closer than this share of the mesh's size are one seam: exporters round to `f32`.
const SEAM_WIDTH: f64 = 1e-6;
/// A triangle with no area is widened by its length over this, so that it has a plane.
const NEEDLE_RATIO: u64 = 1 << 40;

type Triangle = [usize; 3];
/// The triangles at each side.
type Users = FxHashMap<[usize; 2], Vec<usize>>;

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
    pub fn new(mesh: &Mesh) -> Self {
        let (points, given) = join_equal_vertices(&mesh.triangles);
        let seams = close_seams(&points, &given);
        let sewn: Vec<Triangle> = given.iter().map(|each| each.map(|at| seams[at])).collect();
        let groups = closed_groups(&sewn);
        let mut enclosing = vec![false; given.len()];
        groups.iter().flatten().for_each(|&at| enclosing[at] = sewn[at] == given[at]);
        let groups = groups.iter().map(|group| group.iter().map(|&at| sewn[at]).collect());
        let mut surface = Self {
            vertices: points.iter().map(|point| mesh.place(*point)).collect(),
            triangles: Vec::new(),
            loose: BTreeSet::new(),
            shells: classify_shells(&points, groups.collect()),
        };
        surface.cover(&given, &enclosing);
        surface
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
    fn cover(&mut self, given: &[Triangle], enclosing: &[bool]) {
        let has_area = |at: &usize| {
            normal(given[*at].map(|vertex| &self.vertices[vertex])).iter().any(|x| !x.is_zero())
        };
        let (proper, flat): (Vec<usize>, Vec<usize>) = (0..given.len()).partition(has_area);
        self.triangles = proper.iter().map(|&at| given[at]).collect();
        self.loose = (0..proper.len()).filter(|&kept| !enclosing[proper[kept]]).collect();
        if flat.is_empty() {
            return;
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

/// The twelve triangles of a box, facing out.
pub fn box_triangles<T: Clone>(min: &[T], max: &[T]) -> Vec<[[T; 3]; 3]> {
    let corner = |bits: usize| [0, 1, 2].map(|axis| [min, max][bits >> axis & 1][axis].clone());
    let faces =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|t| t.map(corner)).collect()
}

fn join_equal_vertices(triangles: &[[[f64; 3]; 3]]) -> (Vec<[f64; 3]>, Vec<Triangle>) {
    let (mut points, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |point: [f64; 3]| {
        // Adding zero turns -0 into 0.
        *numbers.entry(point.map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
            points.push(point);
            points.len() - 1
        })
    };
    let triangles = triangles.iter().map(|triangle| triangle.map(&mut number)).collect();
    (points, triangles)
}

/// Each side's ends, the lower first, and +1 or -1 for its direction.
fn sides(&[a, b, c]: &Triangle) -> [([usize; 2], i64); 3] {
    [(a, b), (b, c), (c, a)].map(|(a, b)| if a < b { ([a, b], 1) } else { ([b, a], -1) })
}

/// A triangle with a repeated vertex joins nothing, and is left out.
fn triangles_by_side(triangles: &[Triangle]) -> Users {
    let mut users = Users::default();
    for (index, triangle @ [a, b, c]) in triangles.iter().enumerate() {
        if a != b && b != c && c != a {
            sides(triangle)
                .iter()
                .for_each(|(ends, _)| users.entry(*ends).or_default().push(index));
        }
    }
    users
}

/// For each vertex, the one that stands for it once the rims that nearly meet are joined.
fn close_seams(points: &[[f64; 3]], triangles: &[Triangle]) -> Vec<usize> {
    let users = triangles_by_side(triangles);
    let rims = users.iter().filter(|(_, users)| users.len() % 2 == 1).flat_map(|(ends, _)| *ends);
    let mut rim: Vec<usize> = rims.collect::<BTreeSet<usize>>().into_iter().collect();
    let size = extent(points).iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let width = SEAM_WIDTH * size;
    // Along a slanted direction, the vertices of a grid are spread out too.
    let depth = |vertex: usize| dot(&points[vertex], &[0.5377, 0.2861, 0.1762]);
    rim.sort_by(|&a, &b| depth(a).total_cmp(&depth(b)));
    let mut sets = DisjointSets::new(points.len());
    for (index, &a) in rim.iter().enumerate() {
        for &b in rim[index + 1..].iter().take_while(|&&b| depth(b) - depth(a) <= width) {
            if minus(&points[a], &points[b]).iter().all(|gap| gap.abs() <= width) {
                sets.join(a, b);
            }
        }
    }
    (0..points.len()).map(|vertex| sets.find(vertex)).collect()
}

/// The connected groups of triangles that have no rim, once flaps and repeats are taken off.
fn closed_groups(triangles: &[Triangle]) -> Vec<Vec<usize>> {
    let mut users = triangles_by_side(triangles);
    let mut kept: BTreeSet<usize> = users.values().flatten().copied().collect();
    let mut flaps = repeats(triangles, &connected(&users, triangles.len(), &kept));
    flaps.extend(users.values().filter(|users| users.len() == 1).flatten());
    while let Some(flap) = flaps.pop() {
        if kept.remove(&flap) {
            for (ends, _) in sides(&triangles[flap]) {
                let others = users.entry(ends).or_default();
                others.retain(|&other| other != flap);
                flaps.extend(if others.len() == 1 { &others[..] } else { &[] });
            }
        }
    }
    let is_closed =
        |at: &usize| sides(&triangles[*at]).iter().all(|(e, _)| users[e].len().is_multiple_of(2));
    let mut groups = connected(&users, triangles.len(), &kept);
    groups.retain(|group| group.iter().all(is_closed));
    groups
}

/// Some of `count` triangles, grouped by the sides that they share.
fn connected(users: &Users, count: usize, members: &BTreeSet<usize>) -> Vec<Vec<usize>> {
    let mut sets = DisjointSets::new(count);
    for pair in users.values().flat_map(|users| users.windows(2)) {
        sets.join(pair[0], pair[1]);
    }
    sets.groups(members.iter().copied())
}

/// The triangles that only repeat an earlier one. Facing the other way, a triangle is the wall of
/// a neighbouring solid, unless its whole group is written for both sides.
fn repeats(triangles: &[Triangle], groups: &[Vec<usize>]) -> Vec<usize> {
    let facing = |&at: &usize| {
        let mut corners = triangles[at];
        corners.sort_unstable();
        (corners, sides(&triangles[at]).iter().map(|(_, way)| way).sum::<i64>())
    };
    let mut repeats = Vec::new();
    for group in groups {
        let mut unseen: FxHashSet<(Triangle, i64)> = group.iter().map(facing).collect();
        if unseen.iter().all(|&(corners, way)| unseen.contains(&(corners, -way))) {
            unseen.retain(|(_, way)| *way > 0);
        } else if is_oriented(group.iter().map(|&at| &triangles[at])) {
            // Solids that overlap may have a triangle in common.
            continue;
        }
        repeats.extend(group.iter().filter(|at| !unseen.remove(&facing(at))));
    }
    repeats
}

/// A shell is a cavity if it faces the other way than the largest shell around it.
fn classify_shells(points: &[[f64; 3]], groups: Vec<Vec<Triangle>>) -> Vec<(Shell, Vec<Triangle>)> {
    let measures: Vec<(f64, Vec<[f64; 2]>)> = (groups.iter())
        .map(|group| {
            let corners = group.as_flattened().iter().map(|&vertex| points[vertex]);
            (signed_volume(points, group), extent(corners))
        })
        .collect();
    let faces_both_ways = [1.0, -1.0].iter().all(|sign| measures.iter().any(|m| m.0 * sign > 0.0));
    let is_cavity = |(volume, sides): &(f64, Vec<[f64; 2]>)| {
        let around = measures.iter().filter(|(_, outer)| {
            outer.iter().zip(sides).all(|(outer, inner)| outer[0] < inner[0] && inner[1] < outer[1])
        });
        let outermost = around.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        outermost.is_some_and(|(outer, _)| outer * volume < 0.0)
    };
    let shells = groups.into_iter().zip(&measures).map(|(group, measure)| {
        let oriented = is_oriented(&group);
        (Shell { oriented, cavity: oriented && faces_both_ways && is_cavity(measure) }, group)
    });
    shells.collect()
}

/// Whether every side is run as often in one direction as in the other.
fn is_oriented<'a>(triangles: impl IntoIterator<Item = &'a Triangle>) -> bool {
    let mut balance = FxHashMap::<[usize; 2], i64>::default();
    for (ends, way) in triangles.into_iter().flat_map(sides) {
        *balance.entry(ends).or_default() += way;
    }
    balance.values().all(|&sum| sum == 0)
}

/// Six times the enclosed volume; negative if the triangles face inwards.
fn signed_volume(points: &[[f64; 3]], triangles: &[Triangle]) -> f64 {
    let apex = points[triangles[0][0]];
    let cones =
        triangles.iter().map(|triangle| triangle.map(|vertex| minus(&points[vertex], &apex)));
    cones.map(|[a, b, c]| dot(&a, &cross(&b, &c))).sum()
}
