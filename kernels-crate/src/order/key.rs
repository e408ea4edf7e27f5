//! Keys of 256 bits that order rows of any length, and nearly always decide alone.
//!
//! A row of up to two chunks is its own key. Each half of a longer row's key says where the row
//! next leaves a reference row, and has the 96 bits after that. So bits that most rows share take
//! no room in a key, be they a long prefix or the zeros of sparse rows.

use super::Selection;
use crate::rows::{CHUNK_BITS, Rows};

const WINDOW_BITS: u32 = 96;

/// A row with its key.
#[derive(Clone, Copy)]
pub struct Keyed {
    pub row: u32,
    pub leading: u128,
    pub trailing: u128,
}

/// Makes and compares the keys of some rows.
#[derive(Clone, Copy)]
pub struct Keys {
    rows: Rows,
    /// Each bit of the reference row is that of most of these.
    voters: [u32; 3],
}

impl Keys {
    /// Keys that suit the rows of a selection, which is not empty.
    #[inline(always)]
    pub fn new(rows: Rows, typical: Selection) -> Self {
        let voter = |quarters| typical.get(typical.count / 4 * quarters);
        Self { rows, voters: if rows.width > 2 { [voter(1), voter(2), voter(3)] } else { [0; 3] } }
    }

    #[inline(always)]
    pub fn of(self, row: u32) -> Keyed {
        if self.rows.width <= 2 {
            return Keyed { row, leading: self.chunk(row, 0), trailing: self.chunk(row, 1) };
        }
        let leading = self.fork(row, 0);
        Keyed { row, leading, trailing: self.fork(row, self.end_of(leading)) }
    }

    /// Whether another row comes before `own`. Its parts are fetched only as far as needed.
    #[inline(always)]
    pub fn is_before(
        self,
        own: Keyed,
        leading: u128,
        trailing: impl Fn() -> u128,
        row: impl Fn() -> u32,
    ) -> bool {
        if leading != own.leading {
            return leading < own.leading;
        }
        let trailing = trailing();
        if trailing != own.trailing {
            return trailing < own.trailing;
        }
        let row = row();
        row != own.row && self.rows.first_difference(own.row, row, self.end_of(trailing)).1
    }

    /// Half a key, for the bits from `start` on.
    ///
    /// Rows below the reference sort by where they leave it, and rows above it by the reverse. So
    /// the fork is that bit for the former, and counts on backwards for the latter.
    #[inline(always)]
    fn fork(self, row: u32, start: u32) -> u128 {
        let mut unseen = u128::MAX >> (start % CHUNK_BITS);
        for index in start / CHUNK_BITS..self.rows.width {
            let chunk = self.rows.row(row).load(index);
            let vote = |voter: usize| self.rows.row(self.voters[voter]).load(index);
            let (a, b, c) = (vote(0), vote(1), vote(2));
            let changed = (chunk ^ (a & b | c & (a | b))) & unseen;
            if changed != 0 {
                let skipped = changed.leading_zeros();
                let (bit, from_fork) = (index * CHUNK_BITS + skipped, chunk << skipped);
                let fork = if from_fork >> 127 == 1 { 2 * self.bits() - bit } else { bit };
                let window = from_fork << 1 | self.chunk(row, index + 1) >> (127 - skipped);
                return u128::from(fork) << WINDOW_BITS | window >> (CHUNK_BITS - WINDOW_BITS);
            }
            unseen = u128::MAX;
        }
        u128::from(self.bits()) << WINDOW_BITS
    }

    /// The first bit that half a key does not tell of.
    #[inline(always)]
    fn end_of(self, half: u128) -> u32 {
        let fork = (half >> WINDOW_BITS) as u32;
        fork.min(2 * self.bits() - fork) + 1 + WINDOW_BITS
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.rows.width * CHUNK_BITS
    }

    #[inline(always)]
    fn chunk(self, row: u32, index: u32) -> u128 {
        if index < self.rows.width { self.rows.row(row).load(index) } else { 0 }
    }
}
