//! Exact polynomials of degree at most 2.

use std::ops::{Add, Mul, Neg, Sub};

use super::Rational;

/// A product of at most two variables, which are numbered from 0. Lower degrees sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Monomial {
    /// 1.
    One,
    /// One variable.
    Linear(u16),
    /// Two variables, the lower number first.
    Quadratic(u16, u16),
}

impl Monomial {
    /// 0, 1 or 2.
    pub fn degree(self) -> usize {
        match self {
            Self::One => 0,
            Self::Linear(_) => 1,
            Self::Quadratic(..) => 2,
        }
    }

    fn times(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::One, monomial) | (monomial, Self::One) => Some(monomial),
            (Self::Linear(a), Self::Linear(b)) => Some(Self::Quadratic(a.min(b), a.max(b))),
            _ => None,
        }
    }
}

/// A sum of monomials. As a constraint it stands for `polynomial >= 0`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial {
    /// Sorted by monomial, with no zero coefficient.
    terms: Vec<(Monomial, Rational)>,
}

impl Polynomial {
    /// A number.
    pub fn constant(value: Rational) -> Self {
        Self::from_iter([(Monomial::One, value)])
    }

    /// One variable.
    pub fn variable(index: usize) -> Self {
        Self::from_iter([(Monomial::Linear(index as u16), Rational::ONE)])
    }

    /// `constant + slopes · variables`.
    pub fn linear(constant: Rational, slopes: impl IntoIterator<Item = Rational>) -> Self {
        let slopes = (0..).map(Monomial::Linear).zip(slopes);
        std::iter::once((Monomial::One, constant)).chain(slopes).collect()
    }

    /// The terms in the order of their monomials; no coefficient is zero.
    pub fn terms(&self) -> &[(Monomial, Rational)] {
        &self.terms
    }

    /// 0, 1 or 2.
    pub fn degree(&self) -> usize {
        self.terms.last().map_or(0, |(monomial, _)| monomial.degree())
    }

    /// The value, if it depends on no variable.
    pub fn as_constant(&self) -> Option<Rational> {
        (self.degree() == 0)
            .then(|| self.terms.first().map_or(Rational::ZERO, |(_, value)| value.clone()))
    }

    /// The product, or `None` if its degree would be above 2.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let pairs = self.terms.iter().flat_map(|a| other.terms.iter().map(move |b| (a, b)));
        pairs.map(|((a, p), (b, q))| Some((a.times(*b)?, p * q))).collect()
    }
}

/// Terms may come in any order, and repeat.
impl FromIterator<(Monomial, Rational)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|(monomial, _)| *monomial);
        terms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { terms }
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.terms.into_iter().chain(other.terms).collect()
    }
}

impl Neg for Polynomial {
    type Output = Self;

    fn neg(self) -> Self {
        Self { terms: self.terms.into_iter().map(|(monomial, value)| (monomial, -value)).collect() }
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Mul<&Rational> for Polynomial {
    type Output = Self;

    fn mul(self, factor: &Rational) -> Self {
        self.terms.into_iter().map(|(monomial, value)| (monomial, value * factor)).collect()
    }
}
