//! Vectors from a program's own data. Unlike files, it is taken literally: nothing is guessed.

use rayon::prelude::*;

use super::{Alphabet, SymbolRows, Vectors};
use crate::{Error, Place, Result};

impl Vectors {
    /// Packed bits, checked.
    pub fn from_packed(bytes: Vec<u8>, length: usize) -> Result<Self> {
        let vectors = Self::new(bytes, length, Alphabet::Bits)?;
        match vectors.first_with_padding() {
            None => Ok(vectors),
            Some(row) => Err(Error::input(format!("a bit past the length of {length} is set"))
                .at(Place::Row(row + 1))),
        }
    }

    /// Each character is a position. Words of only `0` and `1` are bits; others may be ragged.
    pub fn from_words(words: &[&str]) -> Result<Self> {
        if words.iter().all(|word| word.bytes().all(|letter| matches!(letter, b'0' | b'1'))) {
            let bits = |word: &&str| word.bytes().map(|digit| digit - b'0').collect();
            return Self::from_codes(words.iter().map(bits), Alphabet::Bits);
        }
        let mut rows = SymbolRows::new(words[0].chars().count(), 0);
        for (word, row) in words.iter().zip(1..) {
            if word.is_empty() {
                return Err(Error::input("the row is empty").at(Place::Row(row)));
            }
            word.chars()
                .try_for_each(|letter| rows.push(letter, || Ok(true)))
                .map_err(Error::input)?;
            rows.end_row(word.chars().count());
        }
        SymbolRows::into_vectors(vec![rows], false, &|letter| letter)
    }

    /// One code of `alphabet` for each position.
    pub fn from_codes(rows: impl Iterator<Item = Vec<u8>>, alphabet: Alphabet) -> Result<Self> {
        let (mut bytes, mut first_length) = (Vec::new(), None);
        for (codes, row) in rows.zip(1..) {
            let length = *first_length.get_or_insert(codes.len());
            if codes.is_empty() || codes.len() != length {
                let cause = match codes.len() {
                    0 => "the row is empty".into(),
                    own => format!("the row has {own} positions, but the first has {length}"),
                };
                return Err(Error::input(cause).at(Place::Row(row)));
            }
            alphabet.pack(&codes, &mut bytes);
        }
        Self::new(bytes, first_length.unwrap_or(0), alphabet)
    }

    /// The first row with a bit set past its length.
    pub fn first_with_padding(&self) -> Option<usize> {
        const PIECE_ROWS: usize = 1 << 14;
        let stride = self.stride();
        let padding = (1u8 << (stride * 8 - self.length() * self.symbol_bits())) - 1;
        if padding == 0 {
            return None;
        }
        self.bytes().par_chunks(PIECE_ROWS * stride).enumerate().find_map_first(|(piece, rows)| {
            let row = rows.chunks_exact(stride).position(|row| row[stride - 1] & padding != 0)?;
            Some(piece * PIECE_ROWS + row)
        })
    }
}
