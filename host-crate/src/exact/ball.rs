//! The floating-point filter: numbers that carry a bound on their own error.

use std::cmp::Ordering;

use dashu_base::BitTest;
use dashu_int::IBig;
use smallvec::SmallVec;

/// Added to every radius to cover underflow. Its square is still a normal number.
const TINY: f64 = 1e-150;
/// Covers the rounding of a radius itself, in sums of up to a million terms.
const INFLATION: f64 = 1.0 + 1e-9;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_certain_sign_is_the_true_sign() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut certain = 0;
        for _ in 0..2000 {
            let mut large = || IBig::from(random.i64(..)) << random.usize(..3) * 500;
            let (a, b, factor) = (large(), large(), large());
            // The product is `a * nudge`: next to nothing beside its terms, or plain to see.
            let nudge = (&b * &factor >> random.usize(30..70)) * random.i8(-1..=1);
            let point = [&b * &factor + &nudge, -&a * &factor];
            let balls: Balls = proportions(&point).map(Ball::around).collect();
            if let Some(sign) = dot(proportions(&[a.clone(), b]), &balls).sign() {
                assert_eq!(sign, (a * nudge).cmp(&IBig::ZERO));
                certain += 1;
            }
        }
        assert!(certain > 100, "the filter decided only {certain} signs");
    }
}
