//! A convex shape around a part, whose furthest point in any direction is found quickly.

use cellgraph_base::simd::Simd;
use glam::{DAffine3, DVec3};

use super::super::gjk::{self, ROUND, Support};
use super::super::piece::{Convex, Hull, Piece};
use crate::Result;
use crate::pace::pace;

/// The most corners that are kept of a mesh. The number of one takes the last bits of its height.
const MOST_CORNERS: usize = 1 << 9;
/// With fewer, all are kept.
const FEW_CORNERS: usize = 192;
/// The error of a height so marked, as a share of the corners' distance from their middle.
const HEIGHT_ERROR: f64 = 1.0 / (1 << 13) as f64;
/// A corner within this share of the mesh's size from the hull of the others is left out.
const TOLERANCE: f64 = 1e-3;
/// The vector loop takes so many corners at once.
const STRIDE: usize = 32;

pub enum Skin {
    /// The part itself.
    Exact(Hull),
    Around(Corners),
}

/// The points within `radius` of the convex hull of some corners.
#[derive(Default)]
pub struct Corners {
    points: Vec<DVec3>,
    /// Axis by axis, as seen from `middle`, which lies in the hull. The first fills the last stride.
    rows: [Vec<f32>; 3],
    middle: DVec3,
    radius: f64,
}

impl Skin {
    /// `points` are the distinct corners of the pieces, which are no wider than `size`.
    pub fn new(pieces: &[Piece], points: &[DVec3], size: f64) -> Result<Self> {
        if let [only] = pieces {
            return Ok(Self::Exact(only.shape.hull()));
        }
        let middle = points.iter().sum::<DVec3>() / points.len() as f64;
        let furthest = |direction: DVec3| {
            let heights = points.iter().map(|point| (point.dot(direction), point));
            *heights.fold((f64::MIN, &middle), |best, it| if it.0 > best.0 { it } else { best }).1
        };
        let (mut hull, mut outside) = (Corners { middle, ..Corners::default() }, 0.0f64);
        hull.push(middle);
        let (kept, tried) =
            points.split_at(if points.len() < FEW_CORNERS { points.len() } else { 0 });
        kept.iter().for_each(|point| hull.push(*point));
        for (turn, &point) in tried.iter().enumerate() {
            pace(turn)?;
            let (own, mut guess) = (Convex::point(point).hull(), point - middle);
            while let Some(simplex) = gjk::closest_until(&own, &hull, guess, |squared, least| {
                squared < (TOLERANCE * size).powi(2) || least > 0.9 * squared
            }) {
                guess = simplex.direction();
                let new = (simplex.length() > TOLERANCE * size && hull.points.len() < MOST_CORNERS)
                    .then(|| furthest(guess));
                match new.filter(|new| !hull.points.contains(new)) {
                    Some(new) => hull.push(new),
                    None => {
                        outside = outside.max(simplex.length());
                        break;
                    }
                }
            }
        }
        hull.radius = outside + HEIGHT_ERROR * size;
        Ok(Self::Around(hull))
    }

    /// About how far it stands off from the pieces. No verdict rests on this.
    pub fn looseness(&self, pieces: &[Piece], most: f64) -> f64 {
        let mut deepest = 0.0f64;
        for piece in pieces.iter().filter(|_| matches!(self, Self::Around(_))) {
            let Convex::Triangle([a, b, c]) = piece.shape else { return f64::INFINITY };
            let normal = (b - a).cross(c - a).normalize_or_zero();
            let [above, below] = [normal, -normal].map(|it| (self.support(it).0 - a).dot(it));
            deepest = deepest.max(above.min(below));
            if deepest > most {
                return f64::INFINITY;
            }
        }
        deepest + if matches!(self, Self::Around(_)) { self.radius() } else { 0.0 }
    }

    pub fn corners(&self) -> &[DVec3] {
        match self {
            Self::Exact(hull) => hull.corners(),
            Self::Around(hull) => &hull.points,
        }
    }
}

impl Corners {
    fn push(&mut self, point: DVec3) {
        for (row, part) in self.rows.iter_mut().zip((point - self.middle).as_vec3().to_array()) {
            row.resize((self.points.len() + 1).next_multiple_of(STRIDE), 0.0);
            row[self.points.len()] = part;
        }
        self.points.push(point);
    }
}

impl Corners {
    /// The furthest in each of some directions, from one pass.
    #[inline]
    fn furthest<const N: usize>(&self, directions: [DVec3; N]) -> [(DVec3, u32); N] {
        let ([x, y, z], directions) = (&self.rows, directions.map(|it| it.as_vec3()));
        // Heights from 0 up are in the order of their bits, and the first corner's is 0.
        let best = Simd::best().run(
            #[inline(always)]
            move || {
                let mut best = [0; N];
                for (((x, y), z), number) in x.iter().zip(y).zip(z).zip(0..) {
                    for (best, along) in best.iter_mut().zip(directions) {
                        let height = (x * along.x + y * along.y + z * along.z).to_bits() as i32;
                        *best = (height & -(MOST_CORNERS as i32) | number).max(*best);
                    }
                }
                best
            },
        );
        best.map(|best| {
            let number = best as usize % MOST_CORNERS;
            self.points.get(number).map_or((self.middle, 0), |point| (*point, number as u32))
        })
    }
}

impl Support for Corners {
    #[inline]
    fn support(&self, direction: DVec3) -> (DVec3, u32) {
        self.furthest([direction])[0]
    }

    #[inline]
    fn radius(&self) -> f64 {
        self.radius
    }
}

impl Support for Skin {
    #[inline]
    fn support(&self, direction: DVec3) -> (DVec3, u32) {
        match self {
            Self::Exact(hull) => hull.support(direction),
            Self::Around(hull) => hull.support(direction),
        }
    }

    #[inline]
    fn radius(&self) -> f64 {
        match self {
            Self::Exact(hull) => hull.radius,
            Self::Around(hull) => hull.radius,
        }
    }
}

/// The convex hull of a skin in one pose or two.
pub struct Swept<'a, const N: usize>(pub &'a Skin, pub [&'a DAffine3; N]);

impl<const N: usize> Support for Swept<'_, N> {
    #[inline(always)]
    fn support(&self, direction: DVec3) -> (DVec3, u32) {
        let directions = self.1.map(|pose| pose.matrix3.mul_transpose_vec3(direction));
        let corners = match self.0 {
            Skin::Exact(hull) => directions.map(|it| hull.support(it)),
            Skin::Around(hull) => hull.furthest(directions),
        };
        let points: [DVec3; N] =
            std::array::from_fn(|at| self.1[at].transform_point3(corners[at].0));
        let best = if points[N - 1].dot(direction) > points[0].dot(direction) { N - 1 } else { 0 };
        let corner = corners[best].1;
        (points[best], if corner == ROUND { ROUND } else { corner | (best as u32) << 16 })
    }

    #[inline]
    fn radius(&self) -> f64 {
        self.0.radius()
    }
}
