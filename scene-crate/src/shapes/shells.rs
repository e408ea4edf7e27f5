//! Which of a mesh's triangles form closed shells.
//!
//! A scene's constraints follow from these results, and saved graphs hold a hash of those. So the
//! results must stay as they are, in their order too.

use cellgraph_base::sets::DisjointSets;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edges::{Edges, Peeled, Triangle, is_oriented, sides, sorted};
use super::winding::Shell;
use crate::algebra::vector::{cross, dot, extent, minus};
use crate::pace::pace;
use crate::{Result, monitor};

/// Rims closer than this share of the mesh's size are one seam: exporters round to `f32`.
pub const SEAM_WIDTH: f64 = 1e-6;

/// A mesh with its equal vertices joined, in the coordinates of its file.
pub struct Welded {
    pub points: Vec<[f64; 3]>,
    pub given: Vec<Triangle>,
    /// The same triangles, once the rims that nearly meet are joined too.
    pub sewn: Vec<Triangle>,
    /// The triangles of each closed shell.
    pub closed: Vec<Vec<usize>>,
    /// Whether some shell has more than two triangles at an edge.
    pub is_branched: bool,
    /// Triangles that have only copies of themselves at an edge. That closes nothing.
    pub folds: Vec<usize>,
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
        let is_branched = users.iter().any(|count| *count > 2);
        let mut folds = Vec::new();
        for edge in edges.all() {
            pace(edge)?;
            let uses = edges.uses(edge);
            let mut apexes = uses.iter().map(|each| each.corners(&sewn)[2]);
            let first = apexes.next();
            folds.extend(apexes.all(|apex| Some(apex) == first).then(|| uses[0].triangle()));
        }
        Ok(Self { points, given, sewn, closed: groups, is_branched, folds })
    }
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
        (
            sorted(triangles[at]),
            sides(&triangles[at]).iter().map(|(_, way)| *way as i32).sum::<i32>(),
        )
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

/// What tells whether one shell hollows out another.
pub struct Measure {
    /// Six times the enclosed volume; negative if the triangles face inwards.
    pub volume: f64,
    pub extent: Vec<[f64; 2]>,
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

/// For the constraints, a shell is a cavity if it faces the other way than the largest shell whose
/// box surrounds it. No verdict rests on that: `collision` says which states are inside.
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
