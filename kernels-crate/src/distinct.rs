//! Removal of duplicate rows through a hash table, so that only distinct rows need sorting.

use crate::device::warp::{warp_match_any, warp_vote_any};
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::team::Team;
use crate::primitives::{grid, hash, pack, warp};
use crate::rows::Rows;

argument! {
    /// The distinct rows so far.
    pub struct RowSet {
        pub rows: Rows,
        /// [`hash::SLOTS_PER_ITEM`] slots for each row, at first empty.
        pub table: GlobalMut<u32>,
        /// The slot of each distinct row. The `known` ones keep their places; the others follow in
        /// no particular order.
        pub kept: GlobalMut<u32>,
        /// How many of the first rows are known to be distinct. They must be inserted first.
        pub known: u32,
        /// One number, at first zero: how many others are kept.
        pub added: GlobalMut<u32>,
    }
}

impl RowSet {
    #[inline(always)]
    fn table(self) -> hash::Table {
        hash::Table::new(self.table, self.rows.count)
    }
}

kernel! {
    /// Gives equal rows one slot. One thread for each of the rows `first..first + count`.
    pub struct InsertRows {
        pub set: RowSet,
        pub first: u32,
        pub count: u32,
        /// Whether a slot must end up with the lowest of its rows, and not just with any.
        pub keep_lowest: bool,
        /// Receives each row's slot, unless it is null.
        pub slots: GlobalMut<u32>,
    }
}

impl InsertRows {
    #[inline(always)]
    fn run(self) {
        let (set, table) = (self.set, self.set.table());
        for (offset, exists) in grid::warp_items(self.count) {
            let row = self.first + offset;
            let hash = self.hash(row, exists);
            let (slot, owner) = self.claim(hash, row, exists);
            let is_new = exists && owner == row;
            let place = set.known + warp::append(set.added, is_new && row >= set.known);
            if is_new {
                set.kept.store(if row < set.known { row } else { place }, slot);
            }
            if self.keep_lowest && warp_vote_any(exists && row < owner) {
                let peers = warp_match_any(if exists { slot } else { u32::MAX });
                if exists && row < owner && warp::rank_among(peers) == 0 {
                    table.keep_lower(slot, hash, row);
                }
            }
            if exists && !self.slots.is_null() {
                self.slots.store(row, slot);
            }
        }
    }

    #[inline(always)]
    fn hash(self, row: u32, exists: bool) -> u64 {
        let (rows, team) = (self.set.rows, Team::for_width(self.set.rows.width));
        let hash_share = |[row, width]: [u32; 2]| {
            let mut hash = 0;
            for chunk in team.share(0, width) {
                hash ^= hash::of_chunk(0, chunk, rows.row(row).load(chunk));
            }
            [hash as u32, (hash >> 32) as u32]
        };
        let width = if exists { rows.width } else { 0 };
        let [low, high] = team.serve([row, width], hash_share, |a, b| a ^ b);
        pack::pair(low, high)
    }

    /// The slot of the rows that equal this one, and a row that has been in it.
    #[inline(always)]
    fn claim(self, hash: u64, row: u32, mut seeking: bool) -> (u32, u32) {
        let table = self.set.table();
        let (mut slot, mut owner) = (table.first_slot(hash), row);
        loop {
            if seeking {
                (slot, owner) = table.seek(slot, hash, row);
            }
            let other = if seeking { owner } else { row };
            if !warp_vote_any(other != row) {
                return (slot, owner);
            }
            seeking = self.set.rows.compare_by_teams(row, other, |bits| u32::from(bits != 0)) != 0;
            if seeking {
                slot = table.next_slot(slot);
            }
        }
    }
}

kernel! {
    /// Replaces each kept slot by its row.
    pub struct ListKeptRows {
        pub set: RowSet,
        pub count: u32,
        /// Whether each slot receives its place among the kept, for [`Renumber`].
        pub number_slots: bool,
    }
}

impl ListKeptRows {
    fn run(self) {
        for place in grid::items(self.count) {
            let slot = self.set.kept.load(place);
            self.set.kept.store(place, self.set.table().item(slot));
            if self.number_slots {
                self.set.table.store(slot, place);
            }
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
