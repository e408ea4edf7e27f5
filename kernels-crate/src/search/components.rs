//! Connected components by lock-free union-find, in one pass over the edges whatever their depth.
//!
//! A parent is always lower than its child, and is only ever lowered. So there are no cycles, a
//! stale read still leads to an ancestor, and each root is the lowest cell of its tree.

use crate::device::{Global, GlobalMut, kernel};
use crate::primitives::{grid, pack};

kernel! {
    /// Joins the trees at the ends of each edge. The edges may come in any number of batches.
    pub struct JoinEdges {
        pub edges: Global<u64>,
        pub count: u32,
        /// At first, each cell itself.
        pub parents: GlobalMut<u32>,
    }
}

impl JoinEdges {
    fn run(self) {
        for edge in grid::items(self.count) {
            let (mut a, mut b) = pack::from_pair(self.edges.load(edge));
            loop {
                (a, b) = (root(self.parents, a), root(self.parents, b));
                let (low, high) = (a.min(b), a.max(b));
                // The exchange fails only when another thread has just given `high` a parent.
                if low == high || self.parents.atomic_cas(high, high, low) == high {
                    break;
                }
            }
        }
    }
}

kernel! {
    /// Makes each cell's parent its root.
    pub struct LabelByRoot {
        pub parents: GlobalMut<u32>,
        pub count: u32,
    }
}

impl LabelByRoot {
    fn run(self) {
        for cell in grid::items(self.count) {
            let root = root(self.parents, cell);
            self.parents.atomic_min(cell, root);
        }
    }
}

/// Climbs to the root, and on the way links each cell to its grandparent.
#[inline(always)]
fn root(parents: GlobalMut<u32>, mut cell: u32) -> u32 {
    let mut parent = parents.atomic_load(cell);
    loop {
        let grandparent = parents.atomic_load(parent);
        if grandparent == parent {
            return parent;
        }
        parents.atomic_min(cell, grandparent);
        (cell, parent) = (parent, grandparent);
    }
}
