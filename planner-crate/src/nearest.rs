//! Near neighbours among states, in a k-d tree that grows one state at a time.
//!
//! A random tree fills a small part of its space, and is asked about states far outside that. So
//! each node keeps the box around what it holds, which rules out far more than its plane does.

use cellgraph_scene::{Point, Space};
use smallvec::{SmallVec, smallvec};

/// A state's coordinates from the first state's, with zeros after them.
type Key = SmallVec<[[f32; 8]; 1]>;
/// Numbers of states with their squared distances, the nearest first.
pub type Neighbours = SmallVec<[(f32, u32); 8]>;

/// The states in a leaf.
const BUCKET: usize = 32;
/// A node is passed over unless it may hold a state that is nearer by this factor, squared.
const GAIN: f32 = 1.2;

struct Bucket {
    /// Coordinate by coordinate.
    keys: Vec<[f32; BUCKET]>,
    items: SmallVec<[u32; BUCKET]>,
}

#[derive(Clone, Copy)]
enum Content {
    Bucket(u32),
    /// The children are `first`, and the next for keys from `at` on.
    Split {
        axis: u16,
        at: f32,
        first: u32,
    },
}

struct Node {
    low: Key,
    high: Key,
    content: Content,
}

pub struct Nearest {
    /// Those of [`Space::embed`].
    weights: Point,
    origin: Point,
    nodes: Vec<Node>,
    buckets: Vec<Bucket>,
}

impl Nearest {
    /// An empty one, for states about this one.
    pub fn new(space: &dyn Space, weights: &[f64], about: &[f64]) -> Self {
        let origin = space.embed(about, weights);
        let mut new = Self { weights: weights.into(), origin, nodes: vec![], buckets: vec![] };
        new.buckets.push(new.bucket());
        new.nodes.push(new.leaf(0));
        new
    }

    fn bucket(&self) -> Bucket {
        Bucket { keys: vec![[0.0; BUCKET]; self.origin.len()], items: SmallVec::new() }
    }

    fn leaf(&self, bucket: u32) -> Node {
        let all = |value: f32| smallvec![[value; 8]; self.origin.len().div_ceil(8)];
        Node { low: all(f32::MAX), high: all(f32::MIN), content: Content::Bucket(bucket) }
    }

    fn key(&self, space: &dyn Space, state: &[f64]) -> Key {
        let point = space.embed(state, &self.weights);
        key_of(point.iter().zip(&self.origin).map(|(x, origin)| (x - origin) as f32))
    }

    pub fn insert(&mut self, space: &dyn Space, state: &[f64], item: u32) {
        let (key, mut at) = (self.key(space, state), 0);
        loop {
            self.nodes[at].include(&key);
            match self.nodes[at].content {
                Content::Split { axis, at: plane, first } => {
                    at = first as usize + usize::from(key.as_flattened()[axis as usize] >= plane);
                }
                Content::Bucket(full) if self.buckets[full as usize].items.len() == BUCKET => {
                    self.split(at, full)
                }
                Content::Bucket(bucket) => return self.buckets[bucket as usize].push(&key, item),
            }
        }
    }

    fn split(&mut self, at: usize, bucket: u32) {
        let (Node { low, high, .. }, first) = (&self.nodes[at], self.nodes.len());
        let side = |axis: &usize| high.as_flattened()[*axis] - low.as_flattened()[*axis];
        let axis =
            (0..self.origin.len()).max_by(|a, b| side(a).total_cmp(&side(b))).expect("an axis");
        let halves = [bucket, self.buckets.len() as u32];
        self.nodes.extend(halves.map(|half| self.leaf(half)));
        self.buckets.extend([self.bucket(), self.bucket()]);
        let full = self.buckets.swap_remove(bucket as usize);
        let mut order: [usize; BUCKET] = std::array::from_fn(|lane| lane);
        order.sort_unstable_by(|&a, &b| full.keys[axis][a].total_cmp(&full.keys[axis][b]));
        let plane = full.keys[axis][order[BUCKET / 2]];
        self.nodes[at].content =
            Content::Split { axis: axis as u16, at: plane, first: first as u32 };
        for (rank, lane) in order.into_iter().enumerate() {
            let (side, key) = (2 * rank / BUCKET, key_of(full.keys.iter().map(|row| row[lane])));
            self.nodes[first + side].include(&key);
            self.buckets[halves[side] as usize].push(&key, full.items[lane]);
        }
    }

    /// So many items, each at most a tenth further than the one of its rank; or all there are.
    pub fn find(&self, space: &dyn Space, state: &[f64], count: usize) -> Neighbours {
        let (key, twin) =
            (self.key(space, state), space.twin(state).map(|it| self.key(space, &it)));
        let (mut found, mut worst) = (Neighbours::new(), f32::INFINITY);
        let mut stack: SmallVec<[(f32, u32); 64]> = smallvec![(0.0, 0)];
        while let Some((gap, at)) = stack.pop() {
            match self.nodes[at as usize].content {
                _ if gap * GAIN >= worst => {}
                Content::Split { first, .. } => {
                    let [a, b] = [first, first + 1].map(|at| {
                        let node = &self.nodes[at as usize];
                        (twin.iter().fold(node.gap(&key), |gap, twin| gap.min(node.gap(twin))), at)
                    });
                    stack.extend_from_slice(&if a.0 < b.0 { [b, a] } else { [a, b] });
                }
                Content::Bucket(bucket) => {
                    let bucket = &self.buckets[bucket as usize];
                    let own = bucket.distances(&key);
                    let other = twin.as_ref().map_or(own, |twin| bucket.distances(twin));
                    for ((own, other), &item) in own.into_iter().zip(other).zip(&bucket.items) {
                        let distance = if own < other { own } else { other };
                        if distance < worst || found.len() < count {
                            found.truncate(count - 1);
                            found.insert(
                                found.partition_point(|it| it.0 <= distance),
                                (distance, item),
                            );
                            worst = found.get(count - 1).map_or(worst, |last| last.0);
                        }
                    }
                }
            }
        }
        found
    }
}

fn key_of(numbers: impl ExactSizeIterator<Item = f32>) -> Key {
    let mut key: Key = smallvec![[0.0; 8]; numbers.len().div_ceil(8)];
    key.as_flattened_mut().iter_mut().zip(numbers).for_each(|(slot, x)| *slot = x);
    key
}

impl Node {
    fn include(&mut self, key: &Key) {
        let sides = self.low.as_flattened_mut().iter_mut().zip(self.high.as_flattened_mut());
        for ((low, high), &x) in sides.zip(key.as_flattened()) {
            (*low, *high) = (if x < *low { x } else { *low }, if x > *high { x } else { *high });
        }
    }

    /// Squared.
    #[inline]
    fn gap(&self, key: &Key) -> f32 {
        let mut squares = [0.0; 8];
        for ((low, high), key) in self.low.iter().zip(&self.high).zip(key) {
            for axis in 0..8 {
                let (below, above) = (low[axis] - key[axis], key[axis] - high[axis]);
                let outside = if below > above { below } else { above };
                squares[axis] += if outside > 0.0 { outside * outside } else { 0.0 };
            }
        }
        let [a, b, c, d] = [0, 1, 2, 3].map(|axis| squares[axis] + squares[axis + 4]);
        (a + c) + (b + d)
    }
}

impl Bucket {
    fn push(&mut self, key: &Key, item: u32) {
        self.keys
            .iter_mut()
            .zip(key.as_flattened())
            .for_each(|(row, &x)| row[self.items.len()] = x);
        self.items.push(item);
    }

    /// Squared.
    #[inline]
    fn distances(&self, key: &Key) -> [f32; BUCKET] {
        let mut distances = [0.0; BUCKET];
        for (row, x) in self.keys.iter().zip(key.as_flattened()) {
            distances.iter_mut().zip(row).for_each(|(sum, own)| *sum += (own - x) * (own - x));
        }
        distances
    }
}

#[cfg(test)]
mod tests {
    use cellgraph_scene::space::KINDS;

    use super::*;

    #[test]
    fn finds_nearly_the_nearest_of_all() {
        let mut random = fastrand::Rng::with_seed(1);
        for kind in &KINDS[..2] {
            let space = &*(kind.make)(kind.axes.unwrap_or(11), None);
            let mut draw = || {
                let numbers: Vec<f64> =
                    (0..space.state_length()).map(|_| random.f64() - 0.5).collect();
                let length = cellgraph_scene::vector::norm(&numbers);
                space.state(&Vec::from_iter(numbers.iter().map(|x| x / length))).unwrap()
            };
            let mut states: Vec<Vec<f64>> = (0..1000).map(|_| draw()).collect();
            states.extend(vec![states[0].clone(); 100]);
            let mut index = Nearest::new(space, &[1.0; 11], &states[1]);
            states.iter().zip(0..).for_each(|(state, item)| index.insert(space, state, item));
            for query in (0..50).map(|_| draw()) {
                let mut all: Vec<f64> =
                    states.iter().map(|it| space.distance(&query, it)).collect();
                let found = index.find(space, &query, 7);
                let found: Vec<f64> = found.iter().map(|(_, item)| all[*item as usize]).collect();
                all.sort_by(f64::total_cmp);
                assert!(
                    found.len() == 7 && found.iter().zip(all).all(|(it, best)| *it <= 1.11 * best)
                );
            }
        }
    }
}
