//! Adjacency lists from edges: count each cell's neighbours, scan, then place them.
//!
//! Both kernels take the edges in any number of batches. A list is in no particular order.

use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::{grid, pack};

argument! {
    /// Some edges, of which only those between two open cells count.
    pub struct OpenEdges {
        pub edges: Global<u64>,
        pub count: u32,
        /// 1 for each open cell; null when all are.
        pub open: Global<u8>,
    }
}

impl OpenEdges {
    /// Visits this thread's share of the edges, once in each direction.
    #[inline(always)]
    fn for_each_arc(self, visit: impl Fn(u32, u32)) {
        for edge in grid::items(self.count) {
            let (low, high) = pack::from_pair(self.edges.load(edge));
            if self.open.is_null() || self.open.load(low) & self.open.load(high) != 0 {
                visit(low, high);
                visit(high, low);
            }
        }
    }
}

kernel! {
    /// Adds to each cell's count of neighbours.
    pub struct CountNeighbours {
        pub edges: OpenEdges,
        pub counts: GlobalMut<u32>,
    }
}

impl CountNeighbours {
    fn run(self) {
        self.edges.for_each_arc(|cell, _| {
            self.counts.atomic_add(cell, 1);
        });
    }
}

kernel! {
    /// Appends to each cell's list.
    pub struct PlaceNeighbours {
        pub edges: OpenEdges,
        /// For each cell the next free place: first the start of its list, and at last the end.
        pub cursors: GlobalMut<u32>,
        pub neighbours: GlobalMut<u32>,
    }
}

impl PlaceNeighbours {
    fn run(self) {
        self.edges.for_each_arc(|cell, neighbour| {
            self.neighbours.store(self.cursors.atomic_add(cell, 1), neighbour);
        });
    }
}
