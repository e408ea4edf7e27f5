//! Nearest neighbours among states, in a k-d tree that grows one state at a time.
//!
//! It is exact, in any number of dimensions. The trees of a rigid body ask far more often, and have
//! an approximate one for poses alone.

use cellgraph_scene::{Point, Space};
use smallvec::{SmallVec, smallvec};

/// No child. The root is nobody's child, so its number is spare.
const NONE: u32 = 0;

/// Numbers of states with their squared distances, the nearest first.
pub type Neighbours = SmallVec<[(f64, usize); 16]>;

pub struct Nearest<'a> {
    space: &'a dyn Space,
    /// In the space's units, one state after another.
    coordinates: Vec<f64>,
    /// Each state's number, and its children below and above it on the axis of its depth.
    nodes: Vec<(usize, [u32; 2])>,
}

impl<'a> Nearest<'a> {
    pub fn new(space: &'a dyn Space) -> Self {
        Self { space, coordinates: Vec::new(), nodes: Vec::new() }
    }

    pub fn insert(&mut self, number: usize, state: &[f64]) {
        let (new, width) = (self.nodes.len(), state.len());
        self.coordinates.extend(state.iter().map(|x| x / self.space.unit()));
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
        let (twin, unit) = (self.space.twin(state), self.space.unit());
        for state in [state].into_iter().chain(twin.as_deref()).filter(|_| !self.nodes.is_empty()) {
            let query: Point = state.iter().map(|x| x / unit).collect();
            self.search(&query, count, &mut found);
        }
        found
    }

    fn search(&self, query: &[f64], count: usize, found: &mut Neighbours) {
        // A node, its axis, and a lower bound on the squared distance of all below it.
        let mut stack: SmallVec<[(usize, usize, f64); 32]> = smallvec![(0, 0, 0.0)];
        while let Some((at, axis, least)) = stack.pop() {
            let worst = found.get(count - 1).map_or(f64::INFINITY, |(distance, _)| *distance);
            if least >= worst {
                continue;
            }
            let (own, (number, children)) = (&self.coordinates[at * query.len()..], self.nodes[at]);
            let distance: f64 = query.iter().zip(own).map(|(a, b)| (a - b) * (a - b)).sum();
            // A state that was found already, as its twin, keeps the nearer of its two places.
            let is_nearer = |&(known, other): &(f64, usize)| other == number && known <= distance;
            if distance < worst && !found.iter().any(is_nearer) {
                found.retain(|(_, other)| *other != number);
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
        for kind in &cellgraph_scene::space::KINDS[..2] {
            let space = &*(kind.make)(kind.axes.unwrap_or(4), None);
            let mut draw = || {
                let numbers: Vec<f64> =
                    (0..space.state_length()).map(|_| random.f64() - 0.5).collect();
                Point::from_vec(space.state(&numbers).unwrap())
            };
            let states: Vec<Point> = (0..300).map(|_| draw()).collect();
            let mut tree = Nearest::new(space);
            states.iter().enumerate().for_each(|(number, state)| tree.insert(number, state));
            for query in (0..50).map(|_| draw()) {
                let distance = |number: &usize| space.distance(&query, &states[*number]);
                let mut sorted: Vec<usize> = (0..states.len()).collect();
                sorted.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
                let found: Vec<usize> = tree.find(&query, 7).iter().map(|each| each.1).collect();
                assert_eq!(found, sorted[..7]);
            }
        }
    }
}
