//! Several 32-bit numbers as one element, so that one instruction moves them all.
//!
//! In memory they lie in the order given.

/// Two numbers as one.
#[inline(always)]
pub fn pair(first: u32, second: u32) -> u64 {
    u64::from(first) | u64::from(second) << 32
}

/// The inverse of [`pair`].
#[inline(always)]
pub fn from_pair(pair: u64) -> (u32, u32) {
    (pair as u32, (pair >> 32) as u32)
}

/// Four numbers as one.
#[inline(always)]
pub fn quad([a, b, c, d]: [u32; 4]) -> u128 {
    u128::from(pair(a, b)) | u128::from(pair(c, d)) << 64
}

/// The inverse of [`quad`].
#[inline(always)]
pub fn from_quad(quad: u128) -> [u32; 4] {
    [quad as u32, (quad >> 32) as u32, (quad >> 64) as u32, (quad >> 96) as u32]
}

/// The bits that the numbers below `count` take.
#[inline(always)]
pub fn bits_to_number(count: u32) -> u32 {
    u32::BITS - count.saturating_sub(1).leading_zeros()
}
