//! Breadth-first search.

use std::collections::VecDeque;

use super::Adjacency;
use crate::{Graph, Result, memory, monitor};

const STEPS_PER_CHECK: usize = 1 << 16;

/// See [`crate::backend::Backend::shortest_path`].
pub(crate) fn shortest_path(
    graph: &Graph,
    open: Option<&[bool]>,
    from: u32,
    to: u32,
) -> Result<Option<Vec<u32>>> {
    let is_open = |cell: u32| open.is_none_or(|open| open[cell as usize]);
    if !is_open(from) || !is_open(to) {
        return Ok(None);
    }
    let adjacency = Adjacency::new(graph.cells.len(), &graph.edges)?;
    // The number of cells on a shortest path to the goal; 0 until the cell is reached.
    let mut depths = memory::zeroed::<u32>(graph.cells.len())?;
    depths[to as usize] = 1;
    let mut queue = VecDeque::from([to]);
    for step in 0usize.. {
        if depths[from as usize] != 0 {
            break;
        } else if step.is_multiple_of(STEPS_PER_CHECK) {
            monitor::check()?;
        }
        let Some(cell) = queue.pop_front() else { return Ok(None) };
        for &neighbour in adjacency.of(cell) {
            if depths[neighbour as usize] == 0 && is_open(neighbour) {
                depths[neighbour as usize] = depths[cell as usize] + 1;
                queue.push_back(neighbour);
            }
        }
    }
    let step = |&cell: &u32| {
        let closer = depths[cell as usize] - 1;
        let mut neighbours = adjacency.of(cell).iter().copied();
        neighbours.find(|&neighbour| closer > 0 && depths[neighbour as usize] == closer)
    };
    Ok(Some(std::iter::successors(Some(from), step).collect()))
}
