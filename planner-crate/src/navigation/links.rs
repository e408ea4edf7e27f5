//! Where a path can go on from each corner. That is worked out once, and kept for later queries.

use std::cmp::Ordering;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cellgraph_base::Result;
use cellgraph_base::progress::Progress;
use cellgraph_base::simd::prefetch;
use rayon::prelude::*;

use super::cells::Cells;
use super::sight::{Node, Sight, turning};

/// The most links that are kept: 128 MiB of them.
const MOST_LINKS: usize = 1 << 25;
/// A survey ends once it has looked through so many triangles for each node, as it would in a wide
/// field of small obstacles. Queries then work out only what they need.
const LOOKS_PER_NODE: usize = 512;
const NODES_PER_TASK: usize = 256;

pub struct Links {
    by_node: Vec<OnceLock<Box<[Node]>>>,
    kept: AtomicUsize,
}

impl Links {
    pub fn new(cells: &Cells) -> Self {
        let by_node = std::iter::repeat_with(OnceLock::new).take(2 * cells.corners.len()).collect();
        Self { by_node, kept: AtomicUsize::new(0) }
    }

    /// Works them out on all threads.
    pub fn survey(&self, cells: &Cells) -> Result<()> {
        let count = self.by_node.len();
        let (progress, looks) =
            (Progress::new("joining corners", count as u64), AtomicUsize::new(0));
        self.by_node.par_chunks(NODES_PER_TASK).enumerate().try_for_each(|(task, part)| {
            if looks.load(Relaxed) < LOOKS_PER_NODE * count {
                let mut own = 0;
                let mut sight = Sight::new(cells, |_| own += 1);
                for node in (task * NODES_PER_TASK..).take(part.len()) {
                    self.with(node as Node, &mut sight, |_| {});
                }
                looks.fetch_add(own, Relaxed);
            }
            progress.advance(part.len() as u64)
        })
    }

    /// For a node that may be wanted later.
    #[inline]
    pub fn prefetch_slot(&self, node: Node) {
        prefetch(&self.by_node[node as usize]);
    }

    /// For one that may be next.
    #[inline]
    pub fn prefetch_list(&self, node: Node) {
        if let Some(links) = self.by_node[node as usize].get() {
            prefetch(links.as_ptr());
        }
    }

    /// Lends those of a node, from the one that turns furthest round its wall.
    #[inline]
    pub fn with(&self, node: Node, sight: &mut Sight<impl FnMut(u32)>, work: impl FnOnce(&[Node])) {
        let slot = &self.by_node[node as usize];
        if let Some(links) = slot.get() {
            return work(links);
        }
        let (mut links, cells) = (sight.beyond(node), sight.cells);
        // They span less than a half turn, so this is an order.
        links.sort_by(|&a, &b| {
            let turn = turning(node, [node, a, b].map(|each| cells.place(each)));
            turn.partial_cmp(&0.0).unwrap_or(Ordering::Equal)
        });
        work(&links);
        if self.kept.fetch_add(links.len(), Relaxed) < MOST_LINKS {
            let _ = slot.set(links[..].into());
        }
    }
}
