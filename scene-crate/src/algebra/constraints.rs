//! The constraints of a scene: one position for each distinct surface.

use std::cmp::Ordering;
use std::fmt::Display;
use std::ops::Deref;
use std::sync::Arc;

use dashu_base::{Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;

use super::{Literal, Monomial, Polynomial, Rational, Side};

/// The most distinct constraints in a scene.
pub const MAX_CONSTRAINTS: usize = 1 << 22;

/// Coprime integer coefficients, the last one positive: the same for every multiple of a polynomial.
type Surface = Arc<[(Monomial, IBig)]>;

/// One position of a vector. Its bit is 1 where the polynomial is positive.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// The name of the first constraint that had this surface.
    pub name: String,
    /// Whether the bit is 0 on the surface itself.
    pub strict: bool,
    surface: Surface,
    /// The polynomial is the surface's times this.
    sign: Sign,
}

impl Constraint {
    /// The polynomial's terms, with coprime integer coefficients, in the order of their monomials.
    pub fn terms(&self) -> impl Iterator<Item = (Monomial, IBig)> {
        self.surface.iter().map(|(monomial, value)| (*monomial, value.clone() * self.sign))
    }

    /// 1 or 2; or 0 for a declared constraint that holds everywhere or nowhere.
    pub fn degree(&self) -> usize {
        self.surface.last().map_or(0, |(monomial, _)| monomial.degree())
    }

    /// `[b, a1, .., ad]` for the polynomial `b + a · x`, or `None` if it is quadratic.
    pub fn linear_row(&self, dimension: usize) -> Option<Vec<IBig>> {
        let mut row = vec![IBig::ZERO; dimension + 1];
        for (monomial, value) in self.terms() {
            match monomial {
                Monomial::One => row[0] = value,
                Monomial::Linear(variable) => row[usize::from(variable) + 1] = value,
                Monomial::Quadratic(..) => return None,
            }
        }
        Some(row)
    }

    /// The sign of the polynomial for these values of its variables.
    pub fn sign_at(&self, variables: &[Rational]) -> Ordering {
        let at = |variable: u16| variables[usize::from(variable)].as_relaxed();
        let mut sum = dashu_ratio::Relaxed::ZERO;
        for (monomial, value) in self.terms() {
            sum += match monomial {
                Monomial::One => value.into(),
                Monomial::Linear(a) => at(a) * value,
                Monomial::Quadratic(a, b) => at(a) * at(b) * value,
            };
        }
        sum.numerator().cmp(&IBig::ZERO)
    }

    /// The bit for these values of the variables.
    pub fn is_satisfied(&self, variables: &[Rational]) -> bool {
        let sign = self.sign_at(variables);
        sign.is_gt() || (sign.is_eq() && !self.strict)
    }

    pub(super) fn monomials(&self) -> impl Iterator<Item = Monomial> {
        self.surface.iter().map(|(monomial, _)| *monomial)
    }
}

/// Constraints in the order of their positions; reads as a slice.
///
/// Two with one surface would flip together and cut the cell graph, so they share a position.
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    list: Vec<Constraint>,
    positions: FxHashMap<Surface, u32>,
    given: Vec<Option<Side>>,
}

impl Constraints {
    /// Adds `polynomial >= 0`. The name is formatted only if the surface is new, and a constant
    /// takes no position.
    pub fn add(&mut self, name: impl Display, polynomial: &Polynomial) -> Literal {
        match polynomial.as_constant() {
            Some(value) => Literal::Constant(value.cmp(&Rational::ZERO)),
            None => Literal::Side(self.place(name, polynomial, false)),
        }
    }

    /// Adds a user's own `polynomial >= 0`, or `> 0` if strict. Users count on a bit for each,
    /// so here a constant takes a position too.
    pub fn declare(
        &mut self,
        name: impl Display,
        polynomial: &Polynomial,
        strict: bool,
    ) -> Literal {
        let Some(value) = polynomial.as_constant() else {
            let side = self.place(name, polynomial, strict);
            self.given.push(Some(side));
            return Literal::Side(side);
        };
        self.given.push(None);
        let holds = if strict { value > Rational::ZERO } else { value >= Rational::ZERO };
        let sign = if holds { Sign::Positive } else { Sign::Negative };
        let surface = Arc::new([(Monomial::One, IBig::ONE)]);
        self.list.push(Constraint { name: name.to_string(), strict, surface, sign });
        Literal::Constant(if holds { Ordering::Greater } else { Ordering::Less })
    }

    /// For each declared constraint in turn, the side where it holds; `None` for a constant.
    pub fn given(&self) -> &[Option<Side>] {
        &self.given
    }

    /// The name of each position.
    pub fn names(&self) -> Vec<String> {
        self.iter().map(|constraint| constraint.name.clone()).collect()
    }

    fn place(&mut self, name: impl Display, polynomial: &Polynomial, strict: bool) -> Side {
        let (surface, sign) = surface_of(polynomial);
        let position = *self.positions.entry(surface).or_insert_with_key(|surface| {
            let surface = Arc::clone(surface);
            self.list.push(Constraint { name: name.to_string(), strict, surface, sign });
            self.list.len() as u32 - 1
        });
        Side { position, bit: self.list[position as usize].sign == sign }
    }
}

impl Deref for Constraints {
    type Target = [Constraint];

    fn deref(&self) -> &[Constraint] {
        &self.list
    }
}

/// The surface of a polynomial, and the sign of the factor that leads from it to the polynomial.
fn surface_of(polynomial: &Polynomial) -> (Surface, Sign) {
    let terms = polynomial.terms();
    // In lowest terms, the content is the gcd of the numerators over the lcm of the denominators.
    let (mut divisor, mut multiple) = (UBig::ZERO, UBig::ONE);
    for (_, value) in terms {
        if !divisor.is_one() {
            divisor = divisor.gcd(value.numerator().unsigned_abs());
        }
        if !value.is_int() {
            multiple *= value.denominator() / (&multiple).gcd(value.denominator());
        }
    }
    let sign = terms.last().map_or(Sign::Positive, |(_, value)| value.sign());
    let integer =
        |value: &Rational| value.numerator() / &divisor * (&multiple / value.denominator()) * sign;
    (terms.iter().map(|(monomial, value)| (*monomial, integer(value))).collect(), sign)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::number;

    fn line(coefficients: [&str; 3]) -> Polynomial {
        let [constant, slopes @ ..] = coefficients.map(|text| number::parse(text).unwrap());
        Polynomial::linear(constant, slopes)
    }

    #[test]
    fn multiples_share_a_position() {
        let mut constraints = Constraints::default();
        let first = constraints.add("a", &line(["0.3", "-0.1", "-0.2"]));
        assert_eq!(first, Literal::Side(Side { position: 0, bit: true }));
        assert_eq!(constraints.add("b", &line(["9", "-3", "-6"])), first);
        assert_eq!(constraints.add("c", &line(["-1.5e-30", "5e-31", "1e-30"])), !first);
        constraints.add("d", &line(["0.30000000000000000001", "-0.1", "-0.2"]));
        assert_eq!(constraints.names(), ["a", "d"]);
        assert_eq!(constraints[0].linear_row(2).unwrap(), [3, -1, -2].map(IBig::from));
    }

    #[test]
    fn only_declared_constants_take_a_position() {
        let mut constraints = Constraints::default();
        let zero = Polynomial::default();
        assert_eq!(constraints.add("a", &zero), Literal::Constant(Ordering::Equal));
        constraints.declare("always", &zero, false);
        constraints.declare("never", &zero, true);
        let bits: Vec<bool> = constraints.iter().map(|each| each.is_satisfied(&[])).collect();
        assert_eq!(bits, [true, false]);
    }
}
