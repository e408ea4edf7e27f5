//! Clusters of cells, numbered from 0 in the order of their lowest cells.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::Adjacency;
use crate::graph::ABSENT;
use crate::{Graph, Result, memory, monitor};

const CELLS_PER_CHECK: usize = 1 << 16;

/// Numbers the clusters, given for each cell any one cell that stands for its cluster.
pub fn numbered(leaders: &[u32]) -> Result<Vec<u32>> {
    let (mut by_leader, mut count) = (memory::filled(leaders.len(), ABSENT)?, 0);
    let mut numbers = memory::zeroed(leaders.len())?;
    for (number, &leader) in numbers.iter_mut().zip(leaders) {
        let known = &mut by_leader[leader as usize];
        if *known == ABSENT {
            *known = count;
            count += 1;
        }
        *number = *known;
    }
    Ok(numbers)
}

/// UMI-tools' rule (Smith, Heger, Sudbery 2017). From the highest count down, a cell that is not
/// taken takes all that it reaches by steps from a to b with count(a) >= 2 count(b) - 1.
pub fn directional(graph: &Graph, counts: &[u64]) -> Result<Vec<u32>> {
    let adjacency = Adjacency::new(graph.cells.len(), &graph.edges)?;
    let count = |cell: u32| u128::from(counts[cell as usize]);
    let mut order: Vec<u32> = (0..graph.cells.len() as u32).collect();
    order.par_sort_by_key(|&cell| Reverse(counts[cell as usize]));
    let (mut leaders, mut reached) = (memory::filled(order.len(), ABSENT)?, Vec::new());
    for (nth, &leader) in order.iter().enumerate() {
        if nth.is_multiple_of(CELLS_PER_CHECK) {
            monitor::check()?;
        }
        if leaders[leader as usize] != ABSENT {
            continue;
        }
        leaders[leader as usize] = leader;
        reached.push(leader);
        // All that a taken cell reaches was taken with it, so the search need not pass through one.
        while let Some(from) = reached.pop() {
            for &to in adjacency.of(from) {
                if leaders[to as usize] == ABSENT && count(from) + 1 >= 2 * count(to) {
                    leaders[to as usize] = leader;
                    reached.push(to);
                }
            }
        }
    }
    numbered(&leaders)
}

/// For each cluster, its cell of the highest count (the lowest of those) and the sum of its counts.
pub fn representatives(clusters: &[u32], counts: &[u64]) -> Result<Vec<(u32, u64)>> {
    let count = clusters.iter().max().map_or(0, |&last| last as usize + 1);
    let mut all = memory::filled(count, (ABSENT, 0))?;
    for ((cell, &cluster), &count) in (0..).zip(clusters).zip(counts) {
        let (best, sum) = &mut all[cluster as usize];
        if counts.get(*best as usize) < Some(&count) {
            *best = cell;
        }
        *sum += count;
    }
    Ok(all)
}
