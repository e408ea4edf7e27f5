//! Vectors as the device holds them.
//!
//! A row is a run of 128-bit chunks, each of which a thread loads with one instruction. Bit 0 of
//! the row is the top bit of its first chunk and the padding is zero, so comparing chunks as
//! numbers gives lexicographic order.

use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::grid;

/// Bits in a chunk.
pub const CHUNK_BITS: u32 = 128;

argument! {
    /// Rows that a kernel reads.
    pub struct Rows {
        pub chunks: Global<u128>,
        pub count: u32,
        /// Chunks in a row.
        pub width: u32,
    }
}

argument! {
    /// Rows that a kernel writes. It must write every chunk of each.
    pub struct RowsMut {
        pub chunks: GlobalMut<u128>,
        pub count: u32,
        /// Chunks in a row.
        pub width: u32,
    }
}

impl Rows {
    /// The chunks of one row.
    #[inline(always)]
    pub fn row(self, index: u32) -> Global<u128> {
        self.chunks.offset(u64::from(index) * u64::from(self.width))
    }

    /// The first bit in which two distinct rows differ, and whether it is set in row `a`.
    /// They are known to agree before bit `agreed`.
    #[inline(always)]
    pub fn first_difference(self, a: u32, b: u32, agreed: u32) -> (u32, bool) {
        let mut chunk = agreed / CHUNK_BITS;
        loop {
            let (a, b) = (self.row(a).load(chunk), self.row(b).load(chunk));
            if a != b {
                return (chunk * CHUNK_BITS + (a ^ b).leading_zeros(), a > b);
            }
            chunk += 1;
        }
    }
}

/// The `bits` (1 to 8) bits of a row from bit `start` on. Those past its `width` chunks are zero.
#[inline(always)]
pub fn digit(row: Global<u128>, width: u32, start: u32, bits: u32) -> u32 {
    // A chunk is little-endian, so its first 32 bits are its last word in memory.
    let word = |index: u32| row.cast::<u32>().load(index ^ 3);
    let (index, skipped) = (start / 32, start % 32);
    let mut window = word(index) << skipped;
    if skipped + bits > 32 && index + 1 < width * 4 {
        window |= word(index + 1) >> (32 - skipped);
    }
    window >> (32 - bits)
}

/// Bits `64 * index` to `64 * index + 63` of a row.
#[inline(always)]
pub fn word(row: Global<u128>, index: u32) -> u64 {
    row.cast::<u64>().load(index ^ 1)
}

/// The 64 bits of a row from bit `start` on. Those past its `width` chunks are zero.
#[inline(always)]
pub fn window(row: Global<u128>, width: u32, start: u32) -> u64 {
    let word = |index| if index < width * 2 { word(row, index) } else { 0 };
    let both = u128::from(word(start / 64)) << 64 | u128::from(word(start / 64 + 1));
    (both << (start % 64) >> 64) as u64
}

argument! {
    /// How a row divides into symbols.
    pub struct Symbols {
        /// The first bit of each symbol of a word.
        firsts: u64,
        /// Bits in a symbol: 1, 2, 4 or 8.
        pub bits: u32,
    }
}

impl Symbols {
    /// Symbols of 1, 2, 4 or 8 bits.
    pub fn new(bits: u32) -> Self {
        Self { firsts: (u64::MAX / ((1 << bits) - 1)) << (bits - 1), bits }
    }

    /// The first bit of each symbol that is not zero.
    #[inline(always)]
    pub fn nonzero(self, word: u64) -> u64 {
        // The sum carries into a symbol's first bit if any of its other bits is set.
        (((word & !self.firsts) + !self.firsts) | word) & self.firsts
    }

    /// As [`Self::nonzero`], for a chunk.
    #[inline(always)]
    pub fn nonzero_in_chunk(self, chunk: u128) -> u128 {
        u128::from(self.nonzero((chunk >> 64) as u64)) << 64
            | u128::from(self.nonzero(chunk as u64))
    }
}

impl RowsMut {
    /// The chunks of one row.
    #[inline(always)]
    pub fn row(self, index: u32) -> GlobalMut<u128> {
        self.chunks.offset(u64::from(index) * u64::from(self.width))
    }
}

kernel! {
    /// Copies the `chosen` rows, in that order. A team of `1 << team_bits` threads copies each.
    pub struct GatherRows {
        pub from: Rows,
        pub chosen: Global<u32>,
        pub to: RowsMut,
        pub team_bits: u32,
    }
}

impl GatherRows {
    fn run(self) {
        let team = 1 << self.team_bits;
        for thread in grid::items(self.to.count << self.team_bits) {
            let row = thread >> self.team_bits;
            let (from, to) = (self.from.row(self.chosen.load(row)), self.to.row(row));
            for chunk in grid::strided(thread & (team - 1), self.to.width, team) {
                to.store(chunk, from.load(chunk));
            }
        }
    }
}
