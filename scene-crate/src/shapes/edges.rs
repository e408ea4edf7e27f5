//! How triangles hang together: the edges that they share.

use cellgraph_base::sets::DisjointSets;
use rustc_hash::FxHashMap;

use crate::Result;
use crate::pace::pace;

/// The numbers of three vertices.
pub type Triangle = [usize; 3];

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

pub fn pick(triangles: &[Triangle], numbers: &[usize]) -> Vec<Triangle> {
    numbers.iter().map(|&at| triangles[at]).collect()
}

/// The same for every order of its corners.
pub fn sorted(triangle: Triangle) -> [u32; 3] {
    let mut corners = triangle.map(|vertex| vertex as u32);
    corners.sort_unstable();
    corners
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
