//! A corner of a cell: a vertex, or a direction in which the cell has no end.
//!
//! A corner knows its exact side of every plane. Its place is only approximate, and is worked out
//! exactly, from the planes that meet there, when the filter cannot tell a side.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::cmp::Ordering;

use dashu_base::{Abs, DivRem, Gcd};
use dashu_int::IBig;
use smallvec::{SmallVec, smallvec};

use super::ball::{self, Ball, Balls};
use super::plane::Plane;
use super::{basis, bits};

/// A place with a larger relative error than this is worked out anew.
const WORST_ERROR: f64 = 1e-8;

/// Arrangements with small coefficients have most of the ties; machine integers settle those.
type SmallPoint = SmallVec<[i32; 8]>;

#[derive(Debug)]
pub struct Corner {
    /// The planes that are positive here, then those that are negative.
    signs: SmallVec<[u64; 4]>,
    /// Homogeneous coordinates; the first is zero for a direction.
    pub near: Balls,
    small: Option<SmallPoint>,
    /// Kept where it was needed, since the corners next to this one will need theirs too.
    exact: Option<Box<[IBig]>>,
}

impl Corner {
    /// The corner at a homogeneous point.
    pub fn at(point: &[IBig], planes: &[Plane]) -> Self {
        let signs = smallvec![0; 2 * planes.len().div_ceil(64)];
        let (near, small) = (near_point(point), small_point(point));
        let mut corner = Self { signs, near, small, exact: Some(point.into()) };
        for (index, plane) in planes.iter().enumerate() {
            let sign = corner.quick_sign(plane);
            corner.record(index, sign.unwrap_or_else(|| plane.value(point).cmp(&IBig::ZERO)));
        }
        corner
    }

    /// The corner where plane `cut` crosses the edge between two corners on its opposite sides.
    pub fn between(ends: [&Self; 2], cut: usize, planes: &[Plane]) -> Self {
        let [from, to] = ends;
        // A plane that does not cross the edge has the sign that it has at the ends.
        let mut signs = from.signs.clone();
        signs.iter_mut().zip(&to.signs).for_each(|(word, other)| *word |= other);
        let (positive, negative) = signs.split_at_mut(from.signs.len() / 2);
        let mut crossing = SmallVec::<[u64; 32]>::from_slice(positive);
        for ((crossing, positive), negative) in crossing.iter_mut().zip(positive).zip(negative) {
            *crossing &= *negative;
            *positive ^= *crossing;
            *negative ^= *crossing;
        }

        let (meeting, exact) = (Meeting { ends, cut, planes }, OnceCell::new());
        let exact_place = || exact.get_or_init(|| meeting.exact_place());
        let small = small_between(ends, &planes[cut]);
        let near = match &small {
            Some(point) => {
                let whole = point.iter().copied().map(f64::from).collect();
                ball::scaled_to_one(whole).map(Ball::around).collect()
            }
            None => {
                let values = ends.map(|end| planes[cut].near_value(&end.near));
                (Some(ball::zero_between([&from.near, &to.near], values)).filter(is_accurate))
                    .or_else(|| meeting.near_place().filter(is_accurate))
                    .unwrap_or_else(|| near_point(exact_place()))
            }
        };

        let mut corner = Self { signs, near, small, exact: None };
        for index in bits::members(crossing.iter().copied()).filter(|&index| index != cut) {
            let exact_sign = || planes[index].value(exact_place()).cmp(&IBig::ZERO);
            corner.record(index, corner.quick_sign(&planes[index]).unwrap_or_else(exact_sign));
        }
        if let Some(point) = exact.into_inner() {
            (corner.near, corner.small) = (near_point(&point), small_point(&point));
            corner.exact = Some(point.into());
        }
        corner
    }

    /// The homogeneous point, from the planes that meet there.
    pub fn exact_place(&self, planes: &[Plane]) -> Cow<'_, [IBig]> {
        if let Some(point) = &self.exact {
            return Cow::Borrowed(point);
        }
        let through = bits::members(self.zero()).map_while(|index| planes.get(index));
        let point = basis::null_vector(self.near.len(), through.map(|plane| &plane.row[..]));
        let beside = bits::members(self.zero().map(|word| !word)).next();
        let beside = beside.expect("the planes have no common line");
        Cow::Owned(oriented(point, &planes[beside], self.sign(beside)))
    }

    pub fn needs_big_integers(&self) -> bool {
        self.exact.is_some() && self.small.is_none()
    }

    pub fn positive(&self) -> &[u64] {
        &self.signs[..self.signs.len() / 2]
    }

    pub fn negative(&self) -> &[u64] {
        &self.signs[self.signs.len() / 2..]
    }

    /// The set of planes through the corner, with the unused bits of the last word set too.
    pub fn zero(&self) -> impl Iterator<Item = u64> {
        self.positive().iter().zip(self.negative()).map(|(above, below)| !(above | below))
    }

    pub fn sign(&self, plane: usize) -> Ordering {
        bits::contains(self.positive(), plane).cmp(&bits::contains(self.negative(), plane))
    }

    fn record(&mut self, plane: usize, sign: Ordering) {
        let half = self.signs.len() / 2;
        if sign.is_ne() {
            bits::insert(&mut self.signs[usize::from(sign.is_lt()) * half..], plane);
        }
    }

    fn quick_sign(&self, plane: &Plane) -> Option<Ordering> {
        match self.small_value(plane) {
            Some(value) => Some(value.cmp(&0)),
            None => plane.near_value(&self.near).sign(),
        }
    }

    fn small_value(&self, plane: &Plane) -> Option<i128> {
        let terms = self.small.as_ref()?.iter().zip(plane.small_row.as_ref()?);
        Some(terms.map(|(&a, &b)| i128::from(i64::from(a) * i64::from(b))).sum())
    }
}

/// The point or its opposite, whichever gives the plane that sign.
fn oriented(mut point: Vec<IBig>, plane: &Plane, sign: Ordering) -> Vec<IBig> {
    if plane.value(&point).cmp(&IBig::ZERO) != sign {
        point.iter_mut().for_each(|value| *value = -std::mem::take(value));
    }
    point
}

fn is_accurate(point: &Balls) -> bool {
    let size = point.iter().fold(0.0, |size: f64, ball| size.max(ball.middle.abs()));
    point.iter().all(|ball| ball.radius < WORST_ERROR * size)
}

fn near_point(point: &[IBig]) -> Balls {
    ball::proportions(point).map(Ball::around).collect()
}

fn small_point(point: &[IBig]) -> Option<SmallPoint> {
    lowest_terms(point.iter().map(|value| value.try_into().ok()))
}

fn small_between([from, to]: [&Corner; 2], cut: &Plane) -> Option<SmallPoint> {
    let (from_value, to_value) = (from.small_value(cut)?.abs(), to.small_value(cut)?.abs());
    let mixed =
        |(&a, &b): (&i32, &i32)| (to_value * i128::from(a) + from_value * i128::from(b)).try_into();
    lowest_terms(from.small.as_ref()?.iter().zip(to.small.as_ref()?).map(|pair| mixed(pair).ok()))
}

fn lowest_terms(point: impl Iterator<Item = Option<i64>>) -> Option<SmallPoint> {
    let point: SmallVec<[i64; 8]> = point.collect::<Option<_>>()?;
    let magnitudes = point.iter().map(|value| value.unsigned_abs()).filter(|&value| value != 0);
    let divisor = magnitudes.reduce(|divisor, value| match divisor {
        1 => 1,
        _ => divisor.gcd(value),
    })?;
    let divisor = i64::try_from(divisor).ok()?;
    point.iter().map(|value| (value / divisor).try_into().ok()).collect()
}

/// The planes that fix where a cut crosses an edge.
struct Meeting<'a> {
    ends: [&'a Corner; 2],
    cut: usize,
    planes: &'a [Plane],
}

impl Meeting<'_> {
    fn exact_place(&self) -> Vec<IBig> {
        self.place_from_ends().unwrap_or_else(|| {
            let point = basis::null_vector(self.size(), self.planes().map(|it| &it.row[..]));
            let (compass, sign) = self.compass();
            oriented(point, compass, sign)
        })
    }

    /// A mix of the ends' exact places. Where those are determinants of their planes, Sylvester's
    /// identity gives its common factor, so that the numbers do not grow from corner to corner.
    fn place_from_ends(&self) -> Option<Vec<IBig>> {
        let (from, to) = (self.ends[0].exact.as_ref()?, self.ends[1].exact.as_ref()?);
        let [from_share, to_share] = [to, from].map(|end| self.planes[self.cut].value(end).abs());
        let factor = self.compass().0.value(to).abs();
        let mixed = |(from, to): (&IBig, &IBig)| {
            let (quotient, remainder) = (from * &from_share + to * &to_share).div_rem(&factor);
            remainder.is_zero().then_some(quotient)
        };
        from.iter().zip(to).map(mixed).collect()
    }

    /// An approximate place that inherits no error from the ends, unless the exact one is as cheap.
    fn near_place(&self) -> Option<Balls> {
        if self.ends.iter().all(|end| end.exact.is_some()) {
            return None;
        }
        let mut point = ball::null_vector(self.size(), self.planes().map(|it| &it.near_row[..]))?;
        let (compass, sign) = self.compass();
        if compass.near_value(&point).sign()? != sign {
            point.iter_mut().for_each(|ball| ball.middle = -ball.middle);
        }
        Some(point)
    }

    fn size(&self) -> usize {
        self.ends[0].near.len()
    }

    /// The cut, and the planes that hold the edge.
    fn planes(&self) -> impl Iterator<Item = &Plane> {
        let [from, to] = self.ends;
        let along_edge = bits::members(from.zero().zip(to.zero()).map(|(a, b)| a & b));
        [self.cut].into_iter().chain(along_edge).map_while(|index| self.planes.get(index))
    }

    /// The planes meet in two opposite points. One through just one end of the edge has a known
    /// sign at the right point.
    fn compass(&self) -> (&Plane, Ordering) {
        let [from, to] = self.ends;
        let through_one = bits::members(from.zero().zip(to.zero()).map(|(a, b)| a & !b)).next();
        let index = through_one.expect("two corners differ in their planes");
        (&self.planes[index], to.sign(index))
    }
}
