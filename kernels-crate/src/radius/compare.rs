//! Compares each member with its partners, whatever the size of its class.

use super::{Member, Members, Scope, Search};
use crate::device::thread::{block_dim_x, sync_threads, thread_idx_x};
use crate::device::warp::{WARP_SIZE, warp_shuffle_idx, warp_vote_any};
use crate::device::{kernel, shared};
use crate::edge_list::EdgeList;
use crate::primitives::grid;

/// Partners in shared memory at a time.
pub const WINDOW: u32 = 512;
/// Partners that a thread compares in one turn of its loop.
const UNROLLED: u32 = 4;

shared!(window_sketches: [u128; 2 * WINDOW]);
shared!(window_rows: [u32; WINDOW]);

/// A row folded into 256 bits by exclusive or. Two sketches differ in no more symbols than their
/// rows, and a row of up to two chunks is its own.
#[derive(Clone, Copy)]
struct Sketch(u128, u128);

kernel! {
    /// One thread a member, with its sketch in registers. The partners of a block pass through
    /// shared memory, and the rows decide on those whose sketches are close.
    pub struct CompareMembers {
        pub search: Search,
        pub scope: Scope,
        /// Their partners may lie before `first`.
        pub members: Members,
        /// So many blocks share the same members, and take turns at the windows of their partners.
        pub shares: u32,
        pub pairs: EdgeList,
    }
}

impl CompareMembers {
    #[inline(always)]
    fn run(self) {
        let Self { search, members, .. } = self;
        for item in
            grid::block_items((members.end - members.first).div_ceil(block_dim_x()) * self.shares)
        {
            let (tile, skipped) = (item / self.shares, item % self.shares * WINDOW);
            let first = members.first + tile * block_dim_x();
            let last = (first + block_dim_x()).min(members.end) - 1;
            let mut own = members.get(search, last.min(first + thread_idx_x()));
            if first + thread_idx_x() > last {
                own.start = own.partners_end;
            }
            let sketch = self.sketch(own.row);
            let end = members.get(search, last).partners_end;
            for window in
                grid::strided(members.get(search, first).start + skipped, end, self.shares * WINDOW)
            {
                self.hold(window, WINDOW.min(end - window));
                sync_threads();
                self.compare(own, sketch, window);
                sync_threads();
            }
        }
    }

    #[inline(always)]
    fn sketch(self, row: u32) -> Sketch {
        let (row, width) = (self.search.rows.row(row), self.search.rows.width);
        let mut sketch = Sketch(0, 0);
        for chunk in grid::strided(0, width, 2) {
            sketch.0 ^= row.load(chunk);
            sketch.1 ^= if chunk + 1 < width { row.load(chunk + 1) } else { 0 };
        }
        sketch
    }

    /// Loads `count` members from place `window` on, and zeros for a loop that runs past them.
    #[inline(always)]
    fn hold(self, window: u32, count: u32) {
        for index in grid::items_in_block(count.next_multiple_of(UNROLLED)) {
            let mut sketch = Sketch(0, 0);
            if index < count {
                let row = self.members.get(self.search, window + index).row;
                window_rows().store(index, row);
                sketch = self.sketch(row);
            }
            window_sketches().store(index, sketch.0);
            window_sketches().store(WINDOW + index, sketch.1);
        }
    }

    /// The whole warp goes through the part of the window that any of its lanes wants.
    #[inline(always)]
    fn compare(self, own: Member, sketch: Sketch, window: u32) {
        let within = |place: u32| place.saturating_sub(window).min(WINDOW);
        let (start, end) = (within(own.start), within(own.partners_end));
        let warp_start = warp_shuffle_idx(start, 0) / UNROLLED * UNROLLED;
        let warp_end = warp_shuffle_idx(end, WARP_SIZE - 1);
        for first in grid::strided(warp_start, warp_end, u32::BITS) {
            let from = |index: u32| u32::MAX.unbounded_shl(index.saturating_sub(first));
            let wanted = from(start) & !from(end);
            if !warp_vote_any(wanted != 0) {
                continue;
            }
            let mut close = wanted & self.close(sketch, first, u32::BITS.min(warp_end - first));
            while warp_vote_any(close != 0) {
                let (mut is_pair, mut other) = (false, 0);
                if close != 0 {
                    other = window_rows().load(first + close.ilog2());
                    close ^= 1 << close.ilog2();
                    is_pair = self.is_pair(own.row, other);
                }
                self.pairs.push(is_pair, own.row.min(other), own.row.max(other));
            }
        }
    }

    /// One bit for each of `count` sketches from `first` on that is within the radius.
    #[inline(always)]
    fn close(self, own: Sketch, first: u32, count: u32) -> u32 {
        let bits = |changed: u128| changed.count_ones();
        let symbols = |changed| self.search.symbols.nonzero_in_chunk(changed).count_ones();
        match (self.search.symbols.bits == 1, self.search.rows.width == 1) {
            (true, true) => self.close_by::<false>(own, first, count, bits),
            (true, false) => self.close_by::<true>(own, first, count, bits),
            (false, true) => self.close_by::<false>(own, first, count, symbols),
            (false, false) => self.close_by::<true>(own, first, count, symbols),
        }
    }

    #[inline(always)]
    fn close_by<const WIDE: bool>(
        self,
        own: Sketch,
        first: u32,
        count: u32,
        measure: impl Fn(u128) -> u32,
    ) -> u32 {
        let mut close = 0;
        for done in grid::strided(0, count, UNROLLED) {
            let (others, mut found) = (window_sketches().offset(first + done), 0);
            for step in 0..UNROLLED {
                let mut distance = measure(own.0 ^ others.load(step));
                if WIDE {
                    distance += measure(own.1 ^ others.load(WINDOW + step));
                }
                found |= u32::from(distance <= self.search.radius) << step;
            }
            close |= found << done;
        }
        close
    }

    #[inline(always)]
    fn is_pair(self, a: u32, b: u32) -> bool {
        let (search, masks) = (self.search, self.scope.masks);
        let changed = |chunk| search.rows.row(a).load(chunk) ^ search.rows.row(b).load(chunk);
        let mut distance = 0;
        for chunk in grid::strided(0, masks.width, 1) {
            let changed = changed(chunk);
            distance += search.symbols.nonzero_in_chunk(changed).count_ones();
            if distance > search.radius || changed & masks.chunks.load(chunk) != 0 {
                return false;
            }
        }
        for block in grid::strided(1, masks.count, 1).map(|block| masks.row(block)) {
            let differs = |chunk| {
                let mask = block.load(chunk);
                mask != 0 && changed(chunk) & mask != 0
            };
            if !grid::strided(0, masks.width, 1).any(differs) {
                return false;
            }
        }
        search.kind(a) == search.kind(b)
    }
}
