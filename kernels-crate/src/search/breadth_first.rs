//! Breadth-first search from the goal. A level touches only its own cells and their neighbours.
//!
//! All reached cells go into one queue, so a level is a range of it. Cell graphs are deep and
//! narrow: one block works through narrow levels with a barrier between them, and only a wide
//! level gets a launch of its own.

use crate::device::thread::{block_dim_x, sync_threads, thread_idx_x};
use crate::device::warp::{WARP_SIZE, lane_id, warp_shuffle_idx};
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::{grid, pack, warp};

/// The most cells in a level that one block takes alone.
pub const NARROW: u32 = 1024;

/// The most levels of one launch, which keeps it far from a display driver's time-out.
pub const LEVELS_PER_LAUNCH: u32 = 1 << 16;

/// The route of a cell that has not been reached. Every byte is 0xff.
const UNREACHED: u64 = u64::MAX;

/// The places in [`Search::status`].
pub mod status {
    /// The length of the queue.
    pub const QUEUED: u32 = 0;
    /// The steps from the start to the goal; 0 until the start is reached.
    pub const STEPS: u32 = 1;
    /// Where in the queue the first level that [`super::NarrowLevels`] left undone begins.
    pub const NEXT_FIRST: u32 = 2;
    /// That level's depth.
    pub const NEXT_DEPTH: u32 = 3;
}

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
        pub status: GlobalMut<u32>,
        pub start: u32,
    }
}

argument! {
    /// The cells at one distance from the goal: a range of the queue.
    pub struct Level {
        pub first: u32,
        pub end: u32,
        pub depth: u32,
    }
}

impl Search {
    /// Visits the neighbours of a warp's cells, one from each lane whose `place` is in the level.
    ///
    /// The lanes share all those neighbours evenly, so a cell with thousands idles none of them.
    #[inline(always)]
    fn expand(self, level: Level, place: u32) {
        let (mut cell, mut list_end, mut degree) = (0, 0, 0);
        if place < level.end {
            cell = self.queue.load(place);
            list_end = self.starts.load(cell + 1);
            degree = list_end - self.starts.load(cell);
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
                neighbour = self.neighbours.load(in_list);
                is_new = self.routes.atomic_min(neighbour, route) == UNREACHED;
            }
            let queued_at = warp::append(self.status.offset(status::QUEUED.into()), is_new);
            if is_new {
                self.queue.store(queued_at, neighbour);
                if neighbour == self.start {
                    self.status.store(status::STEPS, level.depth + 1);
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
    /// Expands one level on the whole grid.
    pub struct WideLevel {
        pub search: Search,
        pub level: Level,
    }
}

impl WideLevel {
    #[inline(always)]
    fn run(self) {
        for (item, _) in grid::warp_items(self.level.end - self.level.first) {
            self.search.expand(self.level, self.level.first + item);
        }
    }
}

kernel! {
    /// Expands level after level, until one is empty or wide or holds the start. One block.
    pub struct NarrowLevels {
        pub search: Search,
        pub level: Level,
    }
}

impl NarrowLevels {
    #[inline(always)]
    fn run(self) {
        let (search, mut level) = (self.search, self.level);
        let last_depth = level.depth + LEVELS_PER_LAUNCH;
        loop {
            let warp_first = level.first + thread_idx_x() - lane_id();
            for first in grid::strided(warp_first, level.end, block_dim_x()) {
                search.expand(level, first + lane_id());
            }
            sync_threads();
            let (queued, steps) = pack::from_pair(search.status.cast::<u64>().load(0));
            // No warp may queue more until all have seen where this level ends.
            sync_threads();
            level = Level { first: level.end, end: queued, depth: level.depth + 1 };
            let is_narrow = (1..=NARROW).contains(&(level.end - level.first));
            if steps != 0 || !is_narrow || level.depth == last_depth {
                break;
            }
        }
        if thread_idx_x() == 0 {
            search.status.store(status::NEXT_FIRST, level.first);
            search.status.store(status::NEXT_DEPTH, level.depth);
        }
    }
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
