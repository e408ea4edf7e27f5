//! From an exact point inside a region to an `f64` point that is still inside.

use std::cell::OnceCell;
use std::cmp::Ordering;

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::Relaxed;

use super::ball::{Ball, Balls};
use super::basis;
use super::chart::Walls;
use super::plane::Side;
use crate::algebra::{Rational, number};

/// How often each coordinate is moved to the middle of its range before a region counts as thin.
const SWEEPS: usize = 3;
/// A float must be inside by its binary value, and as it is printed.
const READINGS: [fn(f64) -> Rational; 2] = [number::from_binary, number::from_f64];

/// An `f64` point for a region.
#[derive(Debug)]
pub enum Rounded {
    Inside(Vec<f64>),
    /// No point inside was found.
    Nearby {
        /// An exact inner point, rounded.
        point: Vec<f64>,
        /// The distance from the exact point to the nearest side.
        clearance: f64,
    },
}

impl Rounded {
    pub fn inside(self) -> Option<Vec<f64>> {
        match self {
            Self::Inside(point) => Some(point),
            Self::Nearby { .. } => None,
        }
    }
}

/// Whether a point is strictly inside the sides and the walls.
pub fn is_inside(sides: &[Side], walls: &[Walls], point: &[f64]) -> bool {
    let near: Balls = [1.0].iter().chain(point).copied().map(Ball::around).collect();
    let exact = [const { OnceCell::new() }; 2];
    let exactly = |side: &Side| {
        READINGS.iter().zip(&exact).all(|(reading, exact)| {
            let read = || basis::homogeneous(&Vec::from_iter(point.iter().copied().map(reading)));
            side.plane.value(exact.get_or_init(read)) * side.sign > IBig::ZERO
        })
    };
    point.iter().all(|coordinate| coordinate.is_finite())
        && walls.iter().zip(point).all(|(walls, &at)| is_between(walls, at))
        && sides.iter().all(|side| match side.plane.near_value(&near).sign() {
            Some(sign) => (sign == Ordering::Greater) == (side.sign == Sign::Positive),
            None => exactly(side),
        })
}

fn is_between(Walls { exact: [low, high], near }: &Walls, at: f64) -> bool {
    let is_within = |at: Rational| {
        low.as_ref().is_none_or(|low| *low < at) && high.as_ref().is_none_or(|high| at < *high)
    };
    (near[0] < at && at < near[1]) || READINGS.iter().all(|reading| is_within(reading(at)))
}

/// Rounds a homogeneous point that is strictly inside the sides.
///
/// A region can be far thinner along one axis than the spacing of floats along another. So where
/// plain rounding leaves it, the coordinates are centred and rounded one at a time.
pub fn round(sides: &[Side], walls: &[Walls], point: &[IBig]) -> Rounded {
    let mut search = Search::new(sides, walls, point);
    let (first, clearance) = (search.floats.clone(), search.clearance());
    for sweep in 0..=SWEEPS {
        if sweep > 0 {
            (0..first.len()).for_each(|axis| search.recentre(axis));
        }
        if search.seems_inside() && is_inside(sides, walls, &search.floats) {
            return Rounded::Inside(search.floats);
        }
    }
    Rounded::Nearby { point: first, clearance }
}

/// A point, and its distances from all that surrounds it. Those start exact but for one rounding
/// and only halve at worst, so floats can follow them however small they are beside the point.
struct Search<'a> {
    sides: Vec<Side<'a>>,
    /// The point is these plus the remainders.
    floats: Vec<f64>,
    remainders: Vec<f64>,
    distances: Vec<f64>,
    /// For each axis, the moves that reach its two walls.
    to_walls: Vec<[f64; 2]>,
}

impl<'a> Search<'a> {
    fn new(sides: &[Side<'a>], walls: &[Walls], point: &[IBig]) -> Self {
        let sides: Vec<Side> =
            sides.iter().copied().filter(|side| !side.plane.steepness.is_zero()).collect();
        let quotient = |above: IBig, below: &IBig| Relaxed::from_parts(above, below.unsigned_abs());
        let distance = |Side { plane, sign }: &Side| {
            quotient(plane.value(point) * *sign, &(&plane.steepness * &point[0])).to_f64().value()
        };
        let distances = sides.iter().map(distance).collect();
        let (floats, remainders, to_walls) = Default::default();
        let mut search = Self { sides, floats, remainders, distances, to_walls };
        for (axis, coordinate) in point[1..].iter().enumerate() {
            let exact = quotient(coordinate.clone(), &point[0]);
            let float = exact.to_f64().value().clamp(f64::MIN, f64::MAX);
            let move_to = |place: &Rational| (place.as_relaxed() - &exact).to_f64().value();
            let to_wall = |end: usize, none: f64| {
                walls.get(axis).and_then(|it| it.exact[end].as_ref()).map_or(none, move_to)
            };
            search.floats.push(float);
            search.remainders.push(-move_to(&number::from_binary(float)));
            search.to_walls.push([to_wall(0, f64::NEG_INFINITY), to_wall(1, f64::INFINITY)]);
        }
        search
    }

    fn clearance(&self) -> f64 {
        self.distances.iter().copied().fold(f64::INFINITY, f64::min)
    }

    fn seems_inside(&self) -> bool {
        self.sides.iter().zip(&self.distances).all(|(side, distance)| {
            let axes = self.remainders.iter().enumerate();
            *distance > axes.map(|(axis, remainder)| slope(side, axis) * remainder).sum()
        })
    }

    /// Goes to the middle of the range that one coordinate has while the others stay; to a float,
    /// if one fits.
    fn recentre(&mut self, axis: usize) {
        let [mut low, mut high] = self.to_walls[axis];
        for (side, distance) in self.sides.iter().zip(&self.distances) {
            match slope(side, axis) {
                slope if slope > 0.0 => low = low.max(-distance / slope),
                slope if slope < 0.0 => high = high.min(-distance / slope),
                _ => {}
            }
        }
        let (float, remainder) = (self.floats[axis], self.remainders[axis]);
        let finite =
            |end: f64| if end.is_finite() { end } else { (float.abs() + 1.0).copysign(end) };
        let middle = (finite(low) + finite(high)) / 2.0;
        self.floats[axis] = float + (remainder + middle);
        let to_float = (self.floats[axis] - float) - remainder;
        let step = if low < to_float && to_float < high { to_float } else { middle };
        self.remainders[axis] = step - to_float;
        self.to_walls[axis].iter_mut().for_each(|to_wall| *to_wall -= step);
        for (side, distance) in self.sides.iter().zip(&mut self.distances) {
            *distance += slope(side, axis) * step;
        }
    }
}

/// How fast the distance from a side grows along an axis.
fn slope(side: &Side, axis: usize) -> f64 {
    side.plane.near_row[axis + 1] / side.plane.near_steepness * side.sign
}
