//! Sums, scans and appends over a warp. All 32 lanes must reach each call.

use crate::device::GlobalMut;
use crate::device::warp::{
    WARP_SIZE, lane_id, warp_match_any, warp_shuffle_idx, warp_shuffle_up, warp_shuffle_xor,
    warp_vote_ballot,
};

const STEPS: u32 = WARP_SIZE.ilog2();

/// How many of the `lanes` (one bit each) come before this one.
#[inline(always)]
pub fn rank_among(lanes: u32) -> u32 {
    (lanes & ((1 << lane_id()) - 1)).count_ones()
}

/// Combines the values of all lanes, and gives the result to each.
#[inline(always)]
pub fn reduce(value: u32, combine: impl Fn(u32, u32) -> u32) -> u32 {
    let mut result = value;
    for step in 0..STEPS {
        result = combine(result, warp_shuffle_xor(result, 1 << step));
    }
    result
}

/// The sum over all lanes.
#[inline(always)]
pub fn sum(value: u32) -> u32 {
    reduce(value, u32::wrapping_add)
}

/// The bits that any lane has set.
#[inline(always)]
pub fn union(value: u64) -> u64 {
    let half = |bits| u64::from(reduce(bits, |a, b| a | b));
    half((value >> 32) as u32) << 32 | half(value as u32)
}

/// The sum over this lane and those before it.
#[inline(always)]
pub fn inclusive_sum(value: u32) -> u32 {
    let mut sum = value;
    for step in 0..STEPS {
        let below = warp_shuffle_up(sum, 1 << step);
        if lane_id() >= 1 << step {
            sum += below;
        }
    }
    sum
}

/// Takes one place in a list for each lane that `wants` one, with one atomic for the warp.
///
/// `length` points at the list's length. The result means nothing to the other lanes.
#[inline(always)]
pub fn append(length: GlobalMut<u32>, wants: bool) -> u32 {
    let lanes = warp_vote_ballot(wants);
    if lanes == 0 {
        return 0;
    }
    let start = if lane_id() == 0 { length.atomic_add(0, lanes.count_ones()) } else { 0 };
    warp_shuffle_idx(start, 0) + rank_among(lanes)
}

/// As [`append`], but each lane takes `amount` consecutive places and gets the first.
#[inline(always)]
pub fn reserve(length: GlobalMut<u32>, amount: u32) -> u32 {
    const LAST: u32 = WARP_SIZE - 1;
    let end = inclusive_sum(amount);
    let start = if lane_id() == LAST && end != 0 { length.atomic_add(0, end) } else { 0 };
    warp_shuffle_idx(start, LAST) + end - amount
}

/// Adds 1 to the counter that a lane names, if any, and gives the number before that. The lanes
/// that name the same one share an atomic.
#[inline(always)]
pub fn count_in(counters: GlobalMut<u32>, counter: Option<u32>) -> u32 {
    let peers = warp_match_any(counter.unwrap_or(u32::MAX));
    let start = match counter {
        Some(counter) if rank_among(peers) == 0 => counters.atomic_add(counter, peers.count_ones()),
        _ => 0,
    };
    warp_shuffle_idx(start, peers.trailing_zeros()) + rank_among(peers)
}
