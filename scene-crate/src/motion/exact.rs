//! The constraints along a straight line, in exact arithmetic.

use std::cmp::Ordering;

use dashu_base::Abs;

use super::seams;
use super::spans::{Moment, Span, Spans, When};
use crate::algebra::vector::root_above;
use crate::algebra::{Condition, Constraints, Formula, Monomial, Rational, Side, number};

/// When a straight motion first enters the closed formula; or, if that is `written` out, what this
/// blocks. A float is a binary fraction to a program and a decimal in a file. Both must be free.
pub fn first_contact(
    constraints: &Constraints,
    formula: &Formula,
    written: Option<&Condition>,
    from: &[f64],
    to: &[f64],
) -> Option<Moment<f64>> {
    let slopes =
        |position: u32| Some(constraints[position as usize].linear_row(from.len())?.split_off(1));
    [number::from_f64, number::from_binary].into_iter().find_map(|read| {
        let (line, mut spans) = (Line::new(constraints, from, to, read), Spans::new());
        let when = |side| line.when(side);
        Span::<Surd>::new(Rational::ZERO.into(), Rational::ONE.into())
            .select(formula, &when, &mut spans);
        written.inspect(|condition| seams::confirm(&mut spans, condition, &when, &slopes));
        let Moment { at, surface } = &spans.first()?.from;
        Some(Moment { at: at.rough().clamp(0.0, 1.0), surface: *surface })
    })
}

/// `base + √root`, or `base - √-root` if `root` is negative: any real root of a quadratic.
#[derive(Clone, Debug)]
struct Surd {
    base: Rational,
    root: Rational,
}

impl Surd {
    /// For reports only. The two parts may be huge and cancel, so they are added as fractions.
    fn rough(&self) -> f64 {
        let root = root_above(&self.root.clone().abs()) * self.root.sign();
        number::to_f64(&(&self.base + root))
    }
}

impl From<Rational> for Surd {
    fn from(base: Rational) -> Self {
        Self { base, root: Rational::ZERO }
    }
}

/// Keeps order, and undoes the signed root of a [`Surd`].
fn signed_square(value: &Rational) -> Rational {
    value.clone().abs() * value
}

impl PartialOrd for Surd {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self.root == other.root {
            return Some(self.base.cmp(&other.base));
        }
        // Compare `gap ± √root` with the other's root: by sign, and if that is the same, by square.
        let gap = &self.base - &other.base;
        let sign = signed_square(&gap).cmp(&-&self.root);
        let other_sign = other.root.cmp(&Rational::ZERO);
        if sign != other_sign || sign.is_eq() {
            return Some(sign.cmp(&other_sign));
        }
        let whole = gap.sqr() + self.root.clone().abs() - other.root.clone().abs();
        let squares =
            signed_square(&whole).cmp(&(signed_square(&gap) * &self.root * Rational::from(-4)));
        Some(if sign.is_gt() { squares } else { squares.reverse() })
    }
}

impl PartialEq for Surd {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

/// The line `from + t * step`.
struct Line<'a> {
    constraints: &'a Constraints,
    from: Vec<Rational>,
    step: Vec<Rational>,
}

impl<'a> Line<'a> {
    /// `read` says which number a float stands for.
    fn new(
        constraints: &'a Constraints,
        from: &[f64],
        to: &[f64],
        read: fn(f64) -> Rational,
    ) -> Self {
        let from: Vec<Rational> = from.iter().copied().map(read).collect();
        let step = from.iter().zip(to).map(|(from, &to)| read(to) - from).collect();
        Self { constraints, from, step }
    }

    /// When the line is on a side.
    fn when(&self, side: Side) -> When<Surd> {
        let [mut a, mut b, mut c] = [Rational::ZERO; 3];
        let axis = |at: u16| (&self.from[usize::from(at)], &self.step[usize::from(at)]);
        for (monomial, weight) in self.constraints[side.position as usize].terms() {
            let weight = Rational::from(if side.bit { weight } else { -weight });
            match monomial {
                Monomial::One => c += weight,
                Monomial::Linear(at) => {
                    c += axis(at).0 * &weight;
                    b += axis(at).1 * weight;
                }
                Monomial::Quadratic(first, second) => {
                    let ((p, u), (q, v)) = (axis(first), axis(second));
                    c += p * q * &weight;
                    b += (p * v + q * u) * &weight;
                    a += u * v * weight;
                }
            }
        }
        not_negative(a, b, c)
    }
}

/// When `a t² + b t + c >= 0`.
fn not_negative(a: Rational, b: Rational, c: Rational) -> When<Surd> {
    let zero = Rational::ZERO;
    if a.is_zero() {
        return match b.cmp(&zero) {
            Ordering::Greater => When::From((-c / b).into()),
            Ordering::Less => When::Until((-c / b).into()),
            Ordering::Equal if c < zero => When::Never,
            Ordering::Equal => When::Always,
        };
    }
    let base = -b / (&a + &a);
    let root = base.sqr() - c / &a;
    if root < zero {
        return if a > zero { When::Always } else { When::Never };
    }
    let (first, second) = (Surd { base: base.clone(), root: -&root }, Surd { base, root });
    if a > zero { When::Outside(first, second) } else { When::Between(first, second) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn surds_are_ordered_by_value() {
        let pairs = (-4..=4).flat_map(|base| (-9..=9).map(move |root| (base, root)));
        let surds: Vec<Surd> =
            pairs.map(|(b, r)| Surd { base: b.into(), root: r.into() }).collect();
        for (a, b) in surds.iter().flat_map(|a| surds.iter().map(move |b| (a, b))) {
            // Two of these are either equal, and then both whole or alike, or far apart.
            assert_eq!(a.partial_cmp(b), a.rough().partial_cmp(&b.rough()), "{a:?} {b:?}");
        }
    }
}
