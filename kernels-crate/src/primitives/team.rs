//! Neighbouring lanes that read one row together, so that each load takes whole sectors.

use super::{grid, pack};
use crate::device::warp::{lane_id, warp_shuffle_idx, warp_shuffle_xor};

/// Eight chunks are a cache line. Larger teams would only add shuffles.
const MAX_BITS: u32 = 3;

/// `1 << bits` lanes of a warp.
#[derive(Clone, Copy)]
pub struct Team {
    bits: u32,
}

impl Team {
    /// The team for rows of `width` chunks.
    #[inline(always)]
    pub fn for_width(width: u32) -> Self {
        Self { bits: pack::bits_to_number(width).min(MAX_BITS) }
    }

    /// This lane's share of the chunks `first..end`.
    #[inline(always)]
    pub fn share(self, first: u32, end: u32) -> impl Iterator<Item = u32> {
        grid::strided(first + self.member(), end, 1 << self.bits)
    }

    /// Works on the request of each member in turn, and gives each its own answer: what `work`
    /// gave on all members, combined. The whole warp must call this.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "constant indices keep arrays in registers")]
    pub fn serve<const IN: usize, const OUT: usize>(
        self,
        request: [u32; IN],
        work: impl Fn([u32; IN]) -> [u32; OUT],
        combine: impl Fn(u32, u32) -> u32,
    ) -> [u32; OUT] {
        let mut answer = [0; OUT];
        for turn in grid::strided(0, 1 << self.bits, 1) {
            let mut served = [0; IN];
            for index in 0..IN {
                served[index] = warp_shuffle_idx(request[index], lane_id() - self.member() + turn);
            }
            let mut parts = work(served);
            let mut flip = 1;
            while flip < 1 << self.bits {
                for index in 0..OUT {
                    parts[index] = combine(parts[index], warp_shuffle_xor(parts[index], flip));
                }
                flip *= 2;
            }
            if turn == self.member() {
                answer = parts;
            }
        }
        answer
    }

    #[inline(always)]
    fn member(self) -> u32 {
        lane_id() & ((1 << self.bits) - 1)
    }
}
