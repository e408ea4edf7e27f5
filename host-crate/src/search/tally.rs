//! What can be known of a graph whose edges pass by once, from many threads, and are not kept.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::Components;
use crate::graph::Edge;
use crate::{Result, memory};

pub struct Tally {
    edges: AtomicU64,
    /// Union-find without locks. A parent is never higher than its child, so no race makes a ring,
    /// and a root is the lowest cell of its set. Empty if components are not wanted.
    parents: Vec<AtomicU32>,
    /// Empty if they are not wanted.
    degrees: Vec<AtomicU32>,
}

/// The outcome of a [`Tally`]. What was not wanted is empty.
pub struct Totals {
    pub edges: u64,
    pub components: Components,
    pub degrees: Vec<u32>,
}

impl Tally {
    pub fn new(cells: usize, components: bool, degrees: bool) -> Result<Self> {
        let mut parents = memory::zeroed::<AtomicU32>(if components { cells } else { 0 })?;
        parents.iter_mut().zip(0..).for_each(|(parent, cell)| *parent.get_mut() = cell);
        let degrees = memory::zeroed(if degrees { cells } else { 0 })?;
        Ok(Self { edges: AtomicU64::new(0), parents, degrees })
    }

    /// Forgets the edges so far.
    pub fn clear(&self) {
        if self.edges.swap(0, Relaxed) > 0 {
            self.parents.iter().zip(0..).for_each(|(parent, cell)| parent.store(cell, Relaxed));
            self.degrees.iter().for_each(|degree| degree.store(0, Relaxed));
        }
    }

    pub fn add(&self, edges: &[Edge]) {
        self.edges.fetch_add(edges.len() as u64, Relaxed);
        if !self.parents.is_empty() {
            edges.iter().for_each(|&edge| self.join(edge));
        }
        if !self.degrees.is_empty() {
            for &cell in edges.as_flattened() {
                self.degrees[cell as usize].fetch_add(1, Relaxed);
            }
        }
    }

    pub fn finish(self) -> Totals {
        let plain =
            |values: Vec<AtomicU32>| values.into_iter().map(AtomicU32::into_inner).collect();
        let mut labels: Vec<u32> = plain(self.parents);
        for cell in 0..labels.len() {
            labels[cell] = labels[labels[cell] as usize];
        }
        let (edges, degrees) = (self.edges.into_inner(), plain(self.degrees));
        Totals { edges, components: Components { labels }, degrees }
    }

    fn join(&self, mut ends: Edge) {
        loop {
            ends = ends.map(|cell| self.root(cell));
            let (low, high) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            let parent = &self.parents[high as usize];
            if low == high || parent.compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
                return;
            }
        }
    }

    /// Halves the path on its way. Only roots are swapped, and these stores never touch one.
    fn root(&self, mut cell: u32) -> u32 {
        loop {
            let parent = self.parents[cell as usize].load(Relaxed);
            let grandparent = self.parents[parent as usize].load(Relaxed);
            if parent == grandparent {
                return parent;
            }
            self.parents[cell as usize].store(grandparent, Relaxed);
            cell = grandparent;
        }
    }
}
