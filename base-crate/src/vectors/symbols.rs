//! Rows of letters or numbers as they are collected, before their alphabet is known.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{Alphabet, BLANK, MAX_SYMBOLS, Vectors};
use crate::{Error, Result, memory};

/// In a table of codes, a symbol that has none.
const UNKNOWN: u16 = 1 << 8;

/// Some rows, one byte a symbol, coded in the order in which the symbols turned up. A number is held
/// as the character of that value.
#[derive(Clone)]
pub struct SymbolRows {
    /// The length of every row, unless `lengths` has them one by one.
    pub length: usize,
    lengths: Vec<u32>,
    pub codes: Vec<u8>,
    pub symbols: Vec<char>,
    plain_codes: [u16; 256],
}

impl SymbolRows {
    pub fn new(length: usize, capacity: usize) -> Self {
        let (lengths, symbols, codes) = (Vec::new(), Vec::new(), Vec::with_capacity(capacity));
        Self { length, lengths, codes, symbols, plain_codes: [UNKNOWN; 256] }
    }

    /// The number of rows.
    pub fn count(&self) -> usize {
        if self.lengths.is_empty() {
            self.codes.len() / self.length.max(1)
        } else {
            self.lengths.len()
        }
    }

    /// The codes of each row.
    pub fn rows(&self) -> impl Iterator<Item = &[u8]> {
        let (mut rest, mut lengths) = (&self.codes[..], self.lengths.iter());
        std::iter::from_fn(move || {
            let length = lengths.next().map_or(self.length.max(1), |&length| length as usize);
            rest.split_off(..length)
        })
    }

    /// Each row as text.
    pub fn words(&self) -> impl Iterator<Item = String> {
        self.rows().map(|row| self.word(row))
    }

    pub fn word(&self, row: &[u8]) -> String {
        row.iter().map(|&code| self.symbols[usize::from(code)]).collect()
    }

    /// Adds a symbol to the current row. `admit` is asked of a new one: whether it may be a symbol at
    /// all, and whether [`Self::push_plain`] may take it as a byte. The error is a cause.
    #[inline]
    pub fn push(
        &mut self,
        symbol: char,
        admit: impl FnOnce() -> Result<bool, String>,
    ) -> Result<(), String> {
        let known = self.plain_codes.get(symbol as usize).filter(|&&code| code < UNKNOWN);
        let known = known
            .map(|&code| code.into())
            .or_else(|| self.symbols.iter().position(|&it| it == symbol));
        let code = u8::try_from(known.unwrap_or(self.symbols.len())).map_err(|_| too_many())?;
        if known.is_none() {
            if let (true, Some(plain)) = (admit()?, self.plain_codes.get_mut(symbol as usize)) {
                *plain = code.into();
            }
            self.symbols.push(symbol);
        }
        self.codes.push(code);
        Ok(())
    }

    /// Adds these symbols if all are plain and known.
    #[inline(always)]
    pub fn push_plain(&mut self, symbols: &[u8]) -> bool {
        let (start, plain_codes, mut seen) = (self.codes.len(), &self.plain_codes, 0);
        self.codes.extend(symbols.iter().map(|&symbol| {
            let code = plain_codes[usize::from(symbol)];
            seen |= code;
            code as u8
        }));
        if seen >= UNKNOWN {
            self.codes.truncate(start);
        }
        seen < UNKNOWN
    }

    /// Ends a row of so many symbols, which are at least one.
    #[inline(always)]
    pub fn end_row(&mut self, length: usize) {
        if self.lengths.is_empty() && length != self.length {
            let before = (self.codes.len() - length) / self.length.max(1);
            self.lengths.resize(before, self.length as u32);
        } else if self.lengths.is_empty() {
            return;
        }
        self.lengths.push(length.try_into().unwrap_or(u32::MAX));
    }

    /// The lengths that occur.
    pub fn lengths(pieces: &[Self]) -> BTreeSet<usize> {
        let of_piece = |piece: &Self| {
            let (mut short, mut others) = ([false; 256], BTreeSet::new());
            for &length in &piece.lengths {
                match short.get_mut(length as usize) {
                    Some(is_seen) => *is_seen = true,
                    None => drop(others.insert(length as usize)),
                }
            }
            others.extend((0..short.len()).filter(|&length| short[length]));
            others.extend(
                (piece.lengths.is_empty() && !piece.codes.is_empty()).then_some(piece.length),
            );
            others
        };
        pieces.par_iter().flat_map_iter(of_piece).collect()
    }

    /// The alphabet is the symbols that occur, after `fold`.
    pub fn into_vectors(
        pieces: Vec<Self>,
        are_numbers: bool,
        fold: &(dyn Fn(char) -> char + Sync),
    ) -> Result<Vectors> {
        let lengths = Self::lengths(&pieces);
        let (longest, is_ragged) = (lengths.last().copied().unwrap_or(0), lengths.len() > 1);
        Vectors::check_limits(0, longest)?;
        let found = pieces.iter().flat_map(|piece| &piece.symbols).map(|&symbol| fold(symbol));
        let symbols = Vec::from_iter(BTreeSet::from_iter(found.chain(is_ragged.then_some(BLANK))));
        if symbols.len() > MAX_SYMBOLS {
            return Err(Error::input(too_many()));
        }
        let alphabet = match are_numbers {
            true => Alphabet::Numbers(symbols.iter().map(|&symbol| symbol as u8).collect()),
            false => Alphabet::Letters(symbols.clone()),
        };
        let code = |symbol| symbols.partition_point(|&known| known < fold(symbol));
        let vectors =
            Vectors::new(Self::pack(pieces, &alphabet, longest, &code)?, longest, alphabet)?;
        if is_ragged { vectors.into_ragged() } else { Ok(vectors) }
    }

    /// Rows of `length` positions in `alphabet`. A short one ends in zeros, and a long one is cut.
    pub(super) fn pack(
        pieces: Vec<Self>,
        alphabet: &Alphabet,
        length: usize,
        code: &(dyn Fn(char) -> usize + Sync),
    ) -> Result<Vec<u8>> {
        let sizes = Vec::from_iter(pieces.iter().map(|it| it.count() * alphabet.stride(length)));
        let mut bytes = memory::zeroed(sizes.iter().sum())?;
        let pack = match alphabet.symbol_bits() {
            1 => pack_rows::<8>,
            2 => pack_rows::<4>,
            4 => pack_rows::<2>,
            _ => pack_rows::<1>,
        };
        memory::cut(&mut bytes, sizes).into_par_iter().zip(pieces).for_each(|(packed, piece)| {
            let table =
                std::array::from_fn(|at| piece.symbols.get(at).map_or(0, |&it| code(it) as u8));
            pack(&piece, length.max(1), &table, packed);
        });
        Ok(bytes)
    }
}

fn too_many() -> String {
    format!("there are more different letters than the limit of {MAX_SYMBOLS}")
}

fn pack_rows<const PER_BYTE: usize>(
    piece: &SymbolRows,
    length: usize,
    table: &[u8; 256],
    packed: &mut [u8],
) {
    let byte = |codes: &[u8]| {
        let shifted = codes
            .iter()
            .enumerate()
            .map(|(nth, &code)| table[usize::from(code)] << (8 - (nth + 1) * (8 / PER_BYTE)));
        shifted.fold(0, |byte, code| byte | code)
    };
    for (row, packed) in piece.rows().zip(packed.chunks_exact_mut(length.div_ceil(PER_BYTE))) {
        let (whole, rest) = row[..row.len().min(length)].as_chunks::<PER_BYTE>();
        packed.iter_mut().zip(whole).for_each(|(to, codes)| *to = byte(codes));
        if !rest.is_empty() {
            packed[whole.len()] = byte(rest);
        }
    }
}
