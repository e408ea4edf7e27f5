//! The cell graph, and searches in it on the CPU. Nothing here knows geometry.

mod adjacency;
mod components;
mod shortest_path;

pub use adjacency::Adjacency;
pub use components::Components;
pub(crate) use shortest_path::shortest_path;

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
