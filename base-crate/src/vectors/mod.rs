//! Packed vectors: what every reader and sampler makes, and every engine takes.

mod alphabet;
mod convert;
mod source;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub use alphabet::{Alphabet, MAX_SYMBOLS};
pub use source::{Recipe, RowSource, Sampler};

use crate::{Error, Result};

/// The most positions that a vector may have.
pub const MAX_LENGTH: usize = 1 << 24;
/// The most rows in one input, and the most samples. Row numbers are 32 bits wide.
pub const MAX_ROWS: usize = 4_000_000_000;

/// Rows of equal length, packed as `numpy.packbits` packs them: position 0 in the highest bits of
/// the first byte, and each row padded with zeros to whole bytes. Comparing rows as bytes is
/// therefore comparing them lexicographically. A clone shares the bytes.
#[derive(Clone)]
pub struct Vectors {
    storage: Arc<dyn AsRef<[u8]> + Send + Sync>,
    range: Range<usize>,
    length: usize,
    alphabet: Alphabet,
}

impl Vectors {
    /// The caller vouches that padding bits are zero and that all codes are in the alphabet.
    /// `length` may be 0 only where there are no rows.
    pub fn new(bytes: Vec<u8>, length: usize, alphabet: Alphabet) -> Result<Self> {
        let range = 0..bytes.len();
        Self::within(bytes, range, length, alphabet)
    }

    /// As [`Self::new`], for rows that are a part of some storage, such as a mapped file.
    pub fn within(
        storage: impl AsRef<[u8]> + Send + Sync + 'static,
        range: Range<usize>,
        length: usize,
        alphabet: Alphabet,
    ) -> Result<Self> {
        Self::check_limits(0, length)?;
        let (bytes, stride) = (range.len(), alphabet.stride(length));
        if !bytes.is_multiple_of(stride) {
            let cause = format!("{bytes} bytes are not whole rows of {length} positions");
            return Err(Error::input(cause));
        }
        let vectors = Self { storage: Arc::new(storage), range, length, alphabet };
        Self::check_limits(vectors.len(), length)?;
        Ok(vectors)
    }

    pub fn check_limits(rows: usize, length: usize) -> Result<()> {
        if length > MAX_LENGTH {
            let cause = format!("vectors of {length} positions are past the limit of {MAX_LENGTH}");
            return Err(Error::input(cause));
        }
        if rows > MAX_ROWS {
            return Err(Error::input(format!("{rows} rows are past the limit of {MAX_ROWS}")));
        }
        Ok(())
    }

    /// Other rows of the same length and alphabet.
    pub fn with_rows(&self, bytes: Vec<u8>) -> Result<Self> {
        Self::new(bytes, self.length, self.alphabet.clone())
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.range.len().checked_div(self.stride()).unwrap_or(0)
    }

    pub fn is_empty(&self) -> bool {
        self.range.is_empty()
    }

    /// The number of positions in a row.
    pub fn length(&self) -> usize {
        self.length
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn symbol_bits(&self) -> usize {
        self.alphabet.symbol_bits()
    }

    /// The number of bytes in a row.
    #[inline]
    pub fn stride(&self) -> usize {
        self.alphabet.stride(self.length)
    }

    /// All rows, one after another. This is a virtual call: take it once, outside hot loops.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &(*self.storage).as_ref()[self.range.clone()]
    }

    #[inline]
    pub fn row(&self, index: usize) -> &[u8] {
        &self.bytes()[index * self.stride()..][..self.stride()]
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, u8> {
        self.bytes().chunks_exact(self.stride().max(1))
    }

    /// The code at one position of one row; for bits, the bit.
    #[inline]
    pub fn code(&self, index: usize, position: usize) -> u8 {
        self.alphabet.code(self.row(index), position)
    }

    pub fn text(&self, index: usize) -> String {
        let mut text = String::new();
        self.alphabet.spell(self.row(index), self.length, &mut text);
        text
    }
}

impl PartialEq for Vectors {
    fn eq(&self, other: &Self) -> bool {
        (self.length, &self.alphabet, self.bytes())
            == (other.length, &other.alphabet, other.bytes())
    }
}

impl Eq for Vectors {}

impl fmt::Debug for Vectors {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first: Vec<String> = (0..self.len().min(8)).map(|index| self.text(index)).collect();
        write!(formatter, "{} vectors of length {}, from {first:?}", self.len(), self.length)
    }
}
