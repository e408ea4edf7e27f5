//! A user's formula with each inequality as written. What it blocks is the closure of the states
//! where it holds, so a seam between two free regions is no wall, and a wall of no thickness is.

use std::cmp::Ordering;

use dashu_base::Sign;
use dashu_int::IBig;

use super::{Formula, Literal, Side};

/// Past so many cases, a state is taken to be blocked.
const MOST_CASES: usize = 1 << 14;
/// Past so many rows, a system of signs is taken to be solvable.
const MOST_ROWS: usize = 1 << 10;

pub const SIGNS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

/// A formula over the signs of constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    /// Holds on one side of a surface, and on the surface itself unless it is strict.
    Side {
        side: Side,
        strict: bool,
    },
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    /// `formula` has the number of an inequality for each position, and its truth for each bit.
    /// Each inequality is a literal, and whether it is strict.
    pub fn new(formula: &Formula, inequalities: &[(Literal, bool)]) -> Self {
        let each = |part| Self::new(part, inequalities);
        match formula {
            Formula::All(parts) => Self::join(parts.iter().map(each), true),
            Formula::Any(parts) => Self::join(parts.iter().map(each), false),
            &Formula::Side(Side { position, bit }) => {
                let (literal, strict) = inequalities[position as usize];
                match if bit { literal } else { !literal } {
                    Literal::Side(side) => Self::Side { side, strict: strict == bit },
                    Literal::Constant(sign) => Self::constant(sign.is_gt()),
                }
            }
        }
    }

    fn constant(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    fn join(parts: impl Iterator<Item = Self>, conjunction: bool) -> Self {
        let (neutral, decisive) = (Self::constant(conjunction), Self::constant(!conjunction));
        let mut kept = Vec::new();
        for part in parts.filter(|part| *part != neutral) {
            if part == decisive {
                return decisive;
            }
            kept.push(part);
        }
        match <[Self; 1]>::try_from(kept) {
            Ok([only]) => only,
            Err(kept) if conjunction => Self::All(kept),
            Err(kept) => Self::Any(kept),
        }
    }

    /// What is left to decide, once the signs of some positions are known.
    pub fn given(&self, sign: &impl Fn(u32) -> Option<Ordering>) -> Self {
        match self {
            Self::All(parts) => Self::join(parts.iter().map(|part| part.given(sign)), true),
            Self::Any(parts) => Self::join(parts.iter().map(|part| part.given(sign)), false),
            Self::Side { side, strict } => match sign(side.position) {
                Some(Ordering::Equal) => Self::constant(!strict),
                Some(sign) => Self::constant(sign.is_gt() == side.bit),
                None => self.clone(),
            },
        }
    }

    /// Its sides, in order, with repeats.
    pub fn sides(&self) -> Box<dyn Iterator<Item = Side> + '_> {
        match self {
            Self::Side { side, .. } => Box::new(std::iter::once(*side)),
            Self::All(parts) | Self::Any(parts) => Box::new(parts.iter().flat_map(Self::sides)),
        }
    }

    /// Whether it may hold at a state or just beside it. `on_side` tells the closed sides that the
    /// state may be on, and `slopes` the gradient of a constraint that is known to be a plane
    /// through it. `false` is certain.
    pub fn holds_near(
        &self,
        on_side: &impl Fn(Side) -> bool,
        slopes: &impl Fn(u32) -> Option<Vec<IBig>>,
    ) -> bool {
        let sign = |position| match [false, true].map(|bit| on_side(Side { position, bit })) {
            [true, false] => Some(Ordering::Less),
            [false, true] => Some(Ordering::Greater),
            _ => None,
        };
        let mut cases = vec![(self.given(&sign), Vec::new())];
        for _ in 0..MOST_CASES {
            let Some((rest, chosen)) = cases.pop() else { return false };
            let Some(Side { position, .. }) = rest.sides().next() else {
                if rest == Self::TRUE && has_direction(&chosen, slopes) {
                    return true;
                }
                continue;
            };
            for sign in SIGNS {
                let rest = rest.given(&|other| (other == position).then_some(sign));
                cases.push((rest, [&chosen[..], &[(position, sign)]].concat()));
            }
        }
        true
    }
}

/// Whether some direction has these signs along the planes' gradients, by Fourier and Motzkin.
fn has_direction(signs: &[(u32, Ordering)], slopes: &impl Fn(u32) -> Option<Vec<IBig>>) -> bool {
    // Each row's product with the direction is at least zero; above zero, if it is strict.
    let mut rows: Vec<(Vec<IBig>, bool)> = Vec::new();
    for (row, sign) in signs.iter().filter_map(|&(position, sign)| Some((slopes(position)?, sign)))
    {
        rows.extend(sign.is_le().then(|| (row.iter().map(|slope| -slope).collect(), sign.is_ne())));
        rows.extend(sign.is_ge().then_some((row, sign.is_ne())));
    }
    while let Some(axis) =
        rows.iter().find_map(|(row, _)| row.iter().position(|slope| !slope.is_zero()))
    {
        let (mut kept, others): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|(row, _)| row[axis].is_zero());
        let (rising, falling): (Vec<_>, Vec<_>) =
            others.iter().partition(|(row, _)| row[axis].sign() == Sign::Positive);
        if kept.len() + rising.len() * falling.len() > MOST_ROWS {
            return true;
        }
        for (up, is_strict) in rising {
            for (down, also_strict) in &falling {
                let sum = up.iter().zip(down).map(|(a, b)| b * &up[axis] - a * &down[axis]);
                kept.push((sum.collect(), *is_strict || *also_strict));
            }
        }
        rows = kept;
    }
    rows.iter().all(|(_, is_strict)| !is_strict)
}
