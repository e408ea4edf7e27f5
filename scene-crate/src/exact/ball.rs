//! The floating-point filter: numbers that carry a bound on their own error.

use std::cmp::Ordering;

use dashu_base::BitTest;
use dashu_int::IBig;
use smallvec::SmallVec;

/// Added to every radius to cover underflow. Its square is still a normal number.
pub const TINY: f64 = 1e-150;
/// Covers the rounding of a radius itself, in sums of up to a million terms.
pub const INFLATION: f64 = 1.0 + 1e-9;
/// Longer integers are shifted down before they are rounded; the loss is far below `TINY`.
const WIDEST_INTEGER: usize = 900;

/// A number known to lie within `radius` of `middle`.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    pub middle: f64,
    pub radius: f64,
}

pub type Balls = SmallVec<[Ball; 4]>;

impl Ball {
    /// A number that was rounded at most four times.
    pub fn around(middle: f64) -> Self {
        Self { middle, radius: 2.0 * f64::EPSILON * middle.abs() + TINY }
    }

    /// The sign where it is certain, which zero never is.
    pub fn sign(self) -> Option<Ordering> {
        (self.middle.abs() > self.radius).then(|| self.middle.total_cmp(&0.0))
    }

    /// The divisor's sign is certain.
    fn over(self, divisor: Self) -> Self {
        let quotient = Self::around(self.middle / divisor.middle);
        let spread = self.radius + divisor.radius * (quotient.middle.abs() + quotient.radius);
        let radius = spread / (divisor.middle.abs() - divisor.radius) + quotient.radius;
        Self { radius: radius * INFLATION, ..quotient }
    }

    fn minus_product(self, a: Self, b: Self) -> Self {
        let product = a.middle * b.middle;
        let spread = a.radius * (b.middle.abs() + b.radius) + b.radius * a.middle.abs();
        let rounding = 2.0 * f64::EPSILON * (self.middle.abs() + product.abs()) + TINY;
        Self {
            middle: self.middle - product,
            radius: (self.radius + spread + rounding) * INFLATION,
        }
    }

    fn magnitudes(self) -> [f64; 2] {
        [(self.middle.abs() - self.radius).max(0.0), self.middle.abs() + self.radius]
    }
}

/// Floats in proportion to the integers, none larger than 1.
pub fn proportions(integers: &[IBig]) -> impl Iterator<Item = f64> + use<> {
    let widest = integers.iter().map(BitTest::bit_len).max().unwrap_or(0);
    let shift = widest.saturating_sub(WIDEST_INTEGER);
    scaled_to_one(integers.iter().map(|integer| (integer >> shift).to_f64().value()).collect())
}

/// Divides whole numbers by the largest of them.
pub fn scaled_to_one(values: SmallVec<[f64; 8]>) -> impl Iterator<Item = f64> {
    let largest = values.iter().fold(1.0, |largest: f64, value| largest.max(value.abs()));
    values.into_iter().map(move |value| value / largest)
}

/// The dot product with coefficients that came from [`proportions`].
pub fn dot(coefficients: impl IntoIterator<Item = f64>, balls: &[Ball]) -> Ball {
    let rounding = (balls.len() + 4) as f64 * f64::EPSILON;
    let (mut middle, mut radius) = (0.0, TINY);
    for (coefficient, ball) in coefficients.into_iter().zip(balls) {
        middle += coefficient * ball.middle;
        radius += (coefficient.abs() + TINY) * (ball.radius + rounding * ball.middle.abs());
    }
    Ball { middle, radius: radius * INFLATION }
}

/// Where a linear function vanishes between two points, given its values there, whose true signs
/// are opposite.
///
/// It steps from one end along the difference, so that an uncertain step costs in proportion to
/// the length of the edge, and errors stay small while cells shrink.
pub fn zero_between(ends: [&[Ball]; 2], values: [Ball; 2]) -> Balls {
    let [[from_low, from_high], [to_low, to_high]] = values.map(Ball::magnitudes);
    let (earliest, latest) = (from_low / (from_low + to_high), from_high / (from_high + to_low));
    let share = (earliest + latest) / 2.0;
    let doubt = (latest - earliest) / 2.0 + 4.0 * f64::EPSILON;
    let between = |(from, to): (&Ball, &Ball)| {
        let span = to.middle - from.middle;
        let rounding = 2.0 * f64::EPSILON * (from.middle.abs() + to.middle.abs());
        let radius = from.radius.max(to.radius) + doubt * span.abs() + rounding;
        Ball { middle: from.middle + share * span, radius: radius * INFLATION }
    };
    ends[0].iter().zip(ends[1]).map(between).collect()
}

/// The vector, up to a factor, on which rows of rank `size - 1` vanish. `None` if rounding hides
/// that rank.
pub fn null_vector<'a>(size: usize, rows: impl IntoIterator<Item = &'a [f64]>) -> Option<Balls> {
    let unit = |at: usize| Ball { middle: f64::from(at.is_multiple_of(size + 1)), radius: TINY };
    let mut columns: SmallVec<[Ball; 36]> = (0..size * size).map(unit).collect();
    for row in rows {
        let mut values: SmallVec<[Ball; 12]> =
            columns.chunks(size).map(|column| dot(row.iter().copied(), column)).collect();
        let magnitude = |&index: &usize| values[index].middle.abs();
        let best = (0..values.len()).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)))?;
        if values[best].sign().is_none() {
            continue;
        }
        let (pivot, last) = (values.swap_remove(best), columns.len() - size);
        (0..size).for_each(|entry| columns.swap(best * size + entry, last + entry));
        let (others, chosen) = columns.split_at_mut(last);
        for (column, value) in others.chunks_mut(size).zip(values) {
            let factor = value.over(pivot);
            column.iter_mut().zip(&*chosen).for_each(|(a, &b)| *a = a.minus_product(factor, b));
        }
        columns.truncate(last);
        if last == size {
            return Some(Balls::from_slice(&columns));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Rational, number};
    use crate::exact::basis;

    #[test]
    fn a_certain_sign_is_the_true_sign() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut certain = 0;
        for _ in 0..2000 {
            let mut large = || IBig::from(random.i64(..)) << (random.usize(..3) * 500);
            let (a, b, factor) = (large(), large(), large());
            // The product is `a * nudge`: next to nothing beside its terms, or plain to see.
            let nudge = ((&b * &factor) >> random.usize(30..70)) * random.i8(-1..=1);
            let point = [&b * &factor + &nudge, -&a * &factor];
            let balls: Balls = proportions(&point).map(Ball::around).collect();
            if let Some(sign) = dot(proportions(&[a.clone(), b]), &balls).sign() {
                assert_eq!(sign, (a * nudge).cmp(&IBig::ZERO));
                certain += 1;
            }
        }
        assert!(certain > 100, "the filter decided only {certain} signs");
    }

    #[test]
    fn a_null_vector_holds_the_true_one() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut solved = 0;
        for size in [2, 3, 5, 9].repeat(100) {
            // Rows that are nearly the same make the solution sensitive.
            let shared: Vec<IBig> = (0..size).map(|_| IBig::from(random.i64(..))).collect();
            let spread = 1 << random.u32(4..63);
            let mut row =
                || shared.iter().map(|base| base + random.i64(..spread) % spread).collect();
            let rows: Vec<Vec<IBig>> = (1..size).map(|_| row()).collect();
            let near: Vec<Vec<f64>> = rows.iter().map(|row| proportions(row).collect()).collect();
            let Some(balls) = null_vector(size, near.iter().map(Vec::as_slice)) else { continue };
            // The entry that was never a pivot is still 1.
            let unit = balls.iter().position(|ball| ball.middle == 1.0).unwrap();
            let exact = basis::null_vector(size, rows.iter().map(Vec::as_slice));
            for (ball, entry) in balls.iter().zip(&exact) {
                let truth = Rational::from_parts_signed(entry.clone(), exact[unit].clone());
                let error = number::to_f64(&(truth - number::from_binary(ball.middle)));
                assert!(error.abs() <= ball.radius, "{error} beyond {ball:?}");
            }
            solved += 1;
        }
        assert!(solved > 200, "only {solved} were solved");
    }
}
