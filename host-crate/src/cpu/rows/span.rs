//! Compares, folds and hashes a run of bits in rows.

use std::ops::Range;

use super::{CACHE_LINE, Word};

#[inline(always)]
pub(super) fn load(word: &Word) -> u64 {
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
    pub(super) first: usize,
    pub(super) last: usize,
    first_mask: u64,
    /// Zero if the first word is also the last, so that no bit is taken twice.
    last_mask: u64,
}

impl Span {
    pub(super) fn new(bits: Range<usize>) -> Self {
        let (first, last) = (bits.start / 64, (bits.end - 1) / 64);
        let head = (u64::MAX >> (bits.start % 64)).to_be();
        let tail = (u64::MAX << (63 - (bits.end - 1) % 64)).to_be();
        let (first_mask, last_mask) = if first == last { (head & tail, 0) } else { (head, tail) };
        Self { first, last, first_mask, last_mask }
    }

    /// The same bits of a row that starts at the first word. `last` is given, so that it can be a
    /// constant.
    #[inline(always)]
    pub(super) fn rebased(self, last: usize) -> Self {
        Self { first: 0, last, ..self }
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
    fn distance(self, a: &[Word], b: &[Word], symbols: Symbols) -> u32 {
        self.differences(a, b, 0, |sum, difference| sum + symbols.nonzero(difference).count_ones())
    }

    /// Whether the distance is 1.
    #[inline(always)]
    pub fn differ_once(self, a: &[Word], b: &[Word], symbols: Symbols) -> bool {
        if self.last - self.first >= CACHE_LINE / size_of::<Word>() {
            return self.distance(a, b, symbols) == 1;
        }
        // The compiler would count a few words in wide masked loads, which reach beyond the row.
        let (once, twice) = self.differences(a, b, (0, 0), |(once, twice), difference| {
            let difference = symbols.nonzero(difference);
            (once | difference, twice | once & difference)
        });
        once.is_power_of_two() & (twice == 0)
    }

    /// All words XORed into one. Rows that differ in one symbol have folds that do too.
    #[inline(always)]
    pub fn fold(self, row: &[Word]) -> u64 {
        let (first, middle, last) = self.parts(row);
        middle.iter().fold(first ^ last, |fold, word| fold ^ load(word))
    }

    #[inline(always)]
    pub fn hash(self, row: &[Word]) -> u64 {
        let (first, mut middle, last) = self.parts(row);
        let mut sum = mix(first ^ SALTS[0], last ^ SALTS[1]);
        if middle.len() > 7 {
            let (stripes, rest) = middle.as_chunks();
            middle = rest;
            for stripes in stripes.chunks(SALTS.len() / 4) {
                let [a, b, c, d] = lane_sums(stripes);
                sum = mix(sum ^ a, b ^ SALTS[2]).wrapping_add(mix(c ^ SALTS[3], d ^ SALTS[4]));
            }
        }
        // One multiplication for every two words, none of which waits for another.
        let (pairs, odd) = middle.as_chunks();
        for ([a, b], salts) in pairs.iter().zip(SALTS[8..].as_chunks::<2>().0) {
            sum = sum.wrapping_add(mix(load(a) ^ salts[0], load(b) ^ salts[1]));
        }
        if let [word] = odd {
            sum = sum.wrapping_add(mix(load(word) ^ SALTS[5], SALTS[6]));
        }
        mix(sum, 0x9E37_79B9_7F4A_7C15)
    }
}

/// Numbers with no pattern, from which sparse rows could make equal sums.
const SALTS: [u64; 64] = {
    let (mut salts, mut index) = ([0; 64], 0);
    while index < salts.len() {
        let seed = mix(0x243F_6A88_85A3_08D3 + index as u64, 0x9E37_79B9_7F4A_7C15);
        salts[index] = mix(seed, seed ^ 0xA409_3822_299F_31D1);
        index += 1;
    }
    salts
};

#[inline(always)]
pub const fn mix(a: u64, b: u64) -> u64 {
    let product = a as u128 * b as u128;
    product as u64 ^ (product >> 64) as u64
}

/// Sums of salted words and of the products of their halves, which vector instructions can make.
#[inline(always)]
fn lane_sums(stripes: &[[Word; 4]]) -> [u64; 4] {
    let mut sums = [0u64; 4];
    for (stripe, salts) in stripes.iter().zip(SALTS.as_chunks::<4>().0) {
        for lane in 0..4 {
            let salted = load(&stripe[lane]) ^ salts[lane];
            let product = (salted & 0xFFFF_FFFF) * (salted >> 32);
            sums[lane] = sums[lane].wrapping_add(product).wrapping_add(salted);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_same_place_in_several_words_is_several_differences() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (symbol_bits, flips) in [1, 2, 4, 8].into_iter().flat_map(|it| [(it, 1), (it, 3)]) {
            let (span, symbols) = (Span::new(0..296), Symbols::new(symbol_bits));
            for _ in 0..500 {
                let a: [Word; 5] = std::array::from_fn(|_| rng.u64(..).to_ne_bytes());
                let mut b = a;
                // Byte 7 of the last word is outside the span.
                (0..flips).for_each(|_| b[rng.usize(..5)][7 * rng.usize(..2)] ^= 1 << rng.u8(..3));
                assert_eq!(span.differ_once(&a, &b, symbols), span.distance(&a, &b, symbols) == 1);
            }
        }
    }
}
