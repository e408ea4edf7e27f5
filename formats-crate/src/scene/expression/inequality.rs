//! Reads an inequality such as `(x - 1)^2 + 2y <= 0.5`.

use std::collections::BTreeMap;

use dashu_base::{BitTest, UnsignedAbs};

use super::cursor::Cursor;
use super::{Parsed, fault, variables};
use cellgraph_scene::{Monomial, Polynomial, Rational, Space, number};

/// The most bits in the numerator or denominator of a coefficient.
const MAX_COEFFICIENT_BITS: usize = 1 << 14;
/// The most terms that multiplying out one inequality may handle.
const MAX_TERMS: usize = 1 << 22;

const MINUS: &[&str] = &["-", "−", "–"];

/// `polynomial >= 0`, or `> 0`.
#[derive(Debug, PartialEq)]
pub struct Inequality {
    /// In the variables of the space.
    pub polynomial: Polynomial,
    /// Whether equality is excluded.
    pub strict: bool,
}

/// Reads an inequality over a space.
pub fn parse_inequality(text: &str, space: &dyn Space) -> Parsed<Inequality> {
    let mut parser = Parser { cursor: Cursor::new(text), space, terms: 0 };
    let left = parser.sum()?;
    let Some((greater, strict)) = parser.comparison() else {
        let cursor = parser.cursor;
        if cursor.rest().starts_with(['=', '!', '≠']) {
            return fault(cursor.offset(), "an equation has no sides: use `>=` or `<=`");
        }
        cursor.finish("an operator, `>=` or `<=`")?;
        return fault(cursor.offset(), "not an inequality: `>=`, `<=`, `>` or `<` is missing");
    };
    let right = parser.sum()?;
    let offset = parser.cursor.offset();
    if parser.comparison().is_some() {
        return fault(offset, "a constraint has one comparison: write a chain as two constraints");
    }
    parser.cursor.finish("an operator")?;
    let polynomial = if greater { left - right } else { right - left };
    let polynomial = space.canonical(polynomial).or_else(|cause| fault(0, cause))?;
    Ok(Inequality { polynomial, strict })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    space: &'a dyn Space,
    terms: usize,
}

impl Parser<'_> {
    /// Whether the left side is the greater, and whether strictly.
    fn comparison(&mut self) -> Option<(bool, bool)> {
        let spellings: [(&[&str], _); 4] = [
            (&[">=", "=>", "≥", "⩾"], (true, false)),
            (&["<=", "=<", "≤", "⩽"], (false, false)),
            (&[">"], (true, true)),
            (&["<"], (false, true)),
        ];
        spellings.into_iter().find(|(symbols, _)| self.cursor.eat(symbols)).map(|found| found.1)
    }

    fn sum(&mut self) -> Parsed<Polynomial> {
        let mut total: BTreeMap<Monomial, Rational> = BTreeMap::new();
        loop {
            let offset = self.cursor.offset();
            let product = self.product()?;
            self.spend(offset, product.terms().len())?;
            for (monomial, value) in product.terms() {
                let coefficient = total.entry(*monomial).or_default();
                *coefficient += value;
                check_size(offset, bits(coefficient))?;
            }
            // The sign is left for the next factor to read.
            let rest = self.cursor.rest();
            if !rest.starts_with('+') && !MINUS.iter().any(|minus| rest.starts_with(minus)) {
                return Ok(total.into_iter().collect());
            }
        }
    }

    fn product(&mut self) -> Parsed<Polynomial> {
        let mut product = self.factor()?;
        let mut after_division = false;
        loop {
            let offset = self.cursor.offset();
            let divides = self.cursor.eat(&["/", "÷"]);
            if !divides && !self.cursor.eat(&["*", "×", "·", "⋅"]) {
                if !self.cursor.at_bracket() && self.cursor.peek(char::is_alphabetic).is_empty() {
                    return Ok(product);
                }
                if after_division {
                    return fault(offset, "`a/bc` can be read in two ways: add `*` or brackets");
                }
            }
            let mut factor = self.factor()?;
            if divides {
                factor = reciprocal(offset, &factor)?;
            }
            product = self.multiply(offset, &product, &factor)?;
            after_division = divides;
        }
    }

    /// Signs bind less tightly than powers: `-x^2` is `-(x^2)`.
    fn factor(&mut self) -> Parsed<Polynomial> {
        let negative = self.signs();
        let mut value = self.atom()?;
        let offset = self.cursor.offset();
        if let Some(exponent) = self.exponent()? {
            value = self.power(offset, value, &exponent)?;
            if self.exponent()?.is_some() {
                return fault(offset, "`a^b^c` can be read in two ways: add brackets");
            }
        }
        Ok(if negative { -value } else { value })
    }

    fn signs(&mut self) -> bool {
        let mut negative = false;
        loop {
            if self.cursor.eat(MINUS) {
                negative = !negative;
            } else if !self.cursor.eat(&["+"]) {
                return negative;
            }
        }
    }

    fn exponent(&mut self) -> Parsed<Option<Polynomial>> {
        for (symbol, exponent) in [("²", 2), ("³", 3)] {
            if self.cursor.eat(&[symbol]) {
                return Ok(Some(Polynomial::constant(exponent.into())));
            }
        }
        if !self.cursor.eat(&["^", "**"]) {
            return Ok(None);
        }
        let negative = self.signs();
        self.atom().map(|exponent| Some(if negative { -exponent } else { exponent }))
    }

    fn atom(&mut self) -> Parsed<Polynomial> {
        if let Some(bracket) = self.cursor.open()? {
            let inner = self.sum()?;
            return self.cursor.close(bracket).map(|()| inner);
        }
        let (offset, rest) = (self.cursor.offset(), self.cursor.rest());
        let read = if rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let text = self.number_text();
            number::parse(&text.replace('_', "")).map(|n| (Polynomial::constant(n), text.len()))
        } else if rest.starts_with(char::is_alphabetic) {
            let word = self.cursor.peek(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
            variables::leading(self.space, word)
        } else {
            return self.cursor.expected("a number, a variable or `(`");
        };
        let (value, length) = read.or_else(|cause| fault(offset, cause))?;
        self.cursor.advance(length);
        if value.degree() > 0 && self.at_subscript() {
            return fault(
                offset,
                "this looks like an index: write `x2` for a coordinate, or `x*2`",
            );
        }
        Ok(value)
    }

    /// Whether something like `[2]` or `(2)` comes next, which must not be taken for a factor.
    fn at_subscript(&self) -> bool {
        let inside = self.cursor.rest().strip_prefix(['[', '(', '{']).unwrap_or_default();
        inside
            .trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ')
            .starts_with([']', ')', '}'])
    }

    fn number_text(&self) -> &str {
        let rest = self.cursor.rest();
        let mantissa = self.cursor.peek(|c| c.is_ascii_digit() || c == '.' || c == '_');
        let Some(signed) = rest[mantissa.len()..].strip_prefix(['e', 'E']) else { return mantissa };
        let exponent = signed.strip_prefix(['+', '-']).unwrap_or(signed);
        &rest[..rest.len() - exponent.trim_start_matches(|c: char| c.is_ascii_digit()).len()]
    }

    fn power(
        &mut self,
        offset: usize,
        base: Polynomial,
        exponent: &Polynomial,
    ) -> Parsed<Polynomial> {
        let whole = exponent.as_constant().filter(Rational::is_int);
        let Some(exponent) = whole.map(|exponent| number::to_f64(&exponent) as i32) else {
            return fault(offset, "an exponent must be a whole number");
        };
        let base = if exponent < 0 { reciprocal(offset, &base)? } else { base };
        let times = exponent.unsigned_abs() as usize;
        if let Some(value) = base.as_constant() {
            check_size(offset, bits(&value).saturating_mul(times))?;
            return Ok(Polynomial::constant(value.pow(times as isize)));
        }
        let one = Polynomial::constant(Rational::ONE);
        (0..times).try_fold(one, |power, _| self.multiply(offset, &power, &base))
    }

    fn multiply(&mut self, offset: usize, a: &Polynomial, b: &Polynomial) -> Parsed<Polynomial> {
        if a.degree() + b.degree() <= 2 {
            self.spend(offset, a.terms().len() * b.terms().len())?;
        }
        let Some(product) = a.times(b) else {
            let allowed = self.space.degree_rule();
            return fault(offset, format!("the degree is too high: {allowed}"));
        };
        product.terms().iter().try_for_each(|(_, value)| check_size(offset, bits(value)))?;
        Ok(product)
    }

    fn spend(&mut self, offset: usize, terms: usize) -> Parsed<()> {
        self.terms += terms;
        if self.terms > MAX_TERMS {
            return fault(offset, format!("multiplied out, this has more than {MAX_TERMS} terms"));
        }
        Ok(())
    }
}

fn reciprocal(offset: usize, divisor: &Polynomial) -> Parsed<Polynomial> {
    match divisor.as_constant() {
        Some(value) if value.is_zero() => fault(offset, "division by zero"),
        Some(value) => Ok(Polynomial::constant(Rational::ONE / value)),
        None => fault(offset, "division by a variable: a constraint is a polynomial"),
    }
}

fn bits(value: &Rational) -> usize {
    value.numerator().unsigned_abs().bit_len().max(value.denominator().bit_len())
}

fn check_size(offset: usize, bits: usize) -> Parsed<()> {
    if bits > MAX_COEFFICIENT_BITS {
        return fault(offset, format!("a coefficient needs more than {MAX_COEFFICIENT_BITS} bits"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    use cellgraph_scene::space::{Euclidean, Rotation};

    fn plane() -> Euclidean {
        Euclidean::new(2, None)
    }

    #[test]
    fn spellings_agree() {
        let plain = parse_inequality("-1*x*x + 2*x*y + 0.5*y + -3 >= 0", &plane()).unwrap();
        let two = |a, b| Monomial::Quadratic(a, b);
        let terms =
            [(two(0, 0), -2), (two(0, 1), 4), (Monomial::Linear(1), 1), (Monomial::One, -6)];
        let expected: Polynomial = terms
            .into_iter()
            .map(|(m, twice)| (m, Rational::from(twice) / Rational::from(2)))
            .collect();
        assert_eq!(plain, Inequality { polynomial: expected, strict: false });
        for text in [
            "-x^2 + 2xy + y/2 >= 3",
            "3 <= x(2y - x) + .5y",
            "−x² + 2·x×y + 5e-1 y ≥ 3",
            "-X1**2 + 2 x_1 x_2 + 2^-1*x2 => 3.",
            "y^2 - (x - y)^2 + [y - 6]/2 >= 0",
            "x^{2} - 2x1x2 - (1/2)y =< -3_000/10^3",
            "\n--y*2*x - x^2 + y/2\n  >= 3x^0",
        ] {
            assert_eq!(parse_inequality(text, &plane()).unwrap(), plain, "{text}");
        }
        assert!(parse_inequality("x < 1", &plane()).unwrap().strict);
    }

    #[test]
    fn quaternion_forms_become_matrix_entries() {
        let forms = [
            "1 - 2qy^2 - 2qz^2",
            "2(qx qy - qw qz)",
            "2(qx qz + qw qy)",
            "2(qx qy + qw qz)",
            "qw^2 - qx^2 + qy^2 - qz^2",
            "2(qy qz - qw qx)",
            "2(qx qz - qw qy)",
            "2(qyqz + qwqx)",
            "2qw^2 + 2qz^2 - 1",
        ];
        for (entry, form) in forms.iter().enumerate() {
            for left in [form.to_string(), format!("r{}{}", entry / 3 + 1, entry % 3 + 1)] {
                let read = parse_inequality(&format!("{left} >= 0"), &Rotation::new()).unwrap();
                assert_eq!(read.polynomial, Polynomial::variable(entry), "{left}");
            }
        }
    }

    #[test]
    fn faults_have_a_place_and_a_cause() {
        let deep = format!("{}x >= 0", "(".repeat(100_000));
        for (text, offset, cause) in [
            ("", 0, "found the end"),
            ("x + >= 1", 4, "found `>`"),
            ("x + y", 5, "not an inequality"),
            ("x == 1", 2, "equation"),
            ("0 <= x <= 1", 7, "two constraints"),
            ("x >= (1", 5, "never closed"),
            ("x) >= 1", 1, "closes nothing"),
            ("x >= 1 2", 7, "found `2`"),
            ("x >= 0,5", 6, "found `,`"),
            ("x >= 1.2.3", 5, "not a finite number"),
            ("x >= nan", 5, "not a finite number"),
            ("x + z >= 1", 4, "unknown variable `z`"),
            ("1 <= x[2]", 5, "an index"),
            ("x (2) >= 1", 0, "an index"),
            ("x0 >= 1", 0, "x1 x2"),
            ("x >= sqrt(2)", 5, "not available"),
            ("x > 1 and y > 1", 6, "belongs in `blocked`"),
            ("x*y*x >= 1", 3, "degree"),
            ("x^2000000000 >= 1", 1, "degree"),
            ("x^0.5 >= 1", 1, "whole number"),
            ("1/x >= 1", 1, "by a variable"),
            ("x/(y - y) >= 1", 1, "by zero"),
            ("1/2x >= 1", 3, "two ways"),
            ("x >= (9^999)^999", 12, "bits"),
            (&deep, 200, "nested"),
        ] {
            let fault = parse_inequality(text, &plane()).unwrap_err();
            assert!(fault.cause.contains(cause) && fault.offset == offset, "{text:.40}: {fault:?}");
        }
        for (text, cause) in [("qw >= 0", "-q"), ("r11*r22 >= 0", "linear"), ("r14 >= 0", "r11")] {
            assert!(parse_inequality(text, &Rotation::new()).unwrap_err().cause.contains(cause));
        }
    }
}
