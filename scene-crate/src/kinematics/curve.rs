//! A motion of an arm's joints.

use smallvec::SmallVec;

use super::Point;

/// For each variable, bounds on the size of its first and its second derivative.
pub type Rates = SmallVec<[[f64; 2]; 8]>;

/// The control points of a Bézier curve, whose parameter runs from 0 to 1. Two make a straight
/// motion, and one a state. No angle wraps round.
#[derive(Clone, Copy)]
pub struct Curve<'a>(pub &'a [&'a [f64]]);

impl Curve<'_> {
    pub fn at(&self, time: f64) -> Point {
        let mut point = Point::from_elem(0.0, self.0[0].len());
        for (number, control) in self.0.iter().enumerate() {
            let weight = self.weight(number, time);
            point.iter_mut().zip(*control).for_each(|(sum, x)| *sum += weight * x);
        }
        point
    }

    /// Bernstein's polynomial.
    #[inline(always)]
    fn weight(&self, number: usize, time: f64) -> f64 {
        let degree = self.0.len() - 1;
        let factor = |at: usize| match at < number {
            true => time * (degree - at) as f64 / (at + 1) as f64,
            false => 1.0 - time,
        };
        (0..degree).map(factor).product()
    }

    /// Writes each variable's values at even steps of the parameter.
    pub fn fill<'a, const N: usize>(
        &self,
        first: f64,
        step: f64,
        rows: impl Iterator<Item = &'a mut [f32; N]>,
    ) {
        let time = |lane: usize| first + step * lane as f64;
        if let [from, to] = self.0 {
            let times: [f32; N] = std::array::from_fn(|lane| time(lane) as f32);
            for ((row, from), to) in rows.zip(*from).zip(*to) {
                let (from, change) = (*from as f32, (to - from) as f32);
                *row = times.map(|time| from + time * change);
            }
            return;
        }
        let points: [Point; N] = std::array::from_fn(|lane| self.at(time(lane)));
        for (variable, row) in rows.enumerate() {
            *row = points.each_ref().map(|point| point[variable] as f32);
        }
    }

    /// A derivative lies in the hull of the differences of the control points.
    pub fn rates(&self) -> Rates {
        let degree = (self.0.len() - 1) as f64;
        let rates = |at: usize| {
            let first = self.0.windows(2).map(|it| (it[1][at] - it[0][at]).abs());
            let second =
                self.0.windows(3).map(|it| (it[2][at] - 2.0 * it[1][at] + it[0][at]).abs());
            [
                degree * first.fold(0.0, f64::max),
                degree * (degree - 1.0) * second.fold(0.0, f64::max),
            ]
        };
        (0..self.0[0].len()).map(rates).collect()
    }
}
