//! Sorts edges: count those of each lower cell, scan, group them, and rank each in its group.
//!
//! Ranking takes time in the square of a cell's degree, which the length of the rows bounds.

use crate::device::{Global, GlobalMut, kernel};
use crate::primitives::{grid, pack};

kernel! {
    /// Counts the edges by their lower cell. One thread an edge.
    pub struct CountEdges {
        pub edges: Global<u64>,
        pub count: u32,
        /// At first zero.
        pub counts: GlobalMut<u32>,
    }
}

impl CountEdges {
    fn run(self) {
        for edge in grid::items(self.count) {
            self.counts.atomic_add(pack::from_pair(self.edges.load(edge)).0, 1);
        }
    }
}

kernel! {
    /// Brings together the edges of each lower cell. One thread an edge.
    pub struct GroupEdges {
        pub edges: Global<u64>,
        pub count: u32,
        /// For each cell the next free place: first the start of its group, and at last the end.
        pub cursors: GlobalMut<u32>,
        pub grouped: GlobalMut<u64>,
    }
}

impl GroupEdges {
    fn run(self) {
        for edge in grid::items(self.count).map(|edge| self.edges.load(edge)) {
            self.grouped.store(self.cursors.atomic_add(pack::from_pair(edge).0, 1), edge);
        }
    }
}

kernel! {
    /// Orders each group by the higher cell. One thread an edge.
    pub struct RankEdges {
        pub grouped: Global<u64>,
        pub count: u32,
        /// Where each cell's group starts, and the last ends.
        pub starts: Global<u32>,
        pub sorted: GlobalMut<u64>,
    }
}

impl RankEdges {
    fn run(self) {
        for place in grid::items(self.count) {
            let edge = self.grouped.load(place);
            let (lower, _) = pack::from_pair(edge);
            let (start, end) = (self.starts.load(lower), self.starts.load(lower + 1));
            let mut rank = start;
            for other in grid::strided(start, end - 1, 1) {
                let is_earlier = other < place;
                let other = self.grouped.load(other + u32::from(!is_earlier));
                rank += u32::from(other < edge + u64::from(is_earlier));
            }
            self.sorted.store(rank, edge);
        }
    }
}
