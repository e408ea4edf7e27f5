//! Vectors from a program's own data. Unlike files, it is taken literally: nothing is guessed.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{Alphabet, MAX_SYMBOLS, Vectors};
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

    /// Each character is a position. Words of only `0` and `1` are bits.
    pub fn from_words(words: &[&str]) -> Result<Self> {
        let letters: BTreeSet<char> = words.iter().flat_map(|word| word.chars()).collect();
        let (alphabet, letters) = match Vec::from_iter(letters) {
            letters if letters.iter().all(|letter| matches!(letter, '0' | '1')) => {
                (Alphabet::Bits, vec!['0', '1'])
            }
            letters if letters.len() <= MAX_SYMBOLS => {
                (Alphabet::Letters(letters.clone()), letters)
            }
            letters => {
                let cause =
                    format!("{} letters are past the limit of {MAX_SYMBOLS}", letters.len());
                return Err(Error::input(cause));
            }
        };
        let code = |letter| letters.partition_point(|&known| known < letter) as u8;
        Self::from_codes(words.iter().map(|word| word.chars().map(code).collect()), alphabet)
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

    /// The same rows in another alphabet, and which of them have a symbol that it lacks.
    pub fn in_alphabet(&self, alphabet: &Alphabet) -> Result<(Self, Vec<bool>)> {
        if alphabet == self.alphabet() {
            return Ok((self.clone(), Vec::new()));
        }
        let known = alphabet.names();
        let code =
            |name: &String| known.iter().position(|known| known == name).map(|code| code as u8);
        let codes: Vec<Option<u8>> = self.alphabet().names().iter().map(code).collect();
        let codes_of =
            |row| (0..self.length()).map(move |position| self.alphabet().code(row, position));
        let recoded = |row| codes_of(row).map(|own| codes[usize::from(own)]);
        let foreign = self.rows().map(|row| recoded(row).any(|code| code.is_none())).collect();
        let rows = self.rows().map(|row| recoded(row).map(Option::unwrap_or_default).collect());
        Ok((Self::from_codes(rows, alphabet.clone())?, foreign))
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
