//! Arrays with one bit, or one small number, in each element.

use cellgraph_base::simd::Simd;
use cellgraph_base::vectors::SymbolRows;
use cellgraph_base::vectors::pattern::Pattern;
use rayon::prelude::*;

use super::array::Array;

const PIECE_ELEMENTS: usize = 1 << 20;

/// The row, the column and the value of an element that does not fit.
type Misfit = (usize, usize, f64);

impl Array<'_> {
    fn piece_rows(&self) -> usize {
        PIECE_ELEMENTS.div_ceil(self.size().1.max(1))
    }

    /// Packs elements that are all 0 and 1, or all -1 and +1.
    pub fn pack_bits(&self, bytes: &mut [u8]) -> Result<(), Misfit> {
        if self.size().0 == 0 {
            return Ok(());
        }
        let (array, (_, length)) = (self, self.size());
        let (stride, simd) = (length.div_ceil(8), Simd::best());
        let low = self.low_value();
        let pattern = (array.element.size == 1 && !array.is_fortran_order)
            .then(|| Pattern::new(&vec![low as i8 as u8; length], 1, 0, 1, length));
        let pieces = bytes.par_chunks_mut(self.piece_rows() * stride).enumerate();
        let misfit = pieces.find_map_first(|(piece, packed)| {
            let first = piece * self.piece_rows();
            let done = match &pattern {
                Some(pattern) => pattern.pack(simd, array.at(first, 0).0, packed),
                None if array.is_fortran_order => self.pack_by_columns(first, low, packed),
                None => 0,
            };
            self.pack_by_rows(first + done, low, &mut packed[done * stride..]).err()
        });
        misfit.map_or(Ok(()), Err)
    }

    fn pack_by_rows(&self, first: usize, low: f64, packed: &mut [u8]) -> Result<(), Misfit> {
        let stride = self.size().1.div_ceil(8);
        let mut numbers = vec![low; stride * 8];
        for (packed, row) in packed.chunks_exact_mut(stride).zip(first..) {
            self.row(row, &mut numbers[..self.size().1]);
            if let Some(column) = first_misfit(&numbers, low) {
                return Err((row, column, numbers[column]));
            }
            let push = |byte, number: &f64| byte << 1 | u8::from(*number == 1.0);
            packed
                .iter_mut()
                .zip(numbers.as_chunks::<8>().0)
                .for_each(|(to, eight)| *to = eight.iter().fold(0, push));
        }
        Ok(())
    }

    /// Follows the order of a Fortran array. Counts the rows packed: all, or none if one is wrong.
    fn pack_by_columns(&self, first: usize, low: f64, packed: &mut [u8]) -> usize {
        let stride = self.size().1.div_ceil(8);
        let rows = packed.len() / stride;
        let (mut numbers, mut bytes) = (vec![0.0; rows], vec![0u8; rows]);
        let element = self.element;
        for byte in 0..stride {
            bytes.fill(0);
            for column in 8 * byte..self.size().1.min(8 * byte + 8) {
                element.numbers(self.at(first, column).0, element.size, &mut numbers);
                if first_misfit(&numbers, low).is_some() {
                    return 0;
                }
                let bit = 0x80 >> (column % 8);
                bytes
                    .iter_mut()
                    .zip(&numbers)
                    .for_each(|(to, &number)| *to |= if number == 1.0 { bit } else { 0 });
            }
            packed[byte..]
                .iter_mut()
                .step_by(stride)
                .zip(&bytes)
                .for_each(|(to, from)| *to = *from);
        }
        rows
    }

    /// What a clear bit is written as: 0 or -1, whichever comes first.
    fn low_value(&self) -> f64 {
        let mut numbers = vec![0.0; self.size().1];
        let first = (0..self.size().0).find_map(|row| {
            self.row(row, &mut numbers);
            numbers.iter().copied().find(|&number| number != 1.0)
        });
        if first == Some(-1.0) { -1.0 } else { 0.0 }
    }

    /// Takes whole numbers from 0 to 255.
    pub fn symbols(&self) -> Result<Vec<SymbolRows>, Misfit> {
        let (array, (rows, length)) = (self, self.size());
        let piece = |first: usize| {
            let rows = first..rows.min(first + self.piece_rows());
            let mut piece = SymbolRows::new(length, rows.len() * length);
            let mut numbers = vec![0.0; length];
            for row in rows {
                array.row(row, &mut numbers);
                for (column, &number) in numbers.iter().enumerate() {
                    let is_small = f64::from(number as u8) == number;
                    if !is_small || piece.push((number as u8).into(), || Ok(true)).is_err() {
                        return Err((row, column, number));
                    }
                }
            }
            Ok(piece)
        };
        let pieces: Vec<_> =
            (0..rows).into_par_iter().step_by(self.piece_rows()).map(piece).collect();
        pieces.into_iter().collect()
    }
}

fn first_misfit(numbers: &[f64], low: f64) -> Option<usize> {
    let fits = |number: &f64| (*number == low) | (*number == 1.0);
    // Without an early exit the usual case is vectorised.
    let all_fit = Simd::best().run(|| numbers.iter().fold(true, |all, number| all & fits(number)));
    if all_fit { None } else { numbers.iter().position(|number| !fits(number)) }
}
