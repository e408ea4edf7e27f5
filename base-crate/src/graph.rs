//! The cell graph. Nothing here knows geometry.

use std::ops::Range;

use cellgraph_kernels::rows::Symbols;

use crate::Vectors;
use crate::vectors::Groups;

/// Two cell numbers, the lower first.
pub type Edge = [u32; 2];

/// Stands for a cell that is not there.
pub const ABSENT: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// The distinct vectors in the order of their groups, and then in lexicographic order.
    pub cells: Vectors,
    /// Every pair of cells that are within the radius, once, sorted.
    pub edges: Vec<Edge>,
}

impl Graph {
    /// The number of the cell with this packed row; of several, that in the lowest group.
    pub fn find(&self, row: &[u8]) -> Option<u32> {
        self.find_all(row).next()
    }

    /// The cell with this packed row in each group that has one.
    pub fn find_all(&self, row: &[u8]) -> impl Iterator<Item = u32> {
        let mut start = 0;
        let groups = std::iter::from_fn(move || {
            let end = match self.cells.groups().map(Groups::of_rows) {
                Some(groups) => groups.partition_point(|group| Some(group) <= groups.get(start)),
                None => self.cells.len(),
            };
            (start < end).then(|| std::mem::replace(&mut start, end)..end)
        });
        groups.filter_map(move |cells| self.find_among(cells, row))
    }

    fn find_among(&self, cells: Range<usize>, row: &[u8]) -> Option<u32> {
        let (mut low, mut high) = (cells.start, cells.end);
        while low < high {
            let middle = low + (high - low) / 2;
            match self.cells.row(middle).cmp(row) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle as u32),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }

    /// The first position in which the two cells differ; at distance 1, the only one.
    #[inline]
    pub fn position(&self, [u, v]: Edge) -> usize {
        let pairs = self.cells.row(u as usize).iter().zip(self.cells.row(v as usize));
        let differences = pairs.map(|(a, b)| a ^ b).enumerate();
        let bit = differences
            .filter(|&(_, difference)| difference != 0)
            .map(|(byte, difference)| byte * 8 + difference.leading_zeros() as usize)
            .next();
        bit.map_or(self.cells.length(), |bit| bit / self.cells.symbol_bits())
    }

    #[inline]
    pub fn distance(&self, [u, v]: Edge) -> u32 {
        distance(self.cells.row(u as usize), self.cells.row(v as usize), self.cells.symbol_bits())
    }
}

/// The number of positions in which two packed rows differ.
#[inline]
pub fn distance(a: &[u8], b: &[u8], symbol_bits: usize) -> u32 {
    let symbols = Symbols::new(symbol_bits as u32);
    let count = |difference: u64| symbols.nonzero(difference).count_ones();
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks(), b.as_chunks());
    let words = a.iter().zip(b).map(|(a, b)| u64::from_ne_bytes(*a) ^ u64::from_ne_bytes(*b));
    let rest = a_rest.iter().zip(b_rest).fold(0, |word, (a, b)| word << 8 | u64::from(a ^ b));
    words.map(count).sum::<u32>() + count(rest)
}

/// A graph, and what it knows of its scene: what is saved, and what planning starts from.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedGraph {
    pub graph: Graph,
    pub scene: Option<SavedScene>,
    /// The most positions in which the cells of an edge differ.
    pub radius: u32,
}

impl SavedGraph {
    /// Of radius 1.
    pub fn new(graph: Graph, scene: Option<SavedScene>) -> Self {
        Self { graph, scene, radius: 1 }
    }
}

/// What is kept of the scene that a graph was built from.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedScene {
    /// The name of each position.
    pub constraints: Vec<String>,
    pub fingerprint: String,
    /// Whether every cell is proved present.
    pub complete: bool,
    /// The numbers in one state.
    pub witness_width: usize,
    /// A state in each cell, one after another, or nothing.
    pub witnesses: Vec<f64>,
}

impl SavedScene {
    pub fn witness(&self, cell: usize) -> Option<&[f64]> {
        self.witnesses
            .get(cell * self.witness_width..)?
            .get(..self.witness_width)
            .filter(|it| !it.is_empty())
    }
}
