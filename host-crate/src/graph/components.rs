//! Connected components by union-find.

use super::Graph;
use crate::{Result, memory};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Components {
    /// For each cell, the lowest cell of its component.
    pub labels: Vec<u32>,
}

impl Components {
    pub(crate) fn of(graph: &Graph) -> Result<Self> {
        let mut parents = memory::zeroed::<u32>(graph.cells.len())?;
        parents.iter_mut().zip(0..).for_each(|(parent, cell)| *parent = cell);
        for edge in &graph.edges {
            let [u, v] = edge.map(|cell| root(&mut parents, cell));
            parents[u.max(v) as usize] = u.min(v);
        }
        // A parent is never above its child, so one pass upwards reaches every root.
        for cell in 0..parents.len() {
            parents[cell] = parents[parents[cell] as usize];
        }
        Ok(Self { labels: parents })
    }

    pub fn count(&self) -> usize {
        self.labels.iter().zip(0..).filter(|&(&label, cell)| label == cell).count()
    }
}

fn root(parents: &mut [u32], mut cell: u32) -> u32 {
    while parents[cell as usize] != cell {
        let grandparent = parents[parents[cell as usize] as usize];
        parents[cell as usize] = grandparent;
        cell = grandparent;
    }
    cell
}
