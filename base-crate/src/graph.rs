//! The cell graph. Nothing here knows geometry.

use crate::Vectors;

/// Two cell numbers, the lower first.
pub type Edge = [u32; 2];

/// Stands for a cell that is not there.
pub const ABSENT: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// The distinct vectors in lexicographic order.
    pub cells: Vectors,
    /// Every pair of cells that differ in one position, once, sorted.
    pub edges: Vec<Edge>,
}

impl Graph {
    /// The number of the cell with this packed row.
    pub fn find(&self, row: &[u8]) -> Option<u32> {
        let (mut low, mut high) = (0, self.cells.len());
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

    /// The first position in which the two cells differ; for an edge, the only one.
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
}

/// A graph, and what it knows of its scene: what is saved, and what planning starts from.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedGraph {
    pub graph: Graph,
    pub scene: Option<SavedScene>,
}

impl SavedGraph {
    pub fn new(graph: Graph, scene: Option<SavedScene>) -> Self {
        Self { graph, scene }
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
