//! Which points lie inside closed outlines (`D` = 2) or closed surfaces (`D` = 3).

use std::cmp::Ordering;

use crate::algebra::Rational;
use crate::algebra::vector::{dot, extent, fixed, minus, normal, rough, turn};

/// An exact point.
pub type Point<const D: usize> = [Rational; D];

/// How one closed piece of a border counts.
#[derive(Clone, Copy, Debug)]
pub struct Shell {
    /// Whether its facets all face the same way. If not, only the parity of crossings tells.
    pub oriented: bool,
    /// Whether it hollows out another shell.
    pub cavity: bool,
}

/// A segment in the plane, or a triangle in space, that is not degenerate.
pub struct Facet<const D: usize> {
    pub corners: [Point<D>; D],
    pub normal: Point<D>,
    shell: usize,
    extent: Vec<[f64; 2]>,
}

impl<const D: usize> Facet<D> {
    /// `None` if the corners do not span a hyperplane.
    pub fn new(corners: [Point<D>; D], shell: usize) -> Option<Self> {
        let normal: Point<D> = match &corners[..] {
            [a, b] => fixed(&[&b[1] - &a[1], &a[0] - &b[0]]),
            _ => {
                let [a, b, c] = [0, 1, 2].map(|corner| fixed(&corners[corner]));
                fixed(&normal([&a, &b, &c]))
            }
        };
        let extent = extent(corners.iter().map(rough));
        normal.iter().any(|part| !part.is_zero()).then_some(Self { corners, normal, shell, extent })
    }

    /// Whether the line along `axis` through `point` meets the facet. The point is nudged by
    /// infinitesimals along the other axes, so the line never meets a rim.
    fn is_pierced(&self, point: &Point<D>, axis: usize) -> bool {
        let (u, v) = ((axis + 1) % D, (axis + 2) % D);
        if D == 2 {
            return (self.corners[0][u] <= point[u]) != (self.corners[1][u] <= point[u]);
        }
        let flat = |point: &Point<D>| [point[u].clone(), point[v].clone()];
        let wanted = self.normal[axis].cmp(&Rational::ZERO);
        (0..D).all(|corner| {
            let (a, b) = (flat(&self.corners[corner]), flat(&self.corners[(corner + 1) % D]));
            let side = turn(&a, &b, &flat(point)).cmp(&Rational::ZERO);
            side.then(a[1].cmp(&b[1])).then(b[0].cmp(&a[0])) == wanted
        })
    }
}

/// Closed shells, indexed for casting rays along the axes.
pub struct Border<const D: usize> {
    pub facets: Vec<Facet<D>>,
    shells: Vec<Shell>,
    /// For each axis: where its slabs begin, and the facets that reach into each.
    slabs: [(Vec<f64>, Vec<Vec<usize>>); D],
}

impl<const D: usize> Border<D> {
    pub fn new(facets: Vec<Facet<D>>, shells: Vec<Shell>) -> Self {
        let slabs = std::array::from_fn(|axis| {
            let mut starts: Vec<f64> = facets.iter().map(|facet| facet.extent[axis][0]).collect();
            starts.sort_by(f64::total_cmp);
            starts = starts.into_iter().step_by(facets.len().isqrt() + 1).collect();
            let mut members = vec![Vec::new(); starts.len() + 1];
            for (index, facet) in facets.iter().enumerate() {
                let [first, last] = facet.extent[axis].map(|x| slab_of(&starts, x));
                members[first..=last].iter_mut().for_each(|slab| slab.push(index));
            }
            (starts, members)
        });
        Self { facets, shells, slabs }
    }

    /// Whether the solid fills the space just in front of, and just behind, a point of a plane.
    pub fn fills_beside(&self, point: &Point<D>, normal: &Point<D>) -> [bool; 2] {
        let axis = normal.iter().position(|part| !part.is_zero()).expect("a normal");
        // Rounding keeps order, so comparing rounded coordinates loses no facet.
        let near = rough(point);
        let across = (axis + 1) % D;
        let (starts, members) = &self.slabs[across];
        // By shell: the signed crossings of a ray from just above, and from just below, the point.
        let mut crossings = std::collections::BTreeMap::<usize, [i64; 2]>::new();
        for facet in members[slab_of(starts, near[across])].iter().map(|&at| &self.facets[at]) {
            let spans = |other: usize| {
                let [low, high] = facet.extent[other];
                near[other] <= high && (other == axis || low <= near[other])
            };
            if !(0..D).all(spans) || facet.normal[axis].is_zero() || !facet.is_pierced(point, axis)
            {
                continue;
            }
            let facing = facet.normal[axis].cmp(&Rational::ZERO);
            let height = dot(&facet.normal, &minus(&facet.corners[0], point)).cmp(&Rational::ZERO);
            let counts = crossings.entry(facet.shell).or_default();
            counts[0] += facing as i64 * i64::from(height == facing);
            counts[1] += facing as i64 * i64::from(height == facing || height == Ordering::Equal);
        }
        let [above, below] = [0, 1].map(|side| {
            let depth = crossings.iter().map(|(&shell, counts)| {
                let Shell { oriented, cavity } = self.shells[shell];
                let inside = if oriented { counts[side] != 0 } else { counts[side] % 2 != 0 };
                i64::from(inside) * if cavity { -1 } else { 1 }
            });
            depth.sum::<i64>() != 0
        });
        if normal[axis] > Rational::ZERO { [above, below] } else { [below, above] }
    }
}

fn slab_of(starts: &[f64], x: f64) -> usize {
    starts.partition_point(|&start| start <= x)
}
