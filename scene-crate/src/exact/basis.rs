//! Linear algebra on integers, without fractions.

use dashu_base::{Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::algebra::Rational;

/// Independent vectors under Bareiss's elimination: every entry stays a determinant of the
/// functions pivoted so far, so numbers grow with the dimension and not with the steps taken.
#[derive(Clone, Debug)]
pub struct Basis {
    pub columns: Vec<Vec<IBig>>,
    last_pivot: IBig,
}

impl Basis {
    pub fn identity(size: usize) -> Self {
        let unit = |axis| (0..size).map(|index| IBig::from(index == axis)).collect();
        Self { columns: (0..size).map(unit).collect(), last_pivot: IBig::ONE }
    }

    /// The values of a linear function on the columns.
    pub fn values(&self, row: &[IBig]) -> Vec<IBig> {
        self.columns.iter().map(|column| dot(row, column)).collect()
    }

    /// Makes a function with these values positive on one column and zero on all the others.
    pub fn pivot(&mut self, index: usize, values: &[IBig]) {
        let mut chosen = std::mem::take(&mut self.columns[index]);
        if values[index].sign() == Sign::Negative {
            chosen.iter_mut().for_each(|entry| *entry = -std::mem::take(entry));
        }
        let pivot = IBig::from((&values[index]).unsigned_abs());
        for (column, value) in self.columns.iter_mut().zip(values) {
            if value.is_zero() && pivot == self.last_pivot {
                continue;
            }
            for (entry, other) in column.iter_mut().zip(&chosen) {
                if !(entry.is_zero() && other.is_zero()) {
                    *entry = (&*entry * &pivot - value * other) / &self.last_pivot;
                }
            }
        }
        self.columns[index] = chosen;
        self.last_pivot = pivot;
    }
}

/// The dot product, over the length of the shorter.
pub fn dot(left: &[IBig], right: &[IBig]) -> IBig {
    let terms = left.iter().zip(right).filter(|(a, b)| !a.is_zero() && !b.is_zero());
    terms.map(|(a, b)| a * b).sum()
}

/// A vector on which the rows vanish, up to the first that would raise their rank to `size`.
pub fn null_vector<'a>(size: usize, rows: impl IntoIterator<Item = &'a [IBig]>) -> Vec<IBig> {
    let mut basis = Basis::identity(size);
    for row in rows {
        if basis.columns.len() == 1 {
            break;
        }
        let values = basis.values(row);
        if let Some(index) = values.iter().position(|value| !value.is_zero()) {
            basis.pivot(index, &values);
            basis.columns.swap_remove(index);
        }
    }
    basis.columns.swap_remove(0)
}

/// Integers in proportion to `(1, point)`.
pub fn homogeneous(point: &[Rational]) -> Vec<IBig> {
    let multiple = point.iter().fold(UBig::ONE, |multiple, coordinate| {
        coordinate.denominator() / (&multiple).gcd(coordinate.denominator()) * multiple
    });
    let scaled = point.iter().map(|each| each.numerator() * (&multiple / each.denominator()));
    std::iter::once(multiple.clone().into()).chain(scaled).collect()
}
