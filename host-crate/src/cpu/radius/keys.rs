//! Hashes what the rows of a class must share, and drops rows that can have no partner.

use std::ops::Range;

use crate::cpu::buckets::CHUNK;
use crate::cpu::classes::Keyed;
use crate::cpu::rows::{mix, prefetch};
use crate::cpu::table::Table;
use crate::{Result, memory};

const ROWS_AHEAD: usize = 48;

#[derive(Clone, Copy)]
pub enum Key<'a> {
    /// A number for each row.
    Kinds(&'a [u32]),
    /// A mask for each word of a row.
    Positions(&'a [u64]),
}

impl Key<'_> {
    /// Replaces `keyed` by the items of some rows.
    pub fn hash(self, table: &Table<'_>, rows: Range<usize>, keyed: &mut Vec<Keyed>) {
        keyed.clear();
        let masks = match self {
            Self::Positions(masks) => masks,
            Self::Kinds(kinds) => {
                // An odd factor spreads the kinds, and merges none.
                let hash = |row: usize| kinds[row].wrapping_mul(0x9E37_79B1);
                return keyed.extend(rows.map(|row| Keyed { hash: hash(row), cell: row as u32 }));
            }
        };
        let first = masks.iter().position(|&mask| mask != 0).unwrap_or(0);
        let last = masks.iter().rposition(|&mask| mask != 0).unwrap_or(0);
        for (start, data) in table.pieces(rows) {
            let piece = Piece { start, data, words: table.words, first };
            // With a constant number of masks, the loop over them unrolls.
            match masks[first..=last] {
                [a] => piece.hash(&[a], keyed),
                [a, b] => piece.hash(&[a, b], keyed),
                [a, b, c] => piece.hash(&[a, b, c], keyed),
                ref more => piece.hash(more, keyed),
            }
        }
    }
}

/// Consecutive rows, from the row `start` on.
#[derive(Clone, Copy)]
struct Piece<'a> {
    start: u32,
    data: &'a [u64],
    words: usize,
    /// The word of the first mask.
    first: usize,
}

impl Piece<'_> {
    #[inline(always)]
    fn hash(self, masks: &[u64], keyed: &mut Vec<Keyed>) {
        let add = |hash: u64, (word, mask): (&u64, &u64)| {
            mix(hash ^ word & mask ^ 0x243F_6A88_85A3_08D3, 0x9E37_79B9_7F4A_7C15)
        };
        keyed.extend(self.data.chunks_exact(self.words).enumerate().map(|(nth, row)| {
            prefetch(row.as_ptr().wrapping_add(self.first + ROWS_AHEAD * self.words));
            let hash = row[self.first..][..masks.len()].iter().zip(masks).fold(0, add);
            Keyed { hash: (hash ^ hash >> 32) as u32, cell: self.start + nth as u32 }
        }));
    }
}

/// The hashes of the cells or of the queries, whichever are far fewer, as bits. Most rows of the
/// other side then need not be grouped at all.
pub struct Filter(Vec<u64>);

impl Filter {
    const BITS_PER_ROW: usize = 16;

    pub fn of_smaller_side(table: &Table<'_>, key: Key<'_>) -> Result<Option<Self>> {
        let [cells, queries] = table.sides();
        let smaller = if cells.len() < queries.len() { cells } else { queries };
        if 4 * smaller.len() > table.len() {
            return Ok(None);
        }
        let words = (smaller.len() * Self::BITS_PER_ROW).div_ceil(64).next_power_of_two();
        let (mut filter, mut keyed) = (Self(memory::zeroed(words)?), Vec::new());
        for start in smaller.clone().step_by(CHUNK) {
            key.hash(table, start..smaller.end.min(start + CHUNK), &mut keyed);
            for item in &keyed {
                let (word, bits) = filter.place(item.hash);
                filter.0[word] |= bits;
            }
        }
        Ok(Some(filter))
    }

    /// Two bits in one word let a quarter as many strangers pass as one bit would.
    #[inline(always)]
    fn place(&self, hash: u32) -> (usize, u64) {
        ((hash as usize / 64) & (self.0.len() - 1), 1 << (hash % 64) | 1 << (hash >> 26))
    }

    /// Every item is written and a count says which stay, so that no load waits for a branch.
    pub fn retain(&self, keyed: &mut Vec<Keyed>) {
        let (items, mut count) = (keyed.as_mut_slice(), 0);
        for index in 0..items.len() {
            let item = items[index];
            let (word, bits) = self.place(item.hash);
            items[count] = item;
            count += usize::from(self.0[word] & bits == bits);
        }
        keyed.truncate(count);
    }
}
