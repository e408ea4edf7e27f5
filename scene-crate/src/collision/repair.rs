//! Mesh repair: finds the closed shells among triangles that are not closed as they stand.
//!
//! Doubled faces are dropped, edges are cut at their T-junctions, and small holes and rims that
//! rest on another part get a lid. What then has no rim is a shell.

use cellgraph_base::sets::DisjointSets;
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::gjk;
use super::piece::{Convex, NO_SHELL, Piece};
use super::rims::{self, Rim};
use super::tree::Tree;
use crate::Result;
use crate::algebra::power_of_two_above;
use crate::pace::pace;
use crate::shapes::edges::{Edges, Triangle, is_proper, pick, sides, sorted};
use crate::shapes::shells::{self, SEAM_WIDTH};

/// A part whose holes are together below this share of its area counts as closed.
const HOLE_SHARE: f64 = 0.01;
/// With `solid = true`, cracks are closed up to this share of the mesh's size, and of a usual edge
/// of a rim.
const CRACK_WIDTH: f64 = 0.02;
const CRACK_SHARE: f64 = 0.3;

/// What became of the parts that were not wholly closed.
#[derive(Default)]
pub struct Repaired {
    /// Their triangles, each with its corners sorted, if they had closed shells too.
    pub replaced: FxHashSet<[u32; 3]>,
    pub shells: Vec<Vec<Triangle>>,
    /// The connected parts of what encloses nothing.
    pub open: Vec<Vec<Triangle>>,
    /// The lids of small holes, which the scene did not ask for.
    pub lids: Vec<Triangle>,
    /// The vertices of triangles that were written for both sides.
    pub two_sided: FxHashSet<usize>,
}

pub struct Repair<'a> {
    points: &'a [[f64; 3]],
    /// Brings the coordinates near 1.
    scale: f64,
    /// What is nearer than this, once scaled, is in one place.
    width: f64,
    /// Whether the scene says `solid = true`.
    closes_all: bool,
    /// Whether some shell so far has more than two triangles at an edge.
    pub is_branched: bool,
}

impl<'a> Repair<'a> {
    pub fn new(points: &'a [[f64; 3]], closes_all: bool) -> Self {
        let largest = points.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
        let scale = power_of_two_above(largest).recip();
        let width = SEAM_WIDTH * shells::size(points) * scale;
        Self { points, scale, width, closes_all, is_branched: false }
    }

    fn at(&self, vertex: usize) -> DVec3 {
        DVec3::from(self.points[vertex]) * self.scale
    }

    fn edges(&self, triangles: &[Triangle]) -> Result<Edges> {
        Edges::new(triangles, self.points.len())
    }

    /// Repairs each connected part that has a triangle which is not sound.
    pub fn run(
        &mut self,
        sewn: &[Triangle],
        is_closed: &[bool],
        is_sound: &[bool],
    ) -> Result<Repaired> {
        let (mut done, mut triangles, mut whole) = (Repaired::default(), Vec::new(), Vec::new());
        let mut facings = FxHashMap::with_capacity_and_hasher(sewn.len(), Default::default());
        for part in self.edges(sewn)?.connected()? {
            if part.iter().all(|&at| is_sound[at]) {
                whole.extend(pick(sewn, &part));
                continue;
            }
            for at in part {
                pace(at)?;
                let facing = sides(&sewn[at]).iter().map(|(_, way)| way).sum::<i64>() > 0;
                match facings.insert(sorted(sewn[at]), facing) {
                    None => triangles.push(sewn[at]),
                    Some(other) if other != facing => done.two_sided.extend(sewn[at]),
                    Some(_) => {}
                }
                done.replaced.extend(is_closed[at].then(|| sorted(sewn[at])));
            }
        }
        drop(facings);
        if self.closes_all {
            self.close_cracks(&mut triangles)?;
        }
        self.cut_junctions(&mut triangles)?;
        done.lids = self.add_lids(&mut triangles, &whole)?;
        let sealed = self.edges(&triangles)?.peel(Vec::new())?.groups.concat();
        done.shells = self.separate(&pick(&triangles, &sealed))?;
        let mut is_open = vec![true; triangles.len()];
        sealed.into_iter().for_each(|at| is_open[at] = false);
        let mut is_open = is_open.into_iter();
        triangles.retain(|_| is_open.next() == Some(true));
        let parts = self.edges(&triangles)?.connected()?;
        done.open = parts.iter().map(|part| pick(&triangles, part)).collect();
        Ok(done)
    }

    /// The shells of triangles that have no rim. Solids that only share edges are taken apart,
    /// since they may overlap and face different ways.
    pub fn separate(&mut self, triangles: &[Triangle]) -> Result<Vec<Vec<Triangle>>> {
        let (edges, mut patches) = (self.edges(triangles)?, DisjointSets::new(triangles.len()));
        for edge in edges.all() {
            pace(edge)?;
            if let [a, b] = edges.uses(edge) {
                patches.join(a.triangle(), b.triangle());
            }
        }
        let (mut is_whole, mut users) = (vec![true; triangles.len()], Vec::new());
        for edge in edges.all().filter(|&edge| edges.uses(edge).len() != 2) {
            pace(edge)?;
            users.clear();
            users.extend(edges.uses(edge).iter().map(|each| patches.find(each.triangle())));
            users.sort_unstable();
            users.chunk_by(usize::eq).for_each(|own| is_whole[own[0]] &= own.len() == 2);
        }
        let (whole, rest): (Vec<usize>, Vec<usize>) =
            (0..triangles.len()).partition(|&at| is_whole[patches.find(at)]);
        let mut shells: Vec<_> =
            patches.groups(whole).iter().map(|patch| pick(triangles, patch)).collect();
        if rest.is_empty() {
            return Ok(shells);
        }
        self.is_branched = true;
        let rest = pick(triangles, &rest);
        let edges = self.edges(&rest)?;
        for group in edges.connected()? {
            let is_even = edges.around(&group).all(|edge| edges.uses(edge).len() % 2 == 0);
            let own = pick(&rest, &group);
            let shell = if is_even { own } else { self.outside_of(&own)? };
            shells.extend((!shell.is_empty()).then_some(shell));
        }
        Ok(shells)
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

    fn area(&self, triangles: impl IntoIterator<Item = Triangle>) -> f64 {
        let corners = triangles.into_iter().map(|each| each.map(|vertex| self.at(vertex)));
        corners.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    }

    /// Closes every rim of a solid, and otherwise those that another part covers and the holes of
    /// a part that has only small ones. Returns the lids of those holes.
    fn add_lids(&self, triangles: &mut Vec<Triangle>, whole: &[Triangle]) -> Result<Vec<Triangle>> {
        let edges = self.edges(triangles)?;
        let (parts, mut surface) = (edges.connected()?, None);
        let (mut lids, mut holes) = (Vec::new(), Vec::new());
        // A part that is all rim, such as one face, would only be doubled.
        for (part, owner) in parts.iter().zip(0..).filter(|(part, _)| part.len() > 2) {
            crate::monitor::check()?;
            let is_rim = |uses: usize| uses == 1 || (self.closes_all && uses % 2 == 1);
            let limit = HOLE_SHARE * self.area(part.iter().map(|&at| triangles[at]));
            let mut own = Vec::new();
            for Rim { vertices, is_loop } in rims::trace(&edges, triangles, part, is_rim)? {
                let lid = rims::lid(&vertices, |vertex| self.at(vertex))?;
                if self.closes_all {
                    lids.extend(lid);
                } else if self.area(lid.iter().copied()) < limit {
                    own.extend(lid);
                } else if is_loop {
                    // Any other large rim is that of a flap, which opens nothing.
                    let is_alone = parts.len() == 1 && whole.is_empty();
                    if surface.is_none() && !is_alone {
                        surface = Some(self.surface(triangles, &parts, whole)?);
                    }
                    let mut probes = lid.iter().flat_map(|each| {
                        let [a, b, c] = each.map(|vertex| self.at(vertex));
                        [a, a.midpoint(b), b.midpoint(c), c.midpoint(a), (a + b + c) / 3.0]
                    });
                    let rests = surface.as_ref().is_some_and(|surface| {
                        probes.all(|probe| self.is_covered(surface, probe, owner))
                    });
                    (if rests { &mut lids } else { &mut own }).extend(lid);
                }
            }
            if self.area(own.iter().copied()) < limit {
                holes.append(&mut own);
            }
        }
        triangles.extend(lids.iter().chain(&holes));
        Ok(holes)
    }

    /// Each triangle as a piece whose `body` is the number of its part.
    fn surface(
        &self,
        triangles: &[Triangle],
        parts: &[Vec<usize>],
        whole: &[Triangle],
    ) -> Result<Tree> {
        let piece = |each: Triangle, body: u32| Piece {
            shape: Convex::Triangle(each.map(|at| self.at(at))),
            body,
            shell: NO_SHELL,
        };
        let owned = (parts.iter().zip(0..))
            .flat_map(|(part, owner)| part.iter().map(move |&at| piece(triangles[at], owner)));
        Tree::new(owned.chain(whole.iter().map(|each| piece(*each, u32::MAX))).collect(), None)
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
