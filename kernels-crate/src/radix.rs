//! One pass of a stable radix sort of 64-bit keys: count each tile's digits, scan, scatter.

use crate::device::thread::{block_dim_x, sync_threads, thread_idx_x};
use crate::device::warp::{WARP_SIZE, lane_id, sync_warp, warp_match_any};
use crate::device::{Global, GlobalMut, Shared, argument, kernel, shared};
use crate::primitives::{block, grid, warp};

/// Bits that one pass sorts by.
pub const DIGIT_BITS: u32 = 8;

/// Values of a digit.
pub const DIGITS: u32 = 1 << DIGIT_BITS;

/// Keys that one block orders in shared memory.
pub const TILE: u32 = 2048;

/// The most warps that rank the keys of a tile. Each has a stripe of it, and its own counters.
const MAX_STRIPES: u32 = 8;

shared!(tile_counts: [u32; DIGITS]);
shared!(stripe_counts: [u32; MAX_STRIPES * DIGITS]);
shared!(digit_moves: [u32; DIGITS]);
shared!(tile_keys: [u64; TILE]);
shared!(tile_values: [u32; TILE]);

argument! {
    /// The keys of a pass, and where their digit is.
    pub struct Pass {
        pub keys: Global<u64>,
        pub count: u32,
        pub shift: u32,
    }
}

impl Pass {
    /// Tiles of keys.
    #[inline(always)]
    pub fn tiles(self) -> u32 {
        self.count.div_ceil(TILE)
    }

    #[inline(always)]
    fn digit(self, key: u64) -> u32 {
        (key >> self.shift) as u32 % DIGITS
    }
}

kernel! {
    /// Counts each digit in each tile. One block a tile.
    pub struct CountDigits {
        pub pass: Pass,
        /// By digit and then by tile, so that their scan says where each run of keys goes.
        pub counts: GlobalMut<u32>,
    }
}

impl CountDigits {
    #[inline(always)]
    fn run(self) {
        let pass = self.pass;
        for tile in grid::block_items(pass.tiles()) {
            for digit in grid::items_in_block(DIGITS) {
                tile_counts().store(digit, 0);
            }
            sync_threads();
            let end = pass.count.min((tile + 1) * TILE);
            for item in grid::strided(tile * TILE + thread_idx_x(), end, block_dim_x()) {
                tile_counts().atomic_add(pass.digit(pass.keys.load(item)), 1);
            }
            sync_threads();
            for digit in grid::items_in_block(DIGITS) {
                self.counts.store(digit * pass.tiles() + tile, tile_counts().load(digit));
            }
        }
    }
}

kernel! {
    /// Moves each key and its value to their place. One block a tile.
    ///
    /// The tile is ordered in shared memory first, so that neighbouring threads write
    /// neighbouring addresses.
    pub struct ScatterByDigit {
        pub pass: Pass,
        /// Null when there are only keys.
        pub values: Global<u32>,
        /// The scanned counts of [`CountDigits`]; null when there is only one tile.
        pub starts: Global<u32>,
        pub sorted_keys: GlobalMut<u64>,
        pub sorted_values: GlobalMut<u32>,
    }
}

impl ScatterByDigit {
    #[inline(always)]
    fn run(self) {
        let pass = self.pass;
        for tile in grid::block_items(pass.tiles()) {
            let length = TILE.min(pass.count - tile * TILE);
            let stripes = block::warp_count().min(MAX_STRIPES);
            let stripe_length = length.div_ceil(stripes * WARP_SIZE) * WARP_SIZE;
            // Warps past the last stripe get an empty one.
            let first = tile * TILE + block::warp_index() * stripe_length;
            let end = (first + stripe_length).min(tile * TILE + length);
            let counts = stripe_counts().offset(block::warp_index() * DIGITS);

            for counter in grid::items_in_block(stripes * DIGITS) {
                stripe_counts().store(counter, 0);
            }
            sync_threads();
            for item in grid::strided(first + lane_id(), end, WARP_SIZE) {
                counts.atomic_add(pass.digit(pass.keys.load(item)), 1);
            }
            sync_threads();
            self.scan_counts(tile, stripes);
            sync_threads();
            self.order_stripe(first, end, counts);
            sync_threads();
            self.write_tile(length);
        }
    }

    /// Turns each stripe's count of a digit into the place in the tile of its first such key.
    #[inline(always)]
    fn scan_counts(self, tile: u32, stripes: u32) {
        let mut carried = 0;
        for first in grid::strided(0, DIGITS, block_dim_x()) {
            let digit = first + thread_idx_x();
            let counters = || grid::strided(digit, stripes * DIGITS, DIGITS);
            let mut count = 0;
            if digit < DIGITS {
                count = counters().map(|counter| stripe_counts().load(counter)).sum();
            }
            let (before, total) = block::exclusive_sum(count);
            if digit < DIGITS && count != 0 {
                let mut place = carried + before;
                let start = match self.starts.is_null() {
                    true => place,
                    false => self.starts.load(digit * self.pass.tiles() + tile),
                };
                digit_moves().store(digit, start.wrapping_sub(place));
                for counter in counters() {
                    let count = stripe_counts().load(counter);
                    stripe_counts().store(counter, place);
                    place += count;
                }
            }
            carried += total;
        }
    }

    /// Copies keys `first..end` into the tile, each after the earlier ones with its digit.
    #[inline(always)]
    fn order_stripe(self, first: u32, end: u32, places: Shared<u32>) {
        for first in grid::strided(first, end, WARP_SIZE) {
            let item = first + lane_id();
            let exists = item < end;
            let key = if exists { self.pass.keys.load(item) } else { 0 };
            let digit = self.pass.digit(key);
            let peers = warp_match_any(if exists { digit } else { DIGITS });
            let rank = warp::rank_among(peers);
            let start = places.load(digit);
            sync_warp();
            if exists {
                if rank == 0 {
                    places.store(digit, start + peers.count_ones());
                }
                tile_keys().store(start + rank, key);
                if !self.values.is_null() {
                    tile_values().store(start + rank, self.values.load(item));
                }
            }
            sync_warp();
        }
    }

    #[inline(always)]
    fn write_tile(self, length: u32) {
        for place in grid::items_in_block(length) {
            let key = tile_keys().load(place);
            let destination = place.wrapping_add(digit_moves().load(self.pass.digit(key)));
            self.sorted_keys.store(destination, key);
            if !self.values.is_null() {
                self.sorted_values.store(destination, tile_values().load(place));
            }
        }
    }
}
