//! Vectors as the device holds them.
//!
//! A row is a run of 128-bit chunks, each of which a thread loads with one instruction. Bit 0 of
//! the row is the top bit of its first chunk and the padding is zero, so comparing chunks as
//! numbers gives lexicographic order.

use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::grid;
use crate::primitives::team::Team;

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

    /// The sum of `measure` over the chunks of the exclusive or of two rows. The whole warp must
    /// call this; a lane that gives one row twice reads nothing and gets 0.
    #[inline(always)]
    pub fn compare_by_teams(self, a: u32, b: u32, measure: impl Fn(u128) -> u32) -> u32 {
        let team = Team::for_width(self.width);
        let measure_share = |[a, b]: [u32; 2]| {
            let mut sum = 0;
            for chunk in team.share(0, if a == b { 0 } else { self.width }) {
                sum += measure(self.row(a).load(chunk) ^ self.row(b).load(chunk));
            }
            [sum]
        };
        team.serve([a, b], measure_share, u32::wrapping_add)[0]
    }
}

/// Bits `32 * index` to `32 * index + 31` of a row.
#[inline(always)]
fn half_word(row: Global<u128>, index: u32) -> u32 {
    // A chunk is little-endian, so its first 32 bits are its last in memory.
    row.cast::<u32>().load(index ^ 3)
}

/// The symbol of 1, 2, 4 or 8 `bits` that starts at bit `start` of a row.
#[inline(always)]
pub fn symbol(row: Global<u128>, start: u32, bits: u32) -> u32 {
    half_word(row, start / 32) << (start % 32) >> (32 - bits)
}

/// Reads a row from its start, a few bits at a time. Bits past its end are zero.
pub struct Digits {
    row: Global<u128>,
    half_words: u32,
    loaded: u32,
    /// The next `buffered` bits, at the top.
    buffer: u64,
    buffered: u32,
}

impl Digits {
    /// The digits of one of these rows.
    #[inline(always)]
    pub fn of(rows: Rows, row: u32) -> Self {
        Self { row: rows.row(row), half_words: rows.width * 4, loaded: 0, buffer: 0, buffered: 0 }
    }

    /// The next 1 to 8 `bits`.
    #[inline(always)]
    pub fn take(&mut self, bits: u32) -> u32 {
        if self.buffered < bits {
            if self.loaded < self.half_words {
                self.buffer |= u64::from(half_word(self.row, self.loaded)) << (32 - self.buffered);
            }
            (self.loaded, self.buffered) = (self.loaded + 1, self.buffered + 32);
        }
        let digit = (self.buffer >> (64 - bits)) as u32;
        (self.buffer, self.buffered) = (self.buffer << bits, self.buffered - bits);
        digit
    }
}

/// Bits `64 * index` to `64 * index + 63` of a row.
#[inline(always)]
pub fn word(row: Global<u128>, index: u32) -> u64 {
    row.cast::<u64>().load(index ^ 1)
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
