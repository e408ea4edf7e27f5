//! Connected components by union-find.

use cellgraph_base::sets::DisjointSets;

use crate::{Graph, Result, monitor};

const EDGES_PER_CHECK: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Components {
    /// For each cell, the lowest cell of its component.
    pub labels: Vec<u32>,
}

impl Components {
    pub(crate) fn of(graph: &Graph) -> Result<Self> {
        let mut sets = DisjointSets::large(graph.cells.len())?;
        for edges in graph.edges.chunks(EDGES_PER_CHECK) {
            monitor::check()?;
            edges.iter().for_each(|&[u, v]| sets.join(u as usize, v as usize));
        }
        Ok(Self { labels: sets.into_lowest() })
    }

    pub fn count(&self) -> usize {
        self.labels.iter().zip(0..).filter(|&(&label, cell)| label == cell).count()
    }
}
