//! The constraints as rows of floating-point coefficients.

use cellgraph_kernels::sampling::features::Features;
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use rayon::prelude::*;

use super::frame::power_of_two_above;
use super::{Constraint, Constraints, Frame, MAX_CONSTRAINTS, Monomial, Rational, number};
use crate::monitor::Monitor;
use crate::{Error, Result, memory};

/// The most coefficients in a table: 2 GiB.
const MAX_COEFFICIENTS: usize = 1 << 28;
/// Integers are cut to this many bits, to stay within the range of `f64`.
const KEPT_BITS: usize = 900;

/// Each constraint as a dot product with the features of a state in local coordinates.
///
/// The features are 1, then the variables (the local coordinates, or the nine matrix entries), then
/// those products of two coordinates that some constraint uses. Each row is a positive multiple of
/// its polynomial, rounded once, whose magnitudes add up to between 1/2 and 1.
#[derive(Clone, Debug)]
pub struct Table {
    features: Features,
    frame: Frame,
    products: Vec<[u16; 2]>,
    coefficients: Vec<f64>,
}

impl Table {
    /// Moves the constraints into a frame, exactly, and then rounds them.
    pub fn new(constraints: &Constraints, features: Features, frame: Frame) -> Result<Self> {
        let count = constraints.len();
        if count > MAX_CONSTRAINTS {
            let cause = format!("{count} constraints are more than the limit, {MAX_CONSTRAINTS}");
            return Err(Error::input(cause));
        }
        let mut products: Vec<[u16; 2]> = (constraints.iter().flat_map(Constraint::monomials))
            .filter_map(|monomial| match monomial {
                Monomial::Quadratic(a, b) => Some([a, b]),
                _ => None,
            })
            .collect();
        products.sort_unstable();
        products.dedup();
        let mut table = Self { features, frame, products, coefficients: Vec::new() };
        let width = table.width();
        if count * width > MAX_COEFFICIENTS {
            return Err(Error::input(format!(
                "{count} constraints in {width} terms are more than {MAX_COEFFICIENTS} coefficients"
            )));
        }
        let change = Substitution::new(&table);
        let mut coefficients = memory::zeroed(count * width)?;
        let monitor = Monitor::current();
        (coefficients.par_chunks_mut(width).zip(&constraints[..]).with_min_len(1024))
            .try_for_each(|(row, constraint)| {
                monitor.check().map(|()| round(&change.apply(constraint, &table), row))
            })?;
        table.coefficients = coefficients;
        Ok(table)
    }

    /// The local coordinates that the rows are for.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    pub fn features(&self) -> Features {
        self.features
    }

    /// All rows, one after another.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The number of variables: d, or 9 for rotations.
    pub fn variables(&self) -> usize {
        self.features.variables(self.frame.centre.len())
    }

    /// The pairs of coordinates whose products are features; none in a linear scene.
    pub fn products(&self) -> &[[u16; 2]] {
        &self.products
    }

    /// The number of features, the leading 1 included.
    pub fn width(&self) -> usize {
        1 + self.variables() + self.products.len()
    }

    /// The coefficients of one position.
    pub fn row(&self, position: usize) -> &[f64] {
        &self.coefficients[position * self.width()..][..self.width()]
    }

    /// The coefficients of every position, in order.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.coefficients.chunks_exact(self.width())
    }

    /// A bound on the rounding error of a row's value, at a local state within the bounds.
    pub fn rounding(&self) -> f64 {
        (self.width() + 16) as f64 * f64::EPSILON
    }

    /// Like [`Table::rounding`], for a state that was itself rounded to `f64` in world coordinates.
    pub fn tolerance(&self) -> f64 {
        self.rounding() + 2.0 * self.frame.resolution()
    }
}

/// `variable = (centre + scale * local) / unit`, in integers.
struct Substitution {
    unit: IBig,
    centre: Vec<IBig>,
    scale: Vec<IBig>,
}

impl Substitution {
    fn new(table: &Table) -> Self {
        let Table { features, frame, .. } = table;
        // A frame moves only the variables that are coordinates.
        let exact = |values: &[f64], other: f64| -> Vec<Rational> {
            let own = values.iter().copied().take(features.coordinates(values.len()));
            own.chain(std::iter::repeat(other))
                .take(table.variables())
                .map(number::from_binary)
                .collect()
        };
        let (centre, scale) = (exact(&frame.centre, 0.0), exact(&frame.scale, 1.0));
        // The denominators are powers of two, so the largest is a multiple of all.
        let denominators = centre.iter().chain(&scale).map(Rational::denominator);
        let unit = denominators.max().cloned().map_or(IBig::ONE, IBig::from);
        let integers = |values: &[Rational]| values.iter().map(|v| (v * &unit).trunc()).collect();
        Self { centre: integers(&centre), scale: integers(&scale), unit }
    }

    /// The constraint's coefficients in local coordinates, times `unit²`.
    fn apply(&self, constraint: &Constraint, table: &Table) -> Vec<IBig> {
        let mut row = vec![IBig::ZERO; table.width()];
        let Self { unit, centre, scale } = self;
        for (monomial, value) in constraint.terms() {
            match monomial {
                Monomial::One => row[0] += value * unit * unit,
                Monomial::Linear(a) => {
                    let (a, value) = (usize::from(a), value * unit);
                    row[0] += &value * &centre[a];
                    row[1 + a] += value * &scale[a];
                }
                Monomial::Quadratic(a, b) => {
                    let product = table.products.partition_point(|pair| *pair < [a, b]);
                    let (a, b) = (usize::from(a), usize::from(b));
                    row[0] += &value * &centre[a] * &centre[b];
                    row[1 + a] += &value * &scale[a] * &centre[b];
                    row[1 + b] += &value * &centre[a] * &scale[b];
                    row[1 + table.variables() + product] += value * &scale[a] * &scale[b];
                }
            }
        }
        row
    }
}

fn round(exact: &[IBig], row: &mut [f64]) {
    let bits = exact.iter().map(|value| value.unsigned_abs().bit_len()).max().unwrap_or(0);
    for (rounded, value) in row.iter_mut().zip(exact) {
        let magnitude = value.unsigned_abs() >> bits.saturating_sub(KEPT_BITS);
        *rounded = magnitude.to_f64().value() * value.sign();
    }
    let scale = power_of_two_above(row.iter().map(|value| value.abs()).sum());
    row.iter_mut().for_each(|value| *value /= scale);
}
