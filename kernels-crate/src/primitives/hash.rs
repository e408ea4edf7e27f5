//! A lock-free hash table that brings equal items together. A hash only groups: the bits decide.

use crate::device::GlobalMut;

/// A slot that nobody has taken. A table starts with every byte 0xff.
pub const EMPTY: u32 = u32::MAX;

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

/// A number below `count` that depends on all the bits of a hash.
#[inline(always)]
pub fn bucket(hash: u64, count: u32) -> u32 {
    let spread = hash.wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32;
    ((spread * u64::from(count)) >> 32) as u32
}

/// Finds the slot of an item that is the `same` as this one, or takes a free slot.
///
/// Returns the slot and the item in it. The table must have room.
#[inline(always)]
pub fn claim(
    table: GlobalMut<u32>,
    slots: u32,
    hash: u64,
    item: u32,
    same: impl Fn(u32) -> bool,
) -> (u32, u32) {
    let mut slot = bucket(hash, slots);
    loop {
        match table.atomic_cas(slot, EMPTY, item) {
            EMPTY => return (slot, item),
            owner if same(owner) => return (slot, owner),
            _ => slot = if slot + 1 == slots { 0 } else { slot + 1 },
        }
    }
}
