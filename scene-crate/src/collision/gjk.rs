//! The direction in which two convex hulls are furthest apart, by the method of Gilbert, Johnson
//! and Keerthi.
//!
//! No verdict rests on its accuracy: callers measure the gap along the direction themselves.

use glam::DVec3;

/// Corners need far fewer, and each gains a digit or half of one on a round surface.
const MOST_TURNS: usize = 48;
/// A corner that is nearer by less than this share ends the search.
const LEAST_GAIN: f64 = 1e-9;
/// In place of a corner's number: a point of a round surface.
pub const ROUND: u32 = u32::MAX;

/// The points within a radius of a convex core.
pub trait Support {
    /// The core's furthest point in a direction, and its number as a corner.
    fn support(&self, direction: DVec3) -> (DVec3, u32);

    fn radius(&self) -> f64;
}

/// A corner of the first hull, less one of the second.
#[derive(Clone, Copy, Default)]
struct Vertex {
    point: DVec3,
    corners: [u32; 2],
}

/// Up to three such vertices, and their point that is nearest to the origin.
#[derive(Clone, Copy)]
pub struct Simplex {
    vertices: [Vertex; 3],
    weights: [f64; 3],
    count: usize,
    nearest: DVec3,
}

/// The part of a hull that is nearest to the other.
pub enum Feature {
    Corner,
    Edge(DVec3),
    Face,
}

/// `None` if the cores touch, or may. `guess` is a direction from `b` to `a`.
#[inline]
pub fn closest(a: &impl Support, b: &impl Support, guess: DVec3) -> Option<Simplex> {
    closest_until(a, b, guess, |squared, least| least >= squared * (1.0 - LEAST_GAIN))
}

/// `is_enough` may end the search. It gets the square of an upper bound on the cores' distance, and
/// that bound times a lower one.
#[inline]
pub fn closest_until(
    a: &impl Support,
    b: &impl Support,
    guess: DVec3,
    is_enough: impl Fn(f64, f64) -> bool,
) -> Option<Simplex> {
    let support = |direction| Vertex::lowest(a, b, direction);
    let mut simplex = Simplex::corner(support(guess));
    for _ in 0..MOST_TURNS {
        let (new, squared) = (support(simplex.nearest), simplex.squared());
        let is_known = simplex.vertices[..simplex.count].iter().any(|v| v.corners == new.corners);
        if (is_known && !new.corners.contains(&ROUND))
            || is_enough(squared, new.point.dot(simplex.nearest))
        {
            break;
        }
        let next = simplex.with(new)?;
        if next.squared() >= squared {
            break;
        }
        simplex = next;
    }
    (simplex.squared() > 0.0).then_some(simplex)
}

/// Whether some plane shows the two to be more than `needed` apart. It starts from `direction`, a
/// unit vector from `b` to `a`, and leaves that plane's there. A yes rests on the gap that it measures.
#[inline]
pub fn separates(a: &impl Support, b: &impl Support, direction: &mut DVec3, needed: f64) -> bool {
    let (needed, first) = (needed + a.radius() + b.radius(), Vertex::lowest(a, b, *direction));
    if first.point.dot(*direction) > needed {
        return true;
    }
    let mut simplex = Simplex::corner(first);
    for _ in 0..MOST_TURNS {
        let length = simplex.length();
        if length <= needed || length.is_nan() {
            break;
        }
        let unit = simplex.nearest / length;
        let new = Vertex::lowest(a, b, unit);
        if new.point.dot(unit) > needed {
            *direction = unit;
            return true;
        }
        match simplex.with(new).filter(|next| next.squared() < simplex.squared()) {
            Some(next) => simplex = next,
            None => break,
        }
    }
    false
}

impl Vertex {
    #[inline]
    fn lowest(a: &impl Support, b: &impl Support, direction: DVec3) -> Self {
        let ((own, first), (other, second)) = (a.support(-direction), b.support(direction));
        Self { point: own - other, corners: [first, second] }
    }
}

impl Simplex {
    /// `None` if it then holds the origin.
    #[inline]
    fn with(&self, new: Vertex) -> Option<Self> {
        match self.vertices[..self.count] {
            [p] => Some(Self::segment(p, new)),
            [p, q] => Some(Self::triangle(p, q, new)),
            _ => self.with_apex(new),
        }
    }

    /// The unit vector from the second hull towards the first.
    pub fn direction(&self) -> DVec3 {
        self.nearest.normalize_or(DVec3::X)
    }

    /// An upper bound on the distance between the cores.
    pub fn length(&self) -> f64 {
        self.nearest.length()
    }

    /// The nearest point of the first hull, if that has these corners and is not round there.
    pub fn witness(&self, corners: &[DVec3]) -> Option<DVec3> {
        let vertices = self.vertices[..self.count].iter().zip(self.weights);
        vertices.map(|(it, weight)| Some(corners.get(it.corners[0] as usize)? * weight)).sum()
    }

    /// That of the first hull (0) or the second (1), which has these corners.
    pub fn feature(&self, which: usize, corners: &[DVec3]) -> Feature {
        let [a, b, c] = [0, 1, 2].map(|at| self.vertices[at.min(self.count - 1)].corners[which]);
        let other = if a == b { c } else { b };
        if a == other {
            Feature::Corner
        } else if c == a || c == other {
            Feature::Edge(corners[other as usize] - corners[a as usize])
        } else {
            Feature::Face
        }
    }

    fn squared(&self) -> f64 {
        self.nearest.length_squared()
    }

    fn corner(only: Vertex) -> Self {
        Self { vertices: [only; 3], weights: [1.0, 0.0, 0.0], count: 1, nearest: only.point }
    }

    #[inline]
    fn segment(a: Vertex, b: Vertex) -> Self {
        let along = b.point - a.point;
        let (passed, squared) = (-a.point.dot(along), along.length_squared());
        if passed <= 0.0 || passed >= squared {
            return Self::corner(if passed <= 0.0 { a } else { b });
        }
        // Unlike a blend of the ends, this is at right angles to the edge however short it is.
        let nearest = along.cross(a.point.cross(along)) / squared;
        let share = passed / squared;
        Self { vertices: [a, b, b], weights: [1.0 - share, share, 0.0], count: 2, nearest }
    }

    /// The nearest point is known not to be on the side from `a` to `b` alone.
    #[inline]
    fn triangle(a: Vertex, b: Vertex, new: Vertex) -> Self {
        let normal = (b.point - a.point).cross(new.point - a.point);
        let area = |p: Vertex, q: Vertex| normal.dot(p.point.cross(q.point - p.point));
        let weights = [area(b, new), area(new, a), area(a, b)];
        if weights.iter().all(|weight| *weight > 0.0) {
            let nearest = normal * (normal.dot(a.point) / normal.length_squared());
            let inverse = weights.iter().sum::<f64>().recip();
            let weights = weights.map(|weight| weight * inverse);
            return Self { vertices: [a, b, new], weights, count: 3, nearest };
        }
        let (first, second) = (Self::segment(a, new), Self::segment(b, new));
        if first.squared() <= second.squared() { first } else { second }
    }

    /// `None` if the tetrahedron holds the origin.
    fn with_apex(&self, new: Vertex) -> Option<Self> {
        let [a, b, c] = self.vertices;
        let mut best: Option<Self> = None;
        for [p, q, other] in [[a, b, c], [b, c, a], [c, a, b]] {
            let normal = (p.point - new.point).cross(q.point - new.point);
            if normal.dot(new.point) * normal.dot(other.point - new.point) >= 0.0 {
                let face = Self::triangle(p, q, new);
                best = best.filter(|best| best.squared() <= face.squared()).or(Some(face));
            }
        }
        best
    }
}

/// How far one lies beyond another along a unit direction. Their distance is no less.
#[inline]
pub fn gap(a: &impl Support, b: &impl Support, direction: DVec3) -> f64 {
    (a.support(-direction).0 - b.support(direction).0).dot(direction) - a.radius() - b.radius()
}

/// A lower bound on the distance between two hulls, which is tight; not positive if they touch.
pub fn distance(a: &impl Support, b: &impl Support) -> f64 {
    let apart = closest(a, b, DVec3::X);
    apart.map_or(-a.radius() - b.radius(), |simplex| gap(a, b, simplex.direction()))
}
