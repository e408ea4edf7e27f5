//! The box around an arrangement.

use super::matrix::fraction;
use crate::{Error, Result};
use cellgraph_scene::space::Interval;
use cellgraph_scene::{Rational, number};

/// Beyond these, `f64` cannot span the bounds, or begins to lose digits.
const MAX_MAGNITUDE: f64 = 1e300;
const MIN_WIDTH: f64 = 1e-290;

enum End {
    Below,
    At(Rational),
    Above,
}

/// Reads pairs such as `-1,1`, `0,1,0,inf` or `[[0, 1], [0, 2]]`. A decimal means what is written.
pub fn parse_bounds(text: &str) -> Result<Vec<Interval>> {
    let end = |word: &str| match word.to_ascii_lowercase().as_str() {
        "-inf" | "-infinity" => Ok(End::Below),
        "inf" | "+inf" | "infinity" | "+infinity" => Ok(End::Above),
        _ => fraction(word).map(End::At).map_err(Error::input),
    };
    let text = text.replace('−', "-");
    let words = text.split(|it: char| it.is_whitespace() || ",;[]()".contains(it));
    let ends = words.filter(|word| !word.is_empty()).map(end).collect::<Result<Vec<End>>>()?;
    match ends.as_chunks() {
        (pairs @ [_, ..], []) => pairs.iter().zip(1..).map(interval).collect(),
        _ => Err(Error::input(format!("expected pairs LOW,HIGH; found {} numbers", ends.len()))),
    }
}

/// Takes the exact value of each float.
pub fn bounds_of_floats(pairs: &[[f64; 2]]) -> Result<Vec<Interval>> {
    let end = |value: f64| match value {
        f64::NEG_INFINITY => Ok(End::Below),
        f64::INFINITY => Ok(End::Above),
        _ if value.is_nan() => Err(Error::input("a bound is NaN")),
        _ => Ok(End::At(number::from_binary(value))),
    };
    let pairs = pairs.iter().zip(1..);
    pairs.map(|(&[low, high], pair)| interval((&[end(low)?, end(high)?], pair))).collect()
}

fn interval((ends, pair): (&[End; 2], usize)) -> Result<Interval> {
    let [low, high] = ends.each_ref().map(|end| match end {
        End::Below => f64::NEG_INFINITY,
        End::At(value) => number::to_f64(value),
        End::Above => f64::INFINITY,
    });
    let interval = ends.each_ref().map(|end| match end {
        End::At(value) => Some(value.clone()),
        _ => None,
    });
    let is_ordered = if let [Some(low), Some(high)] = &interval { low < high } else { low < high };
    let cause = if interval.iter().flatten().any(|end| number::to_f64(end).abs() > MAX_MAGNITUDE) {
        format!("is beyond the limit, ±{MAX_MAGNITUDE:e}; write inf for no end")
    } else if !is_ordered {
        format!("needs low < high; found {low:?} and {high:?}")
    } else if high - low < MIN_WIDTH {
        "is too narrow for 64-bit floating point".into()
    } else {
        return Ok(interval);
    };
    Err(Error::input(format!("pair {pair} of the bounds {cause}")))
}
