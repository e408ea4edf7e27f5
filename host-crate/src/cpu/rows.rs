//! Packed rows read a machine word at a time, where they lie.

use std::cmp::Ordering;
use std::ops::Range;

use crate::Vectors;

pub type Word = [u8; 8];

const CACHE_LINE: usize = 64;
/// Past this many bytes of a row, the hardware's own prefetcher takes over.
const PREFETCHED_BYTES: usize = 512;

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
    pub fn packed(&self, row: u32) -> &'a [u8] {
        &self.bytes[row as usize * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn get(&self, row: u32) -> &[Word] {
        let (start, size) = (row as usize * self.stride, 8 * self.words());
        let bytes = match self.bytes.get(start..start + size) {
            Some(bytes) => bytes,
            None => &self.tail[start - self.tail_start..][..size],
        };
        bytes.as_chunks().0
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

    /// The order of two rows that agree before the word `from`.
    #[inline(always)]
    pub fn compare(&self, a: u32, b: u32, from: usize) -> Ordering {
        let word = self.common_words(a, b, from, self.whole.last);
        self.key(a, word).cmp(&self.key(b, word))
    }

    #[inline(always)]
    pub fn prefetch(&self, row: u32) {
        self.prefetch_from(row, 0);
    }

    #[inline(always)]
    pub fn prefetch_from(&self, row: u32, word: usize) {
        let start = self.bytes.as_ptr().wrapping_add(row as usize * self.stride + 8 * word);
        let last = (self.stride - 8 * word).min(PREFETCHED_BYTES) - 1;
        prefetch(start);
        if last >= CACHE_LINE {
            (1..=last / CACHE_LINE)
                .for_each(|line| prefetch(start.wrapping_add(line * CACHE_LINE)));
        }
        prefetch(start.wrapping_add(last));
    }

    #[inline(always)]
    pub fn prefetch_word(&self, row: u32, word: usize) {
        prefetch(self.bytes.as_ptr().wrapping_add(row as usize * self.stride + 8 * word));
    }
}

#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is only a hint. It reads nothing and cannot fault, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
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

#[inline(always)]
fn load(word: &Word) -> u64 {
    u64::from_ne_bytes(*word)
}

/// Where the symbols lie in a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Symbols {
    /// The highest bit of every symbol.
    pub high: u64,
}

impl Symbols {
    pub const BITS: Self = Self { high: u64::MAX };

    pub fn new(symbol_bits: usize) -> Self {
        Self { high: (u64::MAX / ((1 << symbol_bits) - 1)) << (symbol_bits - 1) }
    }

    /// One bit for each symbol that is not zero: adding all ones to its low bits carries upwards.
    #[inline(always)]
    pub fn nonzero(self, word: u64) -> u64 {
        (((word & !self.high) + !self.high) | word) & self.high
    }

    /// All the bits of each symbol that is not zero.
    pub fn whole_nonzero(self, word: u64) -> u64 {
        let highs = self.nonzero(word);
        (highs - (highs >> self.high.trailing_zeros())) | highs
    }
}

/// A run of bits in a row: a masked first word, whole words, and a masked last word.
#[derive(Clone, Copy)]
pub struct Span {
    first: usize,
    last: usize,
    first_mask: u64,
    /// Zero if the first word is also the last, so that no bit is taken twice.
    last_mask: u64,
}

impl Span {
    fn new(bits: Range<usize>) -> Self {
        let (first, last) = (bits.start / 64, (bits.end - 1) / 64);
        let head = (u64::MAX >> (bits.start % 64)).to_be();
        let tail = (u64::MAX << (63 - (bits.end - 1) % 64)).to_be();
        let (first_mask, last_mask) = if first == last { (head & tail, 0) } else { (head, tail) };
        Self { first, last, first_mask, last_mask }
    }

    /// Calls `work` with this span. If it is short, its size is a constant there, so
    /// that the loops over its words vanish. Mark `work` and what it calls `#[inline(always)]`.
    #[inline(always)]
    pub fn unrolled(self, mut work: impl FnMut(Self)) {
        let with_more = |words| Self { last: self.first + words, ..self };
        match self.last - self.first {
            0 => work(with_more(0)),
            1 => work(with_more(1)),
            2 => work(with_more(2)),
            3 => work(with_more(3)),
            4 => work(with_more(4)),
            _ => work(self),
        }
    }

    pub fn words(self) -> Range<usize> {
        self.first..self.last + 1
    }

    /// The span's bits in one of its words, in memory order.
    #[inline(always)]
    pub fn mask(self, word: usize) -> u64 {
        match word {
            _ if word == self.first => self.first_mask,
            _ if word == self.last => self.last_mask,
            _ => u64::MAX,
        }
    }

    #[inline(always)]
    fn parts(self, row: &[Word]) -> (u64, &[Word], u64) {
        let more = self.last - self.first;
        let words = &row[self.first..][..=more];
        let middle = words.get(1..more).unwrap_or(&[]);
        (load(&words[0]) & self.first_mask, middle, load(&words[more]) & self.last_mask)
    }

    #[inline(always)]
    fn differences<T>(self, a: &[Word], b: &[Word], start: T, add: impl Fn(T, u64) -> T) -> T {
        let (a, b) = (self.parts(a), self.parts(b));
        let ends = add(add(start, a.0 ^ b.0), a.2 ^ b.2);
        a.1.iter().zip(b.1).fold(ends, |sum, (a, b)| add(sum, load(a) ^ load(b)))
    }

    #[inline(always)]
    pub fn equal(self, a: &[Word], b: &[Word]) -> bool {
        self.differences(a, b, 0, |any, difference| any | difference) == 0
    }

    /// The Hamming distance, in positions.
    #[inline(always)]
    pub fn distance(self, a: &[Word], b: &[Word], symbols: Symbols) -> u32 {
        self.differences(a, b, 0, |sum, difference| sum + symbols.nonzero(difference).count_ones())
    }

    /// All words XORed into one. Rows that differ in one symbol have folds that do too.
    #[inline(always)]
    pub fn fold(self, row: &[Word]) -> u64 {
        let (first, middle, last) = self.parts(row);
        middle.iter().fold(first ^ last, |fold, word| fold ^ load(word))
    }

    /// One multiplication for every two words, none of which waits for another.
    #[inline(always)]
    pub fn hash(self, row: &[Word]) -> u64 {
        const SALTS: [u64; 3] =
            [0x243F_6A88_85A3_08D3, 0xA409_3822_299F_31D1, 0x9E37_79B9_7F4A_7C15];
        let mix = |a: u64, b: u64| {
            let product = u128::from(a) * u128::from(b);
            product as u64 ^ (product >> 64) as u64
        };
        let (first, middle, last) = self.parts(row);
        let mut salt = SALTS[0];
        let mut sum = 0u64;
        let mut add = |a: u64, b: u64| {
            sum = sum.wrapping_add(mix(a ^ salt, b ^ salt.rotate_left(29) ^ SALTS[1]));
            salt = salt.wrapping_add(SALTS[2]);
        };
        add(first, last);
        let (pairs, odd) = middle.as_chunks();
        for [a, b] in pairs {
            add(load(a), load(b));
        }
        if let [word] = odd {
            add(load(word), 0);
        }
        mix(sum, SALTS[2])
    }
}
