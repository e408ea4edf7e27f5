//! Closes the parts of a mesh that are nearly closed.
//!
//! Doubled faces are dropped, edges are cut at their T-junctions, rims that rest on another part get
//! a lid, and what then has no way out is solid.

use cellgraph_base::sets::DisjointSets;
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::gjk;
use super::piece::{Convex, NO_SHELL, Piece};
use super::tree::Tree;
use crate::Result;
use crate::algebra::power_of_two_above;
use crate::pace::pace;
use crate::shapes::edges::{Edges, Peeled, Triangle, is_oriented, is_proper, pick, sorted};
use crate::shapes::shells::{self, SEAM_WIDTH};

/// With `solid = true`, cracks are closed up to this share of the mesh's size, and of a usual edge
/// of a rim.
const CRACK_WIDTH: f64 = 0.02;
const CRACK_SHARE: f64 = 0.3;

/// What became of the parts that were not wholly closed.
#[derive(Default)]
pub struct Rest {
    /// Their triangles, each with its corners sorted, if they had closed shells too.
    pub replaced: FxHashSet<[u32; 3]>,
    pub groups: Vec<Vec<Triangle>>,
    /// The connected parts of what encloses nothing.
    pub open: Vec<Vec<Triangle>>,
}

pub struct Mender<'a> {
    points: &'a mut Vec<[f64; 3]>,
    /// Brings the coordinates near 1.
    scale: f64,
    /// What is nearer than this, once scaled, is in one place.
    width: f64,
    closes_holes: bool,
}

impl<'a> Mender<'a> {
    pub fn new(points: &'a mut Vec<[f64; 3]>, closes_holes: bool) -> Self {
        let largest = points.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
        let scale = power_of_two_above(largest).recip();
        Self { width: SEAM_WIDTH * shells::size(points) * scale, points, scale, closes_holes }
    }

    fn at(&self, vertex: usize) -> DVec3 {
        DVec3::from(self.points[vertex]) * self.scale
    }

    fn edges(&self, triangles: &[Triangle]) -> Result<Edges> {
        Edges::new(triangles, self.points.len())
    }

    pub fn mend(&mut self, sewn: &[Triangle], is_closed: &[bool]) -> Result<Rest> {
        let (mut rest, mut triangles, mut whole) = (Rest::default(), Vec::new(), Vec::new());
        let mut seen = FxHashSet::with_capacity_and_hasher(sewn.len(), Default::default());
        for part in self.edges(sewn)?.connected()? {
            if part.iter().all(|&at| is_closed[at]) {
                whole.extend(pick(sewn, &part));
                continue;
            }
            for at in part {
                pace(at)?;
                triangles.extend(seen.insert(sorted(sewn[at])).then_some(sewn[at]));
                rest.replaced.extend(is_closed[at].then(|| sorted(sewn[at])));
            }
        }
        drop(seen);
        if self.closes_holes {
            self.close_cracks(&mut triangles)?;
        }
        self.cut_junctions(&mut triangles)?;
        self.add_lids(&mut triangles, &whole)?;
        let edges = self.edges(&triangles)?;
        let Peeled { groups, users } = edges.peel(Vec::new())?;
        let mut is_sealed = vec![false; triangles.len()];
        for group in groups {
            group.iter().for_each(|&at| is_sealed[at] = true);
            let own = pick(&triangles, &group);
            let is_plain = edges.around(&group).all(|edge| users[edge] == 2)
                || (edges.around(&group).all(|edge| users[edge] % 2 == 0) && is_oriented(&own)?);
            let shell = if is_plain { own } else { self.outside_of(&own)? };
            rest.groups.extend((!shell.is_empty()).then_some(shell));
        }
        let mut is_sealed = is_sealed.into_iter();
        triangles.retain(|_| is_sealed.next() == Some(false));
        rest.open = self
            .edges(&triangles)?
            .connected()?
            .iter()
            .map(|part| pick(&triangles, part))
            .collect();
        Ok(rest)
    }

    /// The vertices of the rims, each as a piece whose `body` is its number.
    fn rim_vertices(&self, edges: &Edges) -> Result<Tree> {
        let mut is_rim = vec![false; self.points.len()];
        edges.rims().flat_map(|edge| edges.ends(edge)).for_each(|vertex| is_rim[vertex] = true);
        let piece = |at: usize| Piece {
            shape: Convex::point(self.at(at)),
            body: at as u32,
            shell: NO_SHELL,
        };
        Tree::new((0..is_rim.len()).filter(|&at| is_rim[at]).map(piece).collect(), None)
    }

    /// Joins the rims across gaps that are narrow beside their edges.
    fn close_cracks(&mut self, triangles: &mut Vec<Triangle>) -> Result<()> {
        let edges = self.edges(triangles)?;
        let length = |[a, b]: [usize; 2]| self.at(a).distance(self.at(b));
        let mut lengths: Vec<f64> = edges.rims().map(|edge| length(edges.ends(edge))).collect();
        if lengths.is_empty() {
            return Ok(());
        }
        let middle = lengths.len() / 2;
        let usual = *lengths.select_nth_unstable_by(middle, f64::total_cmp).1;
        let width = (CRACK_SHARE * usual).min(self.width * (CRACK_WIDTH / SEAM_WIDTH));
        let (rims, mut joined) = (self.rim_vertices(&edges)?, FxHashMap::default());
        for (turn, Piece { shape, body, .. }) in rims.pieces.iter().enumerate() {
            pace(turn)?;
            // Only a vertex that has not moved draws others in, so none moves further than the width.
            if !joined.contains_key(body) {
                rims.along([shape.centre(); 2], width, |other| {
                    if other.shape.centre().distance(shape.centre()) <= width {
                        joined.entry(other.body).or_insert(*body);
                    }
                });
            }
        }
        for (turn, vertex) in triangles.as_flattened_mut().iter_mut().enumerate() {
            pace(turn)?;
            *vertex = joined.get(&(*vertex as u32)).map_or(*vertex, |&other| other as usize);
        }
        triangles.retain(is_proper);
        Ok(())
    }

    /// Cuts each edge of a rim at the vertices of other rims that lie on it.
    fn cut_junctions(&self, triangles: &mut Vec<Triangle>) -> Result<()> {
        let edges = self.edges(triangles)?;
        let (rims, mut cuts) = (self.rim_vertices(&edges)?, FxHashMap::default());
        for (turn, edge) in edges.rims().enumerate() {
            pace(turn)?;
            let [a, b] = edges.ends(edge);
            let (from, along, mut found) = (self.at(a), self.at(b) - self.at(a), Vec::new());
            rims.along([from, self.at(b)], self.width, |piece| {
                let (vertex, offset) = (piece.body as usize, piece.shape.centre() - from);
                let share = offset.dot(along) / along.length_squared();
                let is_between = 0.0 < share && share < 1.0 && vertex != a && vertex != b;
                if is_between && offset.distance(along * share) <= 2.0 * self.width {
                    found.push((share, vertex));
                }
            });
            if !found.is_empty() {
                found.sort_by(|p, q| p.0.total_cmp(&q.0));
                cuts.insert([a, b], found);
            }
        }
        let mut waiting = if cuts.is_empty() { Vec::new() } else { std::mem::take(triangles) };
        while let Some(whole @ [a, b, c]) = waiting.pop() {
            pace(waiting.len())?;
            let mut parts = vec![whole];
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let Some(found) = cuts.get(&[from.min(to), from.max(to)]) else { continue };
                let Some(holder) =
                    parts.iter().position(|part| part.contains(&from) && part.contains(&to))
                else {
                    continue;
                };
                let apex = parts.swap_remove(holder).iter().sum::<usize>() - from - to;
                let mut chain = vec![from.min(to)];
                chain.extend(found.iter().map(|(_, vertex)| *vertex).chain([from.max(to)]));
                let fan = chain.windows(2).map(|pair| {
                    if from < to { [pair[0], pair[1], apex] } else { [pair[1], pair[0], apex] }
                });
                parts.extend(fan.filter(is_proper));
            }
            triangles.append(&mut parts);
        }
        Ok(())
    }

    /// Closes rims by fans around their middles: all of them, or those that another part covers.
    fn add_lids(&mut self, triangles: &mut Vec<Triangle>, whole: &[Triangle]) -> Result<()> {
        let edges = self.edges(triangles)?;
        let (parts, mut owners) = (edges.connected()?, vec![0; triangles.len()]);
        if !self.closes_holes && parts.len() == 1 && whole.is_empty() {
            return Ok(());
        }
        (0..)
            .zip(&parts)
            .for_each(|(number, part)| part.iter().for_each(|&at| owners[at] = number));
        let mut sets = DisjointSets::new(self.points.len());
        let rims: Vec<usize> =
            edges.rims().filter(|&edge| self.closes_holes || edges.uses(edge).len() == 1).collect();
        rims.iter().map(|&edge| edges.ends(edge)).for_each(|[a, b]| sets.join(a, b));
        let mut loops = std::collections::BTreeMap::<usize, Vec<usize>>::new();
        for (turn, edge) in rims.into_iter().enumerate() {
            pace(turn)?;
            loops.entry(sets.find(edges.ends(edge)[0])).or_default().push(edge);
        }
        let (mut surface, mut lids) = (None, Vec::new());
        for (turn, rim) in loops.into_values().enumerate() {
            pace(turn)?;
            let owner = owners[edges.uses(rim[0])[0].triangle()];
            // A part that is all rim, such as one face, would only be doubled.
            if parts[owner as usize].len() <= 2 {
                continue;
            }
            let sides: Vec<Triangle> =
                rim.iter().map(|&edge| edges.uses(edge)[0].corners(triangles)).collect();
            let middle =
                sides.iter().map(|&[a, b, _]| self.at(a).midpoint(self.at(b))).sum::<DVec3>()
                    / sides.len() as f64;
            if !self.closes_holes {
                if surface.is_none() {
                    let owners = owners.iter().copied().chain(std::iter::repeat(u32::MAX));
                    let piece = |(each, body): (&Triangle, u32)| Piece {
                        shape: Convex::Triangle(each.map(|at| self.at(at))),
                        body,
                        shell: NO_SHELL,
                    };
                    surface = Some(Tree::new(
                        triangles.iter().chain(whole).zip(owners).map(piece).collect(),
                        None,
                    )?);
                }
                let mut probes = sides.iter().flat_map(|&[a, b, _]| {
                    let (a, b) = (self.at(a), self.at(b));
                    [a, a.midpoint(b), (a + b + middle) / 3.0, middle]
                });
                if !probes.all(|probe| {
                    surface.as_ref().is_some_and(|tree| self.is_covered(tree, probe, owner))
                }) {
                    continue;
                }
            }
            lids.extend(sides.iter().map(|&[a, b, _]| [b, a, self.points.len()]));
            self.points.push((middle / self.scale).into());
        }
        triangles.append(&mut lids);
        Ok(())
    }

    /// Whether a point lies on a triangle of another part.
    fn is_covered(&self, surface: &Tree, point: DVec3, owner: u32) -> bool {
        let (probe, mut is_covered) = (Convex::point(point).hull(), false);
        surface.along([point; 2], self.width, |piece| {
            is_covered = is_covered
                || (piece.body != owner
                    && gjk::distance(&probe, &piece.shape.hull()) <= self.width);
        });
        is_covered
    }

    /// The faces that can be seen from outside, of triangles that have inner walls among them.
    /// They face the way that most of them did.
    fn outside_of(&self, triangles: &[Triangle]) -> Result<Vec<Triangle>> {
        // Numbered afresh, so that a small part costs little in a large mesh.
        let mut numbers = FxHashMap::default();
        let mut local = Vec::with_capacity(triangles.len());
        for (turn, triangle) in triangles.iter().enumerate() {
            pace(turn)?;
            local.push(triangle.map(|vertex| {
                let next = numbers.len();
                *numbers.entry(vertex).or_insert(next)
            }));
        }
        let edges = Edges::new(&local, numbers.len())?;
        // The front of triangle t is 2t, and its back 2t + 1. Those that face one chamber are joined.
        let (mut chambers, mut fan) = (DisjointSets::new(2 * triangles.len()), Vec::new());
        for edge in edges.all() {
            pace(edge)?;
            let [from, to, _] = edges.uses(edge)[0].corners(triangles);
            let (u, v) =
                (self.at(to) - self.at(from)).normalize_or(DVec3::Z).any_orthonormal_pair();
            fan.clear();
            for each in edges.uses(edge) {
                let [first, _, apex] = each.corners(triangles);
                let wing = self.at(apex) - self.at(from);
                let ahead = 2 * each.triangle() + usize::from(first != from);
                fan.push((wing.dot(v).atan2(wing.dot(u)), ahead));
            }
            fan.sort_by(|p, q| p.0.total_cmp(&q.0));
            (0..fan.len()).for_each(|at| chambers.join(fan[at].1, fan[(at + 1) % fan.len()].1 ^ 1));
        }
        let (apex, mut volumes) = (self.at(triangles[0][0]), vec![0.0; 2 * triangles.len()]);
        for (at, triangle) in triangles.iter().enumerate() {
            let [a, b, c] = triangle.map(|vertex| self.at(vertex) - apex);
            volumes[chambers.find(2 * at)] += a.dot(b.cross(c));
            volumes[chambers.find(2 * at + 1)] -= a.dot(b.cross(c));
        }
        let outside =
            (0..volumes.len()).max_by(|&p, &q| volumes[p].total_cmp(&volumes[q])).expect("a side");
        let (mut faces, mut agreement) = (Vec::new(), 0);
        for (at, &[a, b, c]) in triangles.iter().enumerate() {
            match [0, 1].map(|side| chambers.find(2 * at + side) == outside) {
                [true, false] => faces.push([a, b, c]),
                [false, true] => faces.push([a, c, b]),
                _ => continue,
            }
            agreement += if faces.last() == Some(&[a, b, c]) { 1 } else { -1 };
        }
        if agreement < 0 {
            faces.iter_mut().for_each(|face| face.swap(1, 2));
        }
        Ok(faces)
    }
}
