//! The rims of a mesh's holes, and lids for them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Result;
use crate::pace::pace;
use crate::shapes::edges::{Edges, Triangle, is_proper};

/// A chain of edges that passes no vertex twice. It runs against most of its triangles, as the
/// triangles of a lid must.
pub struct Rim {
    pub vertices: Vec<usize>,
    /// If not, it ends at edges with three triangles or more.
    pub is_loop: bool,
}

impl Rim {
    /// From vertices, each with whether the edge to it runs as its triangle does.
    fn new(steps: &[(usize, bool)], is_loop: bool) -> Self {
        let mut vertices: Vec<usize> = steps.iter().map(|(vertex, _)| *vertex).collect();
        if 2 * steps.iter().filter(|(_, is_along)| *is_along).count() >= steps.len() {
            vertices.reverse();
        }
        Self { vertices, is_loop }
    }
}

/// The rims of one connected part. `is_rim` tells their edges by the number of triangles.
pub fn trace(
    edges: &Edges,
    triangles: &[Triangle],
    part: &[usize],
    is_rim: impl Fn(usize) -> bool,
) -> Result<Vec<Rim>> {
    let mut own: Vec<usize> =
        edges.around(part).filter(|&edge| is_rim(edges.uses(edge).len())).collect();
    own.sort_unstable();
    own.dedup();
    let (mut steps, mut starts) =
        (FxHashMap::<usize, SmallVec<[(usize, bool); 2]>>::default(), Vec::new());
    for edge in own {
        let [from, to, _] = edges.uses(edge)[0].corners(triangles);
        steps.entry(from).or_default().push((to, true));
        steps.entry(to).or_default().push((from, false));
        starts.extend([from, to]);
    }
    // A chain that is no loop must be begun at one of its ends.
    starts.sort_by_key(|vertex| steps[vertex].len() % 2 == 0);
    let mut rims = Vec::new();
    for start in starts {
        if steps[&start].is_empty() {
            continue;
        }
        let (mut chain, mut places) = (vec![(start, true)], FxHashMap::from_iter([(start, 0)]));
        while let Some(&(here, way)) = chain.last()
            && let Some(onward) = steps.get_mut(&here).filter(|onward| !onward.is_empty())
        {
            pace(chain.len())?;
            let (next, way) =
                onward.swap_remove(onward.iter().position(|step| step.1 == way).unwrap_or(0));
            steps.entry(next).or_default().retain(|step| step.0 != here);
            chain.push((next, way));
            let first = *places.entry(next).or_insert(chain.len() - 1);
            if first + 1 < chain.len() {
                rims.push(Rim::new(&chain[first + 1..], true));
                chain.pop();
                chain.drain(first + 1..).for_each(|(vertex, _)| _ = places.remove(&vertex));
            }
        }
        rims.extend((chain.len() > 2).then(|| Rim::new(&chain, false)));
    }
    Ok(rims)
}

/// Triangles that close a rim. The shortest chord is drawn first, so a crack gets a narrow lid
/// however it bends.
pub fn lid(rim: &[usize], place: impl Fn(usize) -> DVec3) -> Result<Vec<Triangle>> {
    let count = rim.len();
    let mut beside: Vec<[usize; 2]> =
        (0..count).map(|at| [(at + count - 1) % count, (at + 1) % count]).collect();
    let ear = |at: usize, ends @ [a, b]: [usize; 2]| {
        Reverse((place(rim[a]).distance_squared(place(rim[b])).to_bits(), at, ends))
    };
    let mut ears: BinaryHeap<_> = (0..count).map(|at| ear(at, beside[at])).collect();
    let mut triangles = Vec::new();
    while triangles.len() + 2 < count
        && let Some(Reverse((_, at, ends @ [before, after]))) = ears.pop()
    {
        pace(triangles.len())?;
        if beside[at] == ends {
            triangles.push([before, at, after].map(|corner| rim[corner]));
            (beside[before][1], beside[after][0], beside[at]) = (after, before, [at; 2]);
            ears.extend([before, after].map(|end| ear(end, beside[end])));
        }
    }
    debug_assert!(triangles.iter().all(is_proper));
    Ok(triangles)
}
