//! From rows of letters or numbers to their alphabet, and to packed rows.

use std::collections::BTreeSet;

use cellgraph_base::vectors::{BLANK, MAX_SYMBOLS};
use rayon::prelude::*;

use super::layout::Kind;
use super::spelling::letter;
use super::symbols::{Piece, Symbols, too_many_letters};
use super::{ReadOptions, hashes};
use crate::{Alphabet, Error, Result, Vectors, memory, progress};

/// The same letter in the other case, where that is one letter too.
pub(super) fn other_case(symbol: char) -> Option<char> {
    let other: String = if symbol.is_lowercase() {
        symbol.to_uppercase().collect()
    } else {
        symbol.to_lowercase().collect()
    };
    letter(&other).filter(|&other| other != symbol)
}

impl Symbols {
    /// The alphabet is the symbols that occur.
    pub fn into_vectors(self, file: &str, options: &ReadOptions) -> Result<Vectors> {
        let warn = |warning: String| progress::warn(format!("{file}: {warning}"));
        let found: BTreeSet<char> =
            self.pieces.iter().flat_map(|piece| &piece.symbols).copied().collect();
        let folds = self.kind == Kind::Letters && !options.keep_case;
        let is_unwanted = if folds && self.is_lowercase(&found) {
            char::is_uppercase
        } else {
            char::is_lowercase
        };
        let fold =
            |symbol| other_case(symbol).filter(|_| folds && is_unwanted(symbol)).unwrap_or(symbol);
        if let Some(&twin) = found.iter().find(|&&it| fold(it) != it && found.contains(&fold(it))) {
            warn(format!(
                "{twin} and {} are read as one letter; --keep-case tells them apart",
                fold(twin)
            ));
        }
        let mut symbols = Vec::from_iter(BTreeSet::from_iter(found.iter().map(|&it| fold(it))));
        let lengths = self.lengths();
        let (longest, is_ragged) = (lengths.last().copied().unwrap_or(0), lengths.len() > 1);
        Vectors::check_limits(0, longest)?;
        if let Some(advice) = hashes::advice(&symbols, longest, is_ragged)
            .filter(|_| self.kind == Kind::Letters && !options.symbols)
        {
            warn(format!("the vectors are read as letters, but look like {advice}"));
        }
        if is_ragged {
            let (count, shortest) = (lengths.len(), lengths[0]);
            warn(format!(
                "the sequences have {count} lengths, from {shortest} to {longest}; only those of one length are joined"
            ));
            symbols.insert(0, BLANK);
        }
        if symbols.len() > MAX_SYMBOLS {
            return Err(Error::input(too_many_letters()));
        }
        let alphabet = match self.kind {
            Kind::Numbers => {
                Alphabet::Numbers(symbols.iter().map(|&symbol| symbol as u8).collect())
            }
            _ => Alphabet::Letters(symbols.clone()),
        };
        let bytes =
            self.pack(&alphabet, longest, |it| symbols.partition_point(|&known| known < fold(it)))?;
        let vectors = Vectors::new(bytes, longest, alphabet)?;
        if is_ragged { vectors.into_ragged() } else { Ok(vectors) }
    }

    /// Whether small letters are both more varied and more frequent than capitals.
    fn is_lowercase(&self, found: &BTreeSet<char>) -> bool {
        let weight =
            |letter: char| i64::from(letter.is_lowercase()) - i64::from(letter.is_uppercase());
        let balance = |piece: &Piece| {
            let weights = Vec::from_iter(piece.symbols.iter().copied().map(weight));
            piece.codes.iter().map(|&code| weights[usize::from(code)]).sum::<i64>()
        };
        found.iter().copied().map(weight).sum::<i64>() > 0
            && (!found.iter().any(|it| it.is_uppercase())
                || self.pieces.par_iter().map(balance).sum::<i64>() > 0)
    }

    /// The lengths that occur, in order.
    fn lengths(&self) -> Vec<usize> {
        let of_piece = |piece: &Piece| {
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
        Vec::from_iter(self.pieces.par_iter().flat_map_iter(of_piece).collect::<BTreeSet<_>>())
    }

    /// Rows of `length` positions in `alphabet`. A short one ends in zeros, and a long one is cut.
    pub fn pack(
        self,
        alphabet: &Alphabet,
        length: usize,
        code: impl Fn(char) -> usize + Sync,
    ) -> Result<Vec<u8>> {
        let sizes =
            Vec::from_iter(self.pieces.iter().map(|it| it.row_count() * alphabet.stride(length)));
        let mut bytes = memory::zeroed(sizes.iter().sum())?;
        let pack = match alphabet.symbol_bits() {
            1 => pack_rows::<8>,
            2 => pack_rows::<4>,
            4 => pack_rows::<2>,
            _ => pack_rows::<1>,
        };
        memory::cut(&mut bytes, sizes).into_par_iter().zip(self.pieces).for_each(
            |(packed, piece)| {
                let mut table = [0; 256];
                table
                    .iter_mut()
                    .zip(&piece.symbols)
                    .for_each(|(to, &symbol)| *to = code(symbol) as u8);
                pack(&piece, length.max(1), &table, packed);
            },
        );
        Ok(bytes)
    }
}

fn pack_rows<const PER_BYTE: usize>(
    piece: &Piece,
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
