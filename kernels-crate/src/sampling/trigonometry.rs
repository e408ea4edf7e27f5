//! One software sine, cosine and arc tangent, since each library and device has its own last digit.

use core::f64::consts::FRAC_PI_2;

use crate::device::float::{fma, sqrt};

/// The Taylor coefficients of the cosine (`first_power` 0), or of the sine over x (1), in x².
const fn taylor(first_power: usize) -> [f64; 9] {
    let mut terms = [1.0; 9];
    let mut index = 1;
    while index < terms.len() {
        let power = first_power + 2 * index;
        terms[index] = -terms[index - 1] / (power * (power - 1)) as f64;
        index += 1;
    }
    terms
}

#[inline(always)]
fn horner(terms: [f64; 9], x: f64) -> f64 {
    let [c0, c1, c2, c3, c4, c5, c6, c7, c8] = terms;
    let high = fma(fma(fma(fma(c8, x, c7), x, c6), x, c5), x, c4);
    fma(fma(fma(fma(high, x, c3), x, c2), x, c1), x, c0)
}

/// The sine and cosine of an angle in whole turns, below 2^49 in size. Quarter turns are exact.
/// It has no branch, so loops over it vectorise.
#[inline(always)]
pub fn sin_cos(turns: f64) -> (f64, f64) {
    // Adding this rounds to a whole number, and leaves it in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let shifted = fma(turns, 4.0, ROUNDER);
    let angle = fma(turns, 4.0, ROUNDER - shifted) * FRAC_PI_2;
    let square = angle * angle;
    let sine = angle * horner(const { taylor(1) }, square);
    let cosine = horner(const { taylor(0) }, square);
    let quadrant = shifted.to_bits();
    let (sine, cosine) = if quadrant & 1 == 0 { (sine, cosine) } else { (cosine, -sine) };
    let turned = |value: f64| f64::from_bits(value.to_bits() ^ ((quadrant & 2) << 62));
    (turned(sine), turned(cosine))
}

/// The arc tangent in radians, of a number below 1e150 in size.
#[inline(always)]
pub fn atan(tangent: f64) -> f64 {
    const SERIES: [f64; 9] = [
        1.0,
        -1.0 / 3.0,
        0.2,
        -1.0 / 7.0,
        1.0 / 9.0,
        -1.0 / 11.0,
        1.0 / 13.0,
        -1.0 / 15.0,
        1.0 / 17.0,
    ];
    let halved = |t: f64| t / (1.0 + sqrt(fma(t, t, 1.0)));
    let small = halved(halved(halved(halved(tangent))));
    16.0 * small * horner(SERIES, small * small)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arc_tangent_matches_the_library() {
        for tangent in [0.0, 1e-20, 0.3, -1.0, 7.5, -1e9] {
            assert!((atan(tangent) - tangent.atan()).abs() < 1e-15);
        }
    }

    #[test]
    fn sine_and_cosine_match_the_library() {
        for step in -1000..=1000 {
            let turns = f64::from(step) / 997.0;
            let (sine, cosine) = sin_cos(turns);
            let expected = (turns * core::f64::consts::TAU).sin_cos();
            assert!((sine - expected.0).abs() < 1e-15 && (cosine - expected.1).abs() < 1e-15);
        }
        assert_eq!([0.25, 0.5, -0.25].map(sin_cos), [(1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)]);
    }
}
