//! The address map.
//!
//! Every allocation and variable lies in the middle of a wide slot of its own, so an address that
//! strays from one still names it, and never lands in another.

use crate::syntax::Space;

/// The static shared memory of a block.
pub const MAX_SHARED_BYTES: usize = 48 << 10;

const ALLOCATION_BITS: u32 = 40;
/// Shared addresses fit in 32 bits, as on a GPU.
const VARIABLE_BITS: u32 = 20;
/// The allocations that one emulator can ever make.
pub const MAX_ALLOCATIONS: usize = (1 << (64 - ALLOCATION_BITS)) - 1;
pub const MAX_ALLOCATION_BYTES: u64 = 1 << (ALLOCATION_BITS - 1);
/// The shared variables of one kernel.
pub const MAX_VARIABLES: usize = (1 << (32 - VARIABLE_BITS)) - 1;
/// The kernel's parameters take the slot after the last variable.
pub const PARAMETERS: usize = MAX_VARIABLES;

const SHARED_WINDOW: u64 = 1 << 36;

fn slot_start(index: usize, bits: u32) -> u64 {
    ((index as u64 + 1) << bits) + (1 << (bits - 1))
}

/// The slot of an address, and the offset from its start. Both wrap around below zero.
#[inline(always)]
pub fn split(address: u64, bits: u32) -> (usize, u64) {
    let index = usize::try_from((address >> bits).wrapping_sub(1)).unwrap_or(usize::MAX);
    (index, (address & ((1 << bits) - 1)).wrapping_sub(1 << (bits - 1)))
}

pub fn allocation(index: usize) -> u64 {
    slot_start(index, ALLOCATION_BITS)
}

#[inline(always)]
pub fn split_allocation(address: u64) -> (usize, u64) {
    split(address, ALLOCATION_BITS)
}

pub fn variable(index: usize) -> u64 {
    slot_start(index, VARIABLE_BITS)
}

/// How many low bits of an address lie within the slot of an allocation, or of a variable.
#[inline(always)]
pub fn slot_bits(is_allocation: bool) -> u32 {
    if is_allocation { ALLOCATION_BITS } else { VARIABLE_BITS }
}

pub fn parameter(offset: usize) -> u64 {
    variable(PARAMETERS) + offset as u64
}

/// What turns an address in `space` into a generic one.
pub fn window(space: Space) -> u64 {
    if space == Space::Shared { SHARED_WINDOW } else { 0 }
}

/// The space that a generic address points into, and the address there.
#[inline(always)]
pub fn from_generic(address: u64) -> (Space, u64) {
    match address & !(SHARED_WINDOW - 1) {
        SHARED_WINDOW => (Space::Shared, address - SHARED_WINDOW),
        _ => (Space::Global, address),
    }
}
