//! Removal of duplicate rows through a hash table, so that only distinct rows need sorting.

use crate::device::{Global, GlobalMut, kernel};
use crate::primitives::{grid, hash};
use crate::rows::Rows;

fn table(slots: GlobalMut<u32>, rows: u32) -> hash::Table {
    hash::Table::new(slots, rows * hash::SLOTS_PER_ITEM, rows)
}

kernel! {
    /// Gives equal rows one slot, which ends up holding the lowest of their numbers.
    pub struct InsertRows {
        pub rows: Rows,
        /// [`hash::SLOTS_PER_ITEM`] empty slots for each row.
        pub table: GlobalMut<u32>,
        /// Receives each row's slot.
        pub slots: GlobalMut<u32>,
    }
}

impl InsertRows {
    fn run(self) {
        let rows = self.rows;
        for item in grid::items(rows.count) {
            let row = rows.row(item);
            let hash = (0..rows.width).fold(0, |hash, chunk| hash::mix(hash, row.load(chunk)));
            let same =
                |other| (0..rows.width).all(|chunk| row.load(chunk) == rows.row(other).load(chunk));
            let table = table(self.table, rows.count);
            let (slot, owner) = table.claim(hash, item, same);
            if item < owner {
                table.keep_lower(slot, hash, item);
            }
            self.slots.store(item, slot);
        }
    }
}

kernel! {
    /// Flags the rows that repeat no earlier row.
    pub struct FlagFirstRows {
        pub table: GlobalMut<u32>,
        /// Holds each row's slot, and receives the number of the first row that equals it.
        pub firsts: GlobalMut<u32>,
        pub count: u32,
        pub flags: GlobalMut<u32>,
    }
}

impl FlagFirstRows {
    fn run(self) {
        for item in grid::items(self.count) {
            let first = table(self.table, self.count).item(self.firsts.load(item));
            self.firsts.store(item, first);
            self.flags.store(item, u32::from(first == item));
        }
    }
}

kernel! {
    /// Replaces each number by its entry in a table.
    pub struct Renumber {
        pub numbers: GlobalMut<u32>,
        pub count: u32,
        pub table: Global<u32>,
    }
}

impl Renumber {
    fn run(self) {
        for item in grid::items(self.count) {
            self.numbers.store(item, self.table.load(self.numbers.load(item)));
        }
    }
}
