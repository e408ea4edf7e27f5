//! A lock-free hash table that brings equal items together. A hash only groups: the bits decide.
//!
//! A table starts with 0xff in every byte.

use super::pack;
use crate::device::GlobalMut;

/// A slot that nobody has taken.
const EMPTY: u32 = u32::MAX;

/// Slots for each item, so that a table is at most half full.
pub const SLOTS_PER_ITEM: u32 = 2;

/// Adds a chunk to a hash.
#[inline(always)]
pub fn mix(hash: u64, chunk: u128) -> u64 {
    // Both halves of the product, so that a high bit of the input reaches low bits too.
    let step = |hash: u64, word: u64| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    step(step(hash, chunk as u64), (chunk >> 64) as u64)
}

/// The hash of one chunk of a row. A row's hash is the exclusive or of these, in any order.
#[inline(always)]
pub fn of_chunk(seed: u32, index: u32, chunk: u128) -> u64 {
    mix(pack::pair(index + 1, seed).wrapping_mul(0xa076_1d64_78bd_642f), chunk)
}

/// A number below `count` that depends on all the bits of a hash.
#[inline(always)]
pub fn bucket(hash: u64, count: u32) -> u32 {
    let spread = hash.wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32;
    ((spread * u64::from(count)) >> 32) as u32
}

/// A table of items with numbers below some count.
///
/// The bits of a slot that the number leaves free hold a tag from the item's hash, so that other
/// items are passed over without reading them.
#[derive(Clone, Copy)]
pub struct Table {
    slots: GlobalMut<u32>,
    size: u32,
    item_bits: u32,
}

impl Table {
    /// [`SLOTS_PER_ITEM`] slots for each of the `items` items, of which there is at least one.
    #[inline(always)]
    pub fn new(slots: GlobalMut<u32>, items: u32) -> Self {
        Self { slots, size: items * SLOTS_PER_ITEM, item_bits: u32::MAX >> items.leading_zeros() }
    }

    /// Where the search for a hash starts.
    #[inline(always)]
    pub fn first_slot(self, hash: u64) -> u32 {
        bucket(hash, self.size)
    }

    /// Where a search goes on.
    #[inline(always)]
    pub fn next_slot(self, slot: u32) -> u32 {
        if slot + 1 == self.size { 0 } else { slot + 1 }
    }

    /// From `slot` on, finds an item with the same tag as this one, or takes a free slot.
    /// Returns the slot and the item in it.
    #[inline(always)]
    pub fn seek(self, mut slot: u32, hash: u64, item: u32) -> (u32, u32) {
        let entry = self.entry(hash, item);
        loop {
            // A load first, or all the repeats of one item would queue for one slot.
            let mut found = self.slots.atomic_load(slot);
            if found == EMPTY {
                found = self.slots.atomic_cas(slot, EMPTY, entry);
            }
            if found == EMPTY {
                return (slot, item);
            }
            if found ^ entry <= self.item_bits {
                return (slot, found & self.item_bits);
            }
            slot = self.next_slot(slot);
        }
    }

    /// Puts an item in the slot that it found, if its number is the lower.
    #[inline(always)]
    pub fn keep_lower(self, slot: u32, hash: u64, item: u32) {
        self.slots.atomic_min(slot, self.entry(hash, item));
    }

    /// The item in a slot, in a kernel after the one that filled the table.
    #[inline(always)]
    pub fn item(self, slot: u32) -> u32 {
        self.slots.load(slot) & self.item_bits
    }

    #[inline(always)]
    fn entry(self, hash: u64, item: u32) -> u32 {
        hash as u32 & !self.item_bits | item
    }
}
