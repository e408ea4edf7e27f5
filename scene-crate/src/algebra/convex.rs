//! Convex polygons in the plane, of floats or fractions. A segment and a point are polygons too.

use std::ops::Div;

use super::vector::{Number, dot, minus, plus, times, turn};

/// A number that is ordered, and divides.
pub trait Field: Number + PartialOrd + for<'a> Div<&'a Self, Output = Self> {}

impl<T: Number + PartialOrd + for<'a> Div<&'a T, Output = T>> Field for T {}

/// The corners of the convex hull, anticlockwise, with no three on a line.
pub fn hull<T: Field>(mut points: Vec<[T; 2]>) -> Vec<[T; 2]> {
    points.sort_by(|a, b| a.partial_cmp(b).expect("coordinates are numbers"));
    points.dedup();
    if points.len() <= 2 {
        return points;
    }
    [half_hull(points.iter()), half_hull(points.iter().rev())].concat()
}

/// The lower hull of sorted points, without its last corner.
fn half_hull<'a, T: Field + 'a>(points: impl Iterator<Item = &'a [T; 2]>) -> Vec<[T; 2]> {
    let mut chain: Vec<[T; 2]> = Vec::new();
    for point in points {
        while matches!(&chain[..], [.., a, b] if turn(a, b, point) <= T::default()) {
            chain.pop();
        }
        chain.push(point.clone());
    }
    chain.pop();
    chain
}

/// Each corner of a closed outline, with the next.
pub fn sides<P>(corners: &[P]) -> impl Iterator<Item = [&P; 2]> + Clone {
    let next = corners.iter().skip(1).chain(corners.first());
    corners.iter().zip(next).map(Into::into)
}

pub fn distance_squared<T: Field>(a: &[T; 2], b: &[T; 2]) -> T {
    let gap = minus(a, b);
    dot(&gap, &gap)
}

#[inline]
fn nearest_on_side<T: Field>([a, b]: [&[T; 2]; 2], point: &[T; 2]) -> [T; 2] {
    let along = minus(b, a);
    match (dot(&minus(point, a), &along), dot(&along, &along)) {
        (part, _) if part <= T::default() => a.clone(),
        (part, whole) if part >= whole => b.clone(),
        (part, whole) => plus(a, &times(&along, &(part / &whole))),
    }
}

/// A point of each polygon, as near to each other as any. They are equal if the polygons meet.
pub fn closest_points<T: Field>(first: &[[T; 2]], second: &[[T; 2]]) -> [[T; 2]; 2] {
    let zero = T::default();
    for (outer, inner) in [(first, second), (second, first)] {
        if outer.len() > 2 && sides(outer).all(|[a, b]| turn(a, b, &inner[0]) >= zero) {
            return [inner[0].clone(), inner[0].clone()];
        }
    }
    let mut best = [first[0].clone(), second[0].clone()];
    let mut least = distance_squared(&best[0], &best[1]);
    for (one @ [a, b], other @ [c, d]) in
        sides(first).flat_map(|one| sides(second).map(move |other| (one, other)))
    {
        let (before, after) = (turn(c, d, a), turn(c, d, b));
        if (before > zero) != (after > zero) && (turn(a, b, c) > zero) != (turn(a, b, d) > zero) {
            let share = before.clone() / &(before - &after);
            let crossing = plus(a, &times(&minus(b, a), &share));
            return [crossing.clone(), crossing];
        }
        for pair in [[a.clone(), nearest_on_side(other, a)], [nearest_on_side(one, c), c.clone()]] {
            let distance = distance_squared(&pair[0], &pair[1]);
            if distance < least {
                (least, best) = (distance, pair);
            }
        }
    }
    best
}

/// The distance between two polygons; negative, how deep they overlap. It is off by a few
/// roundings of the largest coordinate.
pub fn separation(first: &[[f64; 2]], second: &[[f64; 2]]) -> f64 {
    let (both, mut least) = ([(first, second), (second, first)], f64::INFINITY);
    for (own, other) in both {
        // The two sides of a segment are equally near.
        for side in sides(own).take(if own.len() == 2 { 1 } else { own.len() }) {
            for point in other {
                let squared = distance_squared(point, &nearest_on_side(side, point));
                least = if squared < least { squared } else { least };
            }
        }
    }
    // Where no side separates them they overlap, unless they lie on one line, or nearly do.
    let precedes = |axis: usize, (one, other): (&[[f64; 2]], &[[f64; 2]])| {
        one.iter().all(|a| other.iter().all(|b| a[axis] < b[axis]))
    };
    if (0..2).any(|axis| both.into_iter().any(|pair| precedes(axis, pair))) {
        return least.sqrt();
    }
    let mut shallowest = least.sqrt();
    for (own, other) in both {
        for [a, b] in sides(own).filter(|[a, b]| distance_squared(a, b) > 0.0) {
            let turns = other.iter().map(|point| turn(a, b, point));
            let depth = turns.fold(f64::NEG_INFINITY, f64::max) / distance_squared(a, b).sqrt();
            if depth <= 0.0 {
                return least.sqrt();
            }
            shallowest = shallowest.min(depth);
        }
    }
    -shallowest
}
