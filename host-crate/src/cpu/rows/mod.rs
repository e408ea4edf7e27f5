//! Packed rows read a machine word at a time, where they lie.

mod span;
mod view;

pub use cellgraph_base::simd::{prefetch, prefetch_far};
pub use span::{Span, Symbols, mix};
pub use view::{BURST, REST_AHEAD, View};

use std::ops::Range;

use crate::Vectors;

pub type Word = [u8; 8];

pub const CACHE_LINE: usize = 64;

/// Rows as whole words. A row's last word runs on into the next row, so everything reads rows
/// through a [`Span`] or through the methods here, which mask that part off.
pub struct Rows<'a> {
    bytes: &'a [u8],
    stride: usize,
    /// A padded copy of the last rows, whose words would run past the end of `bytes`.
    tail: Vec<u8>,
    tail_start: usize,
    whole: Span,
    symbol_bits: usize,
    symbols: Symbols,
}

impl<'a> Rows<'a> {
    pub fn of(vectors: &'a Vectors) -> Self {
        Self::new(vectors.bytes(), vectors.length(), vectors.symbol_bits())
    }

    pub fn new(bytes: &'a [u8], length: usize, symbol_bits: usize) -> Self {
        let bits = length.max(1) * symbol_bits;
        let whole = Span::new(0..bits);
        let tail_start = bytes.len().saturating_sub(8 * (whole.last + 1));
        let tail = [&bytes[tail_start..], &[0; 8]].concat();
        let symbols = Symbols::new(symbol_bits);
        Self { bytes, stride: bits.div_ceil(8), tail, tail_start, whole, symbol_bits, symbols }
    }

    pub fn len(&self) -> usize {
        self.bytes.len() / self.stride
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    /// The number of words in a row.
    pub fn words(&self) -> usize {
        self.whole.last + 1
    }

    pub fn symbols(&self) -> Symbols {
        self.symbols
    }

    pub fn symbol_bits(&self) -> usize {
        self.symbol_bits
    }

    pub fn whole(&self) -> Span {
        self.whole
    }

    pub fn span(&self, positions: &Range<usize>) -> Span {
        Span::new(positions.start * self.symbol_bits..positions.end * self.symbol_bits)
    }

    #[inline(always)]
    pub fn get(&self, row: u32) -> &[Word] {
        let (start, size) = (row as usize * self.stride, 8 * self.words());
        let bytes = match self.bytes.get(start..start + size) {
            Some(bytes) => bytes,
            None => &self.last_row(row)[..size],
        };
        bytes.as_chunks().0
    }

    /// From the start of a row whose last word would run past the end.
    #[cold]
    fn last_row(&self, row: u32) -> &[u8] {
        &self.tail[row as usize * self.stride - self.tail_start..]
    }

    /// One word of a row as a number that sorts as the row does.
    #[inline(always)]
    pub fn key(&self, row: u32, word: usize) -> u64 {
        (u64::from_ne_bytes(self.get(row)[word]) & self.whole.mask(word)).to_be()
    }

    /// The first word from `from` on in which the rows differ, or `until` if none before it does.
    #[inline(always)]
    pub fn common_words(&self, a: u32, b: u32, from: usize, until: usize) -> usize {
        let pairs = self.get(a)[from..until].iter().zip(&self.get(b)[from..until]);
        let common = from + pairs.take_while(|(a, b)| a == b).count();
        let only_in_overrun =
            common == self.whole.last && self.key(a, common) == self.key(b, common);
        if only_in_overrun { until } else { common }
    }

    /// Copies some rows side by side.
    pub fn gather(&self, numbers: &[u32], target: &mut [u8]) {
        let mut targets = target.chunks_exact_mut(self.stride);
        let rows = self.view(self.whole, self.whole.last);
        rows.for_each_fetched(numbers, 0..numbers.len(), |row| {
            copy_row(rows.packed(row), targets.next().expect("there is room for every row"));
        });
    }
}

/// Copies a row. A short one takes two moves of a fixed size, which may overlap, and no call.
#[inline(always)]
pub fn copy_row(row: &[u8], target: &mut [u8]) {
    #[inline(always)]
    fn ends<const SIZE: usize>(row: &[u8], target: &mut [u8]) {
        let last = row.len() - SIZE;
        target[..SIZE].copy_from_slice(&row[..SIZE]);
        target[last..][..SIZE].copy_from_slice(&row[last..][..SIZE]);
    }
    match row.len() {
        4..8 => ends::<4>(row, target),
        8..16 => ends::<8>(row, target),
        16..=32 => ends::<16>(row, target),
        33..=64 => ends::<32>(row, target),
        len => target[..len].copy_from_slice(row),
    }
}
