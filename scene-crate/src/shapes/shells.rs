//! How a mesh's triangles hang together, and which of them form closed shells.
//!
//! A scene's constraints follow from these results, and saved graphs hold a hash of those. So the
//! results must stay as they are, in their order too.

use cellgraph_base::sets::DisjointSets;
use rustc_hash::{FxHashMap, FxHashSet};

use super::winding::Shell;
use crate::algebra::vector::{cross, dot, extent, minus};
use crate::{Result, monitor};

/// Rims closer than this share of the mesh's size are one seam: exporters round to `f32`.
pub const SEAM_WIDTH: f64 = 1e-6;

/// The numbers of three vertices.
pub type Triangle = [usize; 3];

/// Looks at the monitor once in many turns of a long loop.
#[inline]
pub fn pace(turn: usize) -> Result<()> {
    if turn % (1 << 12) == (1 << 12) - 1 { monitor::check() } else { Ok(()) }
}

/// A mesh with its equal vertices joined, in the coordinates of its file.
pub struct Welded {
    pub points: Vec<[f64; 3]>,
    pub given: Vec<Triangle>,
    /// The same triangles, once the rims that nearly meet are joined too.
    pub sewn: Vec<Triangle>,
    /// The triangles of each closed shell.
    pub closed: Vec<Vec<usize>>,
}

impl Welded {
    pub fn new(triangles: &[[[f64; 3]; 3]]) -> Result<Self> {
        let (points, given) = join_equal_vertices(triangles)?;
        let mut edges = Edges::new(&given, points.len())?;
        let seams = close_seams(&points, &edges)?;
        let sewn: Vec<Triangle> = given.iter().map(|each| each.map(|at| seams[at])).collect();
        if sewn != given {
            edges = Edges::new(&sewn, points.len())?;
        }
        let repeats = repeats(&sewn, &edges)?;
        let Peeled { mut groups, users } = edges.peel(repeats)?;
        groups.retain(|group| edges.around(group).all(|edge| users[edge].is_multiple_of(2)));
        Ok(Self { points, given, sewn, closed: groups })
    }
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, Default)]
pub struct Use {
    /// The edge's higher vertex.
    high: u32,
    /// Three times the triangle's number, plus that of the corner where the edge begins.
    corner: u32,
}

impl Use {
    pub fn triangle(self) -> usize {
        self.corner as usize / 3
    }

    /// The triangle's vertices, beginning with the two of this edge.
    pub fn corners(self, triangles: &[Triangle]) -> Triangle {
        [0, 1, 2].map(|next| triangles[self.triangle()][(self.corner as usize + next) % 3])
    }
}

/// The edges of some triangles. One with a repeated vertex joins nothing, and is left out.
pub struct Edges {
    /// The ends of each edge, the lower first.
    ends: Vec<[u32; 2]>,
    /// Where each edge's uses begin, and then their number.
    starts: Vec<u32>,
    uses: Vec<Use>,
    /// Each triangle's edges.
    of: Vec<Option<[u32; 3]>>,
}

/// What is left of a mesh without its flaps.
pub struct Peeled {
    /// The connected groups of triangles.
    pub groups: Vec<Vec<usize>>,
    /// How many of those each edge has.
    pub users: Vec<u32>,
}

impl Edges {
    pub fn new(triangles: &[Triangle], vertices: usize) -> Result<Self> {
        let proper = || triangles.iter().enumerate().filter(|(_, each)| is_proper(each));
        let mut next = vec![0u32; vertices + 1];
        for (index, triangle) in proper() {
            pace(index)?;
            sides(triangle).iter().for_each(|([low, _], _)| next[low + 1] += 1);
        }
        (0..vertices).for_each(|vertex| next[vertex + 1] += next[vertex]);
        let mut uses = vec![Use::default(); next[vertices] as usize];
        for (index, triangle) in proper() {
            pace(index)?;
            for (corner, ([low, high], _)) in (3 * index as u32..).zip(sides(triangle)) {
                uses[next[low] as usize] = Use { high: high as u32, corner };
                next[low] += 1;
            }
        }
        let (mut ends, mut starts, mut of) = (Vec::new(), vec![0], vec![None; triangles.len()]);
        let mut done = 0;
        for (low, &end) in next[..vertices].iter().enumerate() {
            pace(low)?;
            let own = &mut uses[done as usize..end as usize];
            own.sort_unstable_by_key(|each| (each.high, each.corner));
            for edge in own.chunk_by(|a, b| a.high == b.high) {
                for each in edge {
                    of[each.triangle()].get_or_insert([0; 3])[each.corner as usize % 3] =
                        ends.len() as u32;
                }
                done += edge.len() as u32;
                ends.push([low as u32, edge[0].high]);
                starts.push(done);
            }
        }
        Ok(Self { ends, starts, uses, of })
    }

    pub fn ends(&self, edge: usize) -> [usize; 2] {
        self.ends[edge].map(|end| end as usize)
    }

    pub fn uses(&self, edge: usize) -> &[Use] {
        &self.uses[self.starts[edge] as usize..self.starts[edge + 1] as usize]
    }

    pub fn all(&self) -> std::ops::Range<usize> {
        0..self.ends.len()
    }

    /// The edges with an odd number of triangles.
    pub fn rims(&self) -> impl Iterator<Item = usize> {
        self.all().filter(|&edge| self.uses(edge).len() % 2 == 1)
    }

    /// The edges of each of some triangles.
    pub fn around(&self, triangles: &[usize]) -> impl Iterator<Item = usize> {
        triangles.iter().filter_map(|&at| self.of[at]).flatten().map(|edge| edge as usize)
    }

    /// The triangles, grouped by the edges that they share.
    pub fn connected(&self) -> Result<Vec<Vec<usize>>> {
        self.connected_among(&self.of.iter().map(Option::is_some).collect::<Vec<_>>())
    }

    fn connected_among(&self, kept: &[bool]) -> Result<Vec<Vec<usize>>> {
        let mut sets = DisjointSets::new(kept.len());
        for edge in self.all() {
            pace(edge)?;
            let mut users = self.uses(edge).iter().map(|each| each.triangle());
            if let Some(first) = users.find(|&at| kept[at]) {
                users.filter(|&at| kept[at]).for_each(|at| sets.join(first, at));
            }
        }
        let (mut groups, mut numbers) = (Vec::<Vec<usize>>::new(), vec![u32::MAX; kept.len()]);
        for member in (0..kept.len()).filter(|&at| kept[at]) {
            pace(member)?;
            let number = &mut numbers[sets.find(member)];
            if *number == u32::MAX {
                *number = groups.len() as u32;
                groups.push(Vec::new());
            }
            groups[*number as usize].push(member);
        }
        Ok(groups)
    }

    /// Takes off some triangles, and then every one that is alone at an edge, until none is.
    pub fn peel(&self, mut flaps: Vec<usize>) -> Result<Peeled> {
        let mut kept: Vec<bool> = self.of.iter().map(Option::is_some).collect();
        let mut users: Vec<u32> = self.all().map(|edge| self.uses(edge).len() as u32).collect();
        let lone = self.all().filter(|&edge| users[edge] == 1);
        flaps.extend(lone.map(|edge| self.uses(edge)[0].triangle()));
        while let Some(flap) = flaps.pop() {
            pace(flap)?;
            if !std::mem::take(&mut kept[flap]) {
                continue;
            }
            for edge in self.around(&[flap]) {
                users[edge] -= 1;
                if users[edge] == 1 {
                    let others = self.uses(edge).iter().map(|each| each.triangle());
                    flaps.extend(others.filter(|&other| kept[other]));
                }
            }
        }
        Ok(Peeled { groups: self.connected_among(&kept)?, users })
    }
}

pub fn is_proper([a, b, c]: &Triangle) -> bool {
    a != b && b != c && c != a
}

/// Each side's ends, the lower first, and +1 or -1 for its direction.
pub fn sides(&[a, b, c]: &Triangle) -> [([usize; 2], i64); 3] {
    [(a, b), (b, c), (c, a)].map(|(a, b)| if a < b { ([a, b], 1) } else { ([b, a], -1) })
}

fn join_equal_vertices(triangles: &[[[f64; 3]; 3]]) -> Result<(Vec<[f64; 3]>, Vec<Triangle>)> {
    let (mut points, mut numbered) = (Vec::new(), Vec::with_capacity(triangles.len()));
    let mut numbers = FxHashMap::with_capacity_and_hasher(triangles.len() / 2, Default::default());
    for (index, triangle) in triangles.iter().enumerate() {
        pace(index)?;
        numbered.push(triangle.map(|point| {
            // Adding zero turns -0 into 0. The hash wants what differs in the low bits.
            *numbers.entry(point.map(|x| (x + 0.0).to_bits().swap_bytes())).or_insert_with(|| {
                points.push(point);
                points.len() - 1
            })
        }));
    }
    Ok((points, numbered))
}

/// The longest side of the box around some points.
pub fn size(points: &[[f64; 3]]) -> f64 {
    extent(points).iter().map(|[low, high]| high - low).fold(0.0, f64::max)
}

/// For each vertex, the one that stands for it once the rims that nearly meet are joined.
fn close_seams(points: &[[f64; 3]], edges: &Edges) -> Result<Vec<usize>> {
    let mut is_rim = vec![false; points.len()];
    edges.rims().flat_map(|edge| edges.ends(edge)).for_each(|vertex| is_rim[vertex] = true);
    let width = SEAM_WIDTH * size(points);
    // Along a slanted direction, the vertices of a grid are spread out too.
    let placed = |vertex: usize| (dot(&points[vertex], &[0.5377, 0.2861, 0.1762]), vertex);
    let mut rim: Vec<(f64, usize)> =
        (0..points.len()).filter(|&at| is_rim[at]).map(placed).collect();
    sort_by_depth(&mut rim)?;
    let mut sets = DisjointSets::new(points.len());
    for (index, &(depth, a)) in rim.iter().enumerate() {
        let near = rim[index + 1..].iter().take_while(|(other, _)| other - depth <= width);
        for (turn, &(_, b)) in (index..).zip(near) {
            pace(turn)?;
            if minus(&points[a], &points[b]).iter().all(|gap| gap.abs() <= width) {
                sets.join(a, b);
            }
        }
    }
    Ok((0..points.len()).map(|vertex| sets.find(vertex)).collect())
}

/// Sorts in parts, between which the work can stop.
fn sort_by_depth(vertices: &mut [(f64, usize)]) -> Result<()> {
    let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    if vertices.len() < 1 << 18 {
        vertices.sort_unstable_by(order);
        return monitor::check();
    }
    let (lower, _, upper) = vertices.select_nth_unstable_by(vertices.len() / 2, order);
    sort_by_depth(lower).and_then(|()| sort_by_depth(upper))
}

/// The triangles that only repeat an earlier one. Facing the other way, a triangle is the wall of
/// a neighbouring solid, unless its whole group is written for both sides.
fn repeats(triangles: &[Triangle], edges: &Edges) -> Result<Vec<usize>> {
    let facing = |at: usize| {
        let mut corners = triangles[at].map(|vertex| vertex as u32);
        corners.sort_unstable();
        (corners, sides(&triangles[at]).iter().map(|(_, way)| *way as i32).sum::<i32>())
    };
    let mut repeats = Vec::new();
    for group in edges.connected()? {
        // A triangle with a twin has a third at every edge, unless the two are alone.
        let may_repeat = |&at: &usize| {
            group.len() == 2 || edges.around(&[at]).any(|edge| edges.uses(edge).len() > 2)
        };
        let suspects: Vec<usize> = group.iter().copied().filter(may_repeat).collect();
        let mut unseen = FxHashSet::with_capacity_and_hasher(suspects.len(), Default::default());
        for &at in &suspects {
            pace(at)?;
            unseen.insert(facing(at));
        }
        let has_back = |&(corners, way): &([u32; 3], i32)| unseen.contains(&(corners, -way));
        if suspects.len() == group.len() && unseen.iter().all(has_back) {
            unseen.retain(|(_, way)| *way > 0);
        } else if suspects.is_empty() || is_oriented(group.iter().map(|&at| &triangles[at]))? {
            // Solids that overlap may have a triangle in common.
            continue;
        }
        for at in suspects {
            pace(at)?;
            repeats.extend((!unseen.remove(&facing(at))).then_some(at));
        }
    }
    Ok(repeats)
}

/// Whether every side is run as often in one direction as in the other.
pub fn is_oriented<'a>(triangles: impl IntoIterator<Item = &'a Triangle>) -> Result<bool> {
    // Sides that balance are dropped, so along a mesh in any natural order the map stays small.
    let mut balance = FxHashMap::<[u32; 2], i64>::default();
    for (turn, (ends, way)) in triangles.into_iter().flat_map(sides).enumerate() {
        pace(turn)?;
        let ends = ends.map(|end| end as u32);
        let sum = way + balance.remove(&ends).unwrap_or(0);
        balance.extend((sum != 0).then_some((ends, sum)));
    }
    Ok(balance.is_empty())
}

/// What tells whether one shell hollows out another.
pub struct Measure {
    /// Six times the enclosed volume; negative if the triangles face inwards.
    pub volume: f64,
    extent: Vec<[f64; 2]>,
}

impl Measure {
    pub fn of(points: &[[f64; 3]], triangles: &[Triangle]) -> Self {
        let apex = points[triangles[0][0]];
        let cones = triangles.iter().map(|each| each.map(|vertex| minus(&points[vertex], &apex)));
        let extent = extent(triangles.as_flattened().iter().map(|&vertex| points[vertex]));
        Self { volume: cones.map(|[a, b, c]| dot(&a, &cross(&b, &c))).sum(), extent }
    }

    pub fn surrounds(&self, inner: &Self) -> bool {
        let mut axes = self.extent.iter().zip(&inner.extent);
        axes.all(|(outer, inner)| outer[0] < inner[0] && inner[1] < outer[1])
    }
}

/// A shell is a cavity if it faces the other way than the largest shell around it.
pub fn classify(points: &[[f64; 3]], groups: &[Vec<Triangle>]) -> Result<Vec<Shell>> {
    let measures: Vec<Measure> = groups.iter().map(|group| Measure::of(points, group)).collect();
    let (outward, inward): (Vec<&Measure>, Vec<_>) = measures.iter().partition(|m| m.volume > 0.0);
    let is_cavity = |own: &Measure| {
        let opposite = if own.volume > 0.0 { &inward } else { &outward };
        if !opposite.iter().any(|outer| outer.surrounds(own)) {
            return false;
        }
        let around = measures.iter().filter(|outer| outer.surrounds(own));
        let outermost = around.max_by(|a, b| a.volume.abs().total_cmp(&b.volume.abs()));
        outermost.is_some_and(|outer| outer.volume * own.volume < 0.0)
    };
    let shell = |(group, measure): (&Vec<Triangle>, &Measure)| {
        monitor::check()?;
        let oriented = is_oriented(group)?;
        Ok(Shell { oriented, cavity: oriented && is_cavity(measure) })
    };
    groups.iter().zip(&measures).map(shell).collect()
}
