//! Which states are blocked, as a formula over the sides of constraints.

use std::cmp::Ordering;
use std::ops::Not;

/// One side of a position's surface, the surface itself included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side {
    /// Which constraint.
    pub position: u32,
    /// The value of its bit on this side.
    pub bit: bool,
}

/// What `polynomial >= 0` comes to. `!literal` is `polynomial <= 0`: both hold on the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    /// A side of a surface.
    Side(Side),
    /// The polynomial is a constant with this sign.
    Constant(Ordering),
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Side(side) => Self::Side(Side { bit: !side.bit, ..side }),
            Self::Constant(sign) => Self::Constant(sign.reverse()),
        }
    }
}

/// A formula in negation normal form. Every side is closed, so the set where it holds is too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// Holds on one side of a surface.
    Side(Side),
    /// Holds where every part does; with no parts, everywhere.
    All(Vec<Formula>),
    /// Holds where some part does; with no parts, nowhere.
    Any(Vec<Formula>),
}

impl Formula {
    /// Holds everywhere.
    pub const TRUE: Self = Self::All(Vec::new());
    /// Holds nowhere.
    pub const FALSE: Self = Self::Any(Vec::new());

    /// The conjunction, flattened and with constants folded. Stops at the first false part.
    pub fn all(parts: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::join(parts, true)
    }

    /// The disjunction, flattened and with constants folded. Stops at the first true part.
    pub fn any(parts: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = impl Into<Self>>, conjunction: bool) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match (part.into(), conjunction) {
                (Self::All(inner), true) | (Self::Any(inner), false) => kept.extend(inner),
                (decisive, _) if decisive == Self::TRUE || decisive == Self::FALSE => {
                    return decisive;
                }
                (other, _) => kept.push(other),
            }
        }
        match <[Self; 1]>::try_from(kept) {
            Ok([only]) => only,
            Err(kept) if conjunction => Self::All(kept),
            Err(kept) => Self::Any(kept),
        }
    }

    /// The formula's value, given whether each side holds.
    pub fn holds(&self, on_side: &impl Fn(Side) -> bool) -> bool {
        match self {
            Self::Side(side) => on_side(*side),
            Self::All(parts) => parts.iter().all(|part| part.holds(on_side)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(on_side)),
        }
    }
}

impl From<Literal> for Formula {
    fn from(literal: Literal) -> Self {
        match literal {
            Literal::Side(side) => Self::Side(side),
            Literal::Constant(Ordering::Less) => Self::FALSE,
            Literal::Constant(_) => Self::TRUE,
        }
    }
}

/// The complement, closed again: the surfaces belong to both.
impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Side(side) => (!Literal::Side(side)).into(),
            Self::All(parts) => Self::Any(parts.into_iter().map(Not::not).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Not::not).collect()),
        }
    }
}
