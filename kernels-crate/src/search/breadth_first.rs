//! Breadth-first search from the goal. A level touches only its own cells and their neighbours.
//!
//! All reached cells go into one queue, so a level is a range of it. Cell graphs are deep and
//! narrow: one block works through narrow levels with a barrier between them, and only a wide
//! level gets a launch of its own. Each launch leaves its [`Level`] on the device for the next, so
//! the host queues many without waiting.

use crate::device::thread::{block_dim_x, block_idx_x, index_1d, sync_threads, thread_idx_x};
use crate::device::warp::{WARP_SIZE, lane_id, warp_shuffle_idx};
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::{grid, pack, warp};

/// The most cells in a level that one block takes alone.
pub const NARROW: u32 = 1024;

/// The most levels of one launch, which keeps it far from a display driver's time-out.
pub const LEVELS_PER_LAUNCH: u32 = 1 << 16;

/// The route of a cell that has not been reached. Every byte is 0xff.
const UNREACHED: u64 = u64::MAX;

argument! {
    /// The graph, and what is known of the routes in it.
    pub struct Search {
        /// The neighbours of cell `i` are those from `starts[i]` up to `starts[i + 1]`.
        pub starts: Global<u32>,
        pub neighbours: Global<u32>,
        /// For each cell, the pair of the next cell towards the goal and the distance to the goal.
        /// The least such pair is the shortest route by the lowest neighbour, so one atomic
        /// minimum both claims a cell and breaks the tie.
        pub routes: GlobalMut<u64>,
        pub queue: GlobalMut<u32>,
        pub start: u32,
    }
}

/// The cells at one distance from the goal: a range of the queue.
#[derive(Clone, Copy)]
pub struct Level {
    pub size: u32,
    /// The steps from the start to the goal; 0 until the start is reached.
    pub steps: u32,
    pub first: u32,
    pub depth: u32,
}

impl Level {
    /// The goal alone.
    pub const FIRST: Self = Self { size: 1, steps: 0, first: 0, depth: 0 };

    /// The level as the device holds it.
    #[inline(always)]
    pub fn pack(self) -> u128 {
        pack::quad([self.size, self.steps, self.first, self.depth])
    }

    /// The inverse of [`Self::pack`].
    #[inline(always)]
    pub fn unpack(packed: u128) -> Self {
        let [size, steps, first, depth] = pack::from_quad(packed);
        Self { size, steps, first, depth }
    }

    /// Whether the search is over.
    #[inline(always)]
    pub fn is_last(self) -> bool {
        self.size == 0 || self.steps != 0
    }

    /// The most launches that can be left in a graph of so many cells: one for each wide level, and
    /// one for each run of narrow ones.
    pub fn most_launches(self, cells: u32) -> u32 {
        let left = cells - self.first;
        2 * (left / NARROW) + left / LEVELS_PER_LAUNCH + 1
    }

    /// Where the level ends in the queue.
    #[inline(always)]
    pub fn end(self) -> u32 {
        self.first + self.size
    }
}

kernel! {
    /// Expands one wide level on the whole grid. Or the first block expands level after level,
    /// until one is wide or the last. After the last, this only hands it on.
    pub struct ExpandLevels {
        pub search: Search,
        pub level: Global<u128>,
        /// At first zero. Receives the first level that is left undone.
        pub next: GlobalMut<u128>,
    }
}

impl ExpandLevels {
    #[inline(always)]
    fn run(self) {
        let mut level = Level::unpack(self.level.load(0));
        let queue_end = level.end();
        if level.size > NARROW && !level.is_last() {
            for (item, _) in grid::warp_items(level.size) {
                self.expand(level, level.first + item, queue_end);
            }
            if index_1d() == 0 {
                self.next.cast::<u64>().store(1, pack::pair(queue_end, level.depth + 1));
            }
            return;
        }
        if block_idx_x() != 0 {
            return;
        }
        let last_depth = level.depth + LEVELS_PER_LAUNCH;
        while !level.is_last() && level.size <= NARROW && level.depth != last_depth {
            let warp_first = level.first + thread_idx_x() - lane_id();
            for first in grid::strided(warp_first, level.end(), block_dim_x()) {
                self.expand(level, first + lane_id(), queue_end);
            }
            sync_threads();
            let (queued, steps) = pack::from_pair(self.next.cast::<u64>().load(0));
            // No warp may queue more until all have seen where this level ends.
            sync_threads();
            let first = level.end();
            level =
                Level { size: queue_end + queued - first, steps, first, depth: level.depth + 1 };
        }
        if thread_idx_x() == 0 {
            self.next.store(0, level.pack());
        }
    }

    /// Visits the neighbours of a warp's cells, one from each lane whose `place` is in the level.
    /// The size of `next` counts the cells that this launch has put after `queue_end`.
    ///
    /// The lanes share all those neighbours evenly, so a cell with thousands idles none of them.
    #[inline(always)]
    fn expand(self, level: Level, place: u32, queue_end: u32) {
        let (search, size_and_steps) = (self.search, self.next.cast::<u32>());
        let (mut cell, mut list_end, mut degree) = (0, 0, 0);
        if place < level.end() {
            cell = search.queue.load(place);
            list_end = search.starts.load(cell + 1);
            degree = list_end - search.starts.load(cell);
        }
        let arcs_so_far = warp::inclusive_sum(degree);
        let arcs = warp_shuffle_idx(arcs_so_far, WARP_SIZE - 1);
        let arc_to_list = list_end.wrapping_sub(arcs_so_far);
        for first_arc in grid::strided(0, arcs, WARP_SIZE) {
            let arc = first_arc + lane_id();
            let owner = first_lane_above(arcs_so_far, arc);
            let route = pack::pair(warp_shuffle_idx(cell, owner), level.depth + 1);
            let in_list = warp_shuffle_idx(arc_to_list, owner).wrapping_add(arc);
            let (mut neighbour, mut is_new) = (0, false);
            if arc < arcs {
                neighbour = search.neighbours.load(in_list);
                is_new = search.routes.atomic_min(neighbour, route) == UNREACHED;
            }
            let queued_at = queue_end + warp::append(size_and_steps, is_new);
            if is_new {
                search.queue.store(queued_at, neighbour);
                if neighbour == search.start {
                    size_and_steps.store(1, level.depth + 1);
                }
            }
        }
    }
}

/// The first lane whose `rising` value is above this lane's `wanted`, or the last lane.
#[inline(always)]
fn first_lane_above(rising: u32, wanted: u32) -> u32 {
    let mut lane = 0;
    for step in (0..WARP_SIZE.ilog2()).rev() {
        if warp_shuffle_idx(rising, lane + (1 << step) - 1) <= wanted {
            lane += 1 << step;
        }
    }
    lane
}

kernel! {
    /// Follows the routes from the start, and writes the cells over the queue. One thread.
    pub struct TracePath {
        pub search: Search,
        pub cells: u32,
    }
}

impl TracePath {
    fn run(self) {
        if thread_idx_x() == 0 {
            let mut cell = self.search.start;
            for place in 0..self.cells {
                self.search.queue.store(place, cell);
                (cell, _) = pack::from_pair(self.search.routes.load(cell));
            }
        }
    }
}
