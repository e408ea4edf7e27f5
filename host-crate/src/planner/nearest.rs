//! Nearest neighbours among states, in a k-d tree that grows one state at a time.

use smallvec::{SmallVec, smallvec};

use crate::motion::{Metric, Point};

/// No child. The root is nobody's child, so its number is spare.
const NONE: u32 = 0;

/// Numbers of states with their squared distances, the nearest first.
pub type Neighbours = SmallVec<[(f64, usize); 16]>;

pub struct Nearest {
    metric: Metric,
    /// In the metric's units, one state after another.
    coordinates: Vec<f64>,
    /// Each state's number, and its children below and above it on the axis of its depth.
    nodes: Vec<(usize, [u32; 2])>,
}

impl Nearest {
    pub fn new(metric: Metric) -> Self {
        Self { metric, coordinates: Vec::new(), nodes: Vec::new() }
    }

    pub fn insert(&mut self, number: usize, state: &[f64]) {
        let (new, width) = (self.nodes.len(), state.len());
        self.coordinates.extend(state.iter().map(|x| x / self.metric.unit));
        self.nodes.push((number, [NONE; 2]));
        let (mut at, mut axis) = (0, 0);
        while at != new {
            let above = self.coordinates[new * width + axis] >= self.coordinates[at * width + axis];
            let child = &mut self.nodes[at].1[usize::from(above)];
            if *child == NONE {
                *child = new as u32;
            }
            (at, axis) = (*child as usize, (axis + 1) % width);
        }
    }

    /// The `count` nearest states, or all if there are fewer.
    pub fn find(&self, state: &[f64], count: usize) -> Neighbours {
        let mut found = Neighbours::new();
        let signs: &[f64] = if self.metric.rotation { &[1.0, -1.0] } else { &[1.0] };
        for sign in signs.iter().filter(|_| !self.nodes.is_empty()) {
            let query: Point = state.iter().map(|x| sign * x / self.metric.unit).collect();
            self.search(&query, count, &mut found);
        }
        found
    }

    fn search(&self, query: &[f64], count: usize, found: &mut Neighbours) {
        // A node, its axis, and a lower bound on the squared distance of all below it.
        let mut stack: SmallVec<[(usize, usize, f64); 32]> = smallvec![(0, 0, 0.0)];
        while let Some((at, axis, least)) = stack.pop() {
            // Of q and -q one is within √2, and the other is not wanted.
            let any = if self.metric.rotation { 2.0 + 1e-9 } else { f64::INFINITY };
            let worst = found.get(count - 1).map_or(any, |(distance, _)| *distance);
            if least >= worst {
                continue;
            }
            let (own, (number, children)) = (&self.coordinates[at * query.len()..], self.nodes[at]);
            let distance: f64 = query.iter().zip(own).map(|(a, b)| (a - b) * (a - b)).sum();
            if distance < worst {
                found.truncate(count - 1);
                found.insert(
                    found.partition_point(|(other, _)| *other <= distance),
                    (distance, number),
                );
            }
            let gap = query[axis] - own[axis];
            let near = usize::from(gap >= 0.0);
            for (child, least) in
                [(children[1 - near], least.max(gap * gap)), (children[near], least)]
            {
                if child != NONE {
                    stack.push((child as usize, (axis + 1) % query.len(), least));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_sorting_all_distances() {
        let mut random = fastrand::Rng::with_seed(1);
        for rotation in [false, true] {
            let metric = Metric { rotation, unit: 1.0 };
            let mut draw = || metric.advance(&[0.0; 4], &[(); 4].map(|()| random.f64() - 0.5), 1.0);
            let states: Vec<Point> = (0..300).map(|_| draw()).collect();
            let mut tree = Nearest::new(metric);
            states.iter().enumerate().for_each(|(number, state)| tree.insert(number, state));
            for query in (0..50).map(|_| draw()) {
                let distance = |number: &usize| metric.distance(&query, &states[*number]);
                let mut sorted: Vec<usize> = (0..states.len()).collect();
                sorted.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
                let found: Vec<usize> = tree.find(&query, 7).iter().map(|each| each.1).collect();
                assert_eq!(found, sorted[..7]);
            }
        }
    }
}
