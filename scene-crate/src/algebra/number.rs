//! Exact numbers: a decimal means the decimal as written.

use dashu_int::{IBig, UBig};

/// A fraction of integers of any size.
pub type Rational = dashu_ratio::RBig;

/// The most digits in one number.
const MAX_DIGITS: usize = 1000;
/// The largest power of ten in one number, up or down.
const MAX_EXPONENT: u32 = 400;

/// Reads `12`, `-0.5`, `.5`, `5.` or `1e-3`. The error is a cause, for a message.
pub fn parse(text: &str) -> Result<Rational, String> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    if digits.len() > MAX_DIGITS {
        return Err(format!("a number has more than {MAX_DIGITS} digits"));
    }
    if !is_digits(&digits) || !is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Err(format!("`{text:.40}` is not a finite number"));
    }
    let exponent = exponent
        .parse::<i32>()
        .ok()
        .filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)
        .ok_or_else(|| format!("the exponent of `{text:.40}` is beyond ±{MAX_EXPONENT}"))?;
    let magnitude: IBig = digits.parse().map_err(|error| format!("`{text:.40}`: {error}"))?;
    let integer = if text.starts_with('-') { -magnitude } else { magnitude };
    let shift = exponent - fraction.len() as i32;
    let power = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
    Ok(if shift < 0 { Rational::from_parts(integer, power) } else { (integer * power).into() })
}

/// The nearest `f64`, which is infinite for a number beyond its range.
pub fn to_f64(number: &Rational) -> f64 {
    number.to_f64().value()
}

/// The shortest decimal that rounds to `value`: 0.1 gives 1/10.
///
/// # Panics
/// If `value` is not finite.
pub fn from_f64(value: f64) -> Rational {
    parse(&format!("{value:e}")).expect("a finite number")
}

/// The very value of an `f64`, a fraction with a power of two below.
///
/// # Panics
/// If `value` is not finite.
pub fn from_binary(value: f64) -> Rational {
    Rational::try_from(value).expect("a finite number")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact() {
        for (text, fraction) in [
            ("0.1", "1/10"),
            ("-.25", "-1/4"),
            ("+5.", "5"),
            ("1.5E3", "1500"),
            ("12e-3", "3/250"),
            ("007", "7"),
        ] {
            assert_eq!(parse(text).unwrap().to_string(), fraction);
        }
        assert_eq!(from_f64(0.1), parse("0.1").unwrap());
        assert_ne!(from_binary(0.1), parse("0.1").unwrap());
    }

    #[test]
    fn every_float_comes_back() {
        for value in [0.0, f64::MAX, f64::MIN_POSITIVE, 5e-324, -1.0 / 3.0] {
            assert_eq!(to_f64(&from_f64(value)), value);
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", ".", "-", "1e", "e5", "1.2.3", "nan", "inf", "--1", "1e999999999999"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
