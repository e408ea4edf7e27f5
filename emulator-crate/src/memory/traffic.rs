//! What a warp's access costs in sectors of global memory and in passes over shared memory.

use crate::lanes::{Mask, Row, WARP_SIZE, lanes};

pub const SECTOR_BYTES: u64 = 32;
const BANKS: usize = 32;
const BANK_BYTES: usize = 4;

/// The sectors that a range of bytes lies in.
pub fn sectors_spanned(address: u64, bytes: usize) -> u64 {
    if bytes == 0 { 0 } else { (address % SECTOR_BYTES + bytes as u64).div_ceil(SECTOR_BYTES) }
}

/// The distinct sectors that the active lanes address. An aligned access lies in one.
#[inline(always)]
pub fn sectors(addresses: &Row, active: Mask) -> u64 {
    let mut seen = [u64::MAX; WARP_SIZE];
    let (mut count, mut previous, mut highest) = (0, u64::MAX, 0);
    for lane in lanes(active) {
        let sector = addresses.0[lane] / SECTOR_BYTES;
        let is_new = sector > highest
            || sector != previous && !seen.iter().fold(false, |any, &old| any | (old == sector));
        seen[lane] = sector;
        count += u64::from(is_new);
        (previous, highest) = (sector, highest.max(sector));
    }
    count
}

/// The passes beyond the first that the banks need. Lanes that want one word share a pass.
///
/// Accesses of 8 and 16 bytes are served by half and quarter warps.
#[inline(always)]
pub fn bank_conflicts(addresses: &Row, active: Mask, bytes: usize) -> u64 {
    let shift = bytes.max(BANK_BYTES).trailing_zeros();
    let together = (BANKS * BANK_BYTES) >> shift;
    let mut conflicts = 0;
    for first in (0..WARP_SIZE).step_by(together) {
        let served = active & (Mask::MAX >> (WARP_SIZE - together)) << first;
        let word = |lane: usize| addresses.0[lane] >> shift;
        // For each bank, one lane for each distinct word that is wanted of it.
        let mut wanted: [Mask; BANKS] = [0; BANKS];
        let mut passes = 1;
        for lane in lanes(served) {
            let bank = &mut wanted[word(lane) as usize & (together - 1) & (BANKS - 1)];
            if lanes(*bank).all(|other| word(other) != word(lane)) {
                *bank |= 1 << lane;
                passes = passes.max(bank.count_ones());
            }
        }
        conflicts += u64::from(passes - 1);
    }
    conflicts
}
