//! Each cell's neighbours, in compressed rows.

use crate::graph::Edge;
use crate::{Result, memory};

pub struct Adjacency {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    /// Sorted edges give sorted lists of neighbours.
    pub fn new(cells: usize, edges: &[Edge]) -> Result<Self> {
        // Degrees are counted two slots on, so that filling the lists leaves their starts behind.
        let mut starts = memory::zeroed::<usize>(cells + 2)?;
        for &cell in edges.as_flattened() {
            starts[cell as usize + 2] += 1;
        }
        for cell in 1..starts.len() {
            starts[cell] += starts[cell - 1];
        }
        let mut neighbours = memory::zeroed(2 * edges.len())?;
        for (cell, neighbour) in edges.iter().flat_map(|&[u, v]| [(u, v), (v, u)]) {
            let next = &mut starts[cell as usize + 1];
            neighbours[*next] = neighbour;
            *next += 1;
        }
        Ok(Self { starts, neighbours })
    }

    pub fn of(&self, cell: u32) -> &[u32] {
        &self.neighbours[self.starts[cell as usize]..self.starts[cell as usize + 1]]
    }
}
