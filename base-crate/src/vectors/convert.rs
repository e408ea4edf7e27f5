//! Vectors from a program's own data. Unlike files, it is taken literally: nothing is guessed.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{Alphabet, BLANK, MAX_SYMBOLS, Vectors};
use crate::{Error, Place, Result, memory};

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
        let mut letters: BTreeSet<char> = words.iter().flat_map(|word| word.chars()).collect();
        if letters.iter().all(|letter| matches!(letter, '0' | '1')) {
            let bits = |word: &&str| word.bytes().map(|digit| digit - b'0').collect();
            return Self::from_codes(words.iter().map(bits), Alphabet::Bits);
        }
        let lengths = words.iter().map(|word| word.chars().count());
        let longest = lengths.clone().max().unwrap_or(0);
        let is_ragged = lengths.min() != Some(longest) && letters.insert(BLANK);
        let letters = Vec::from_iter(letters);
        if letters.len() > MAX_SYMBOLS {
            let blank = usize::from(is_ragged);
            let (count, limit) = (letters.len() - blank, MAX_SYMBOLS - blank);
            return Err(Error::input(format!("{count} letters are past the limit of {limit}")));
        }
        let alphabet = Alphabet::Letters(letters.clone());
        Self::check_limits(words.len(), longest)?;
        memory::ensure_room(words.len().saturating_mul(alphabet.stride(longest)))?;
        let code = |letter| letters.partition_point(|&known| known < letter) as u8;
        let codes = |word: &&str| {
            let mut codes: Vec<u8> = word.chars().map(code).collect();
            if is_ragged && !codes.is_empty() {
                codes.resize(longest, 0);
            }
            codes
        };
        let vectors = Self::from_codes(words.iter().map(codes), alphabet)?;
        if is_ragged { vectors.into_ragged() } else { Ok(vectors) }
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
