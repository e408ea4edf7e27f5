//! The nearest of many poses, in a k-d tree that grows one pose at a time.
//!
//! A random tree fills a small part of its space, and is asked about poses far outside that. So
//! each node keeps the box around what it holds, which rules out far more than its plane does.

use smallvec::{SmallVec, smallvec};

/// A position, a quaternion and a zero, scaled so that their distances compare.
pub type Key = [f32; 8];

/// The keys in a leaf.
const BUCKET: usize = 32;
/// A node is passed over unless it may hold a key that is nearer by this factor, squared.
const GAIN: f32 = 1.2;

struct Bucket {
    /// Number by number.
    keys: [[f32; BUCKET]; 7],
    items: [u32; BUCKET],
    count: usize,
}

#[derive(Clone, Copy)]
enum Content {
    Bucket(u32),
    /// The children are `first`, and the next for keys from `at` on.
    Split {
        axis: u8,
        at: f32,
        first: u32,
    },
}

struct Node {
    low: Key,
    high: Key,
    content: Content,
}

pub struct Index {
    nodes: Vec<Node>,
    buckets: Vec<Bucket>,
}

impl Default for Index {
    fn default() -> Self {
        Self { nodes: vec![Node::leaf(0)], buckets: vec![Bucket::EMPTY] }
    }
}

impl Index {
    pub fn insert(&mut self, key: Key, item: u32) {
        let (key, mut at) = (if key[6] < 0.0 { twin(key) } else { key }, 0);
        loop {
            self.nodes[at].include(&key);
            match self.nodes[at].content {
                Content::Split { axis, at: plane, first } => {
                    at = first as usize + usize::from(key[usize::from(axis)] >= plane);
                }
                Content::Bucket(bucket) if self.buckets[bucket as usize].count == BUCKET => {
                    self.split(at, bucket)
                }
                Content::Bucket(bucket) => return self.buckets[bucket as usize].push(&key, item),
            }
        }
    }

    fn split(&mut self, at: usize, bucket: u32) {
        let (Node { low, high, .. }, first) = (&self.nodes[at], self.nodes.len());
        let axis = (0..7)
            .max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b])))
            .expect("an axis");
        let full = std::mem::replace(&mut self.buckets[bucket as usize], Bucket::EMPTY);
        let mut order: [usize; BUCKET] = std::array::from_fn(|lane| lane);
        order.sort_unstable_by(|&a, &b| full.keys[axis][a].total_cmp(&full.keys[axis][b]));
        let plane = full.keys[axis][order[BUCKET / 2]];
        self.nodes[at].content =
            Content::Split { axis: axis as u8, at: plane, first: first as u32 };
        let halves = [bucket, self.buckets.len() as u32];
        self.nodes.extend(halves.map(Node::leaf));
        self.buckets.push(Bucket::EMPTY);
        for (rank, lane) in order.into_iter().enumerate() {
            let (side, key) = (
                2 * rank / BUCKET,
                std::array::from_fn(|axis| full.keys.get(axis).map_or(0.0, |row| row[lane])),
            );
            self.nodes[first + side].include(&key);
            self.buckets[halves[side] as usize].push(&key, full.items[lane]);
        }
    }

    /// An item that is at most a tenth further than the nearest. There must be one.
    pub fn nearest(&self, key: Key) -> u32 {
        let (other, mut best, mut least) = (twin(key), 0, f32::INFINITY);
        let mut stack: SmallVec<[(f32, u32); 64]> = smallvec![(0.0, 0)];
        while let Some((gap, at)) = stack.pop() {
            if gap * GAIN >= least {
                continue;
            }
            match self.nodes[at as usize].content {
                Content::Split { first, .. } => {
                    let [a, b] = [first, first + 1].map(|at| {
                        let node = &self.nodes[at as usize];
                        (node.gap(&key).min(node.gap(&other)), at)
                    });
                    stack.extend_from_slice(&if a.0 < b.0 { [b, a] } else { [a, b] });
                }
                Content::Bucket(bucket) => {
                    let bucket = &self.buckets[bucket as usize];
                    for (&distance, &item) in
                        bucket.distances(&key)[..bucket.count].iter().zip(&bucket.items)
                    {
                        (best, least) =
                            if distance < least { (item, distance) } else { (best, least) };
                    }
                }
            }
        }
        best
    }
}

/// The same pose, with the other quaternion.
fn twin([x, y, z, i, j, k, w, _]: Key) -> Key {
    [x, y, z, -i, -j, -k, -w, 0.0]
}

impl Node {
    fn leaf(bucket: u32) -> Self {
        Self {
            low: [f32::INFINITY; 8],
            high: [f32::NEG_INFINITY; 8],
            content: Content::Bucket(bucket),
        }
    }

    fn include(&mut self, key: &Key) {
        for ((low, high), &x) in self.low.iter_mut().zip(&mut self.high).zip(key) {
            (*low, *high) = (if x < *low { x } else { *low }, if x > *high { x } else { *high });
        }
    }

    /// Squared.
    #[inline]
    fn gap(&self, key: &Key) -> f32 {
        let squares: Key = std::array::from_fn(|axis| {
            let (below, above) = (self.low[axis] - key[axis], key[axis] - self.high[axis]);
            let outside = if below > above { below } else { above };
            if outside > 0.0 { outside * outside } else { 0.0 }
        });
        let [a, b, c, d] = [0, 1, 2, 3].map(|axis| squares[axis] + squares[axis + 4]);
        (a + c) + (b + d)
    }
}

impl Bucket {
    const EMPTY: Self = Self { keys: [[0.0; BUCKET]; 7], items: [0; BUCKET], count: 0 };

    fn push(&mut self, key: &Key, item: u32) {
        self.keys.iter_mut().zip(key).for_each(|(row, &x)| row[self.count] = x);
        self.items[self.count] = item;
        self.count += 1;
    }

    /// Squared, and with the nearer of the two quaternions.
    #[inline]
    fn distances(&self, key: &Key) -> [f32; BUCKET] {
        let mut distances = [0.0; BUCKET];
        for (lane, distance) in distances.iter_mut().enumerate() {
            let square =
                |axis: usize, sign: f32| (self.keys[axis][lane] - sign * key[axis]).powi(2);
            let turn = |sign| square(3, sign) + square(4, sign) + square(5, sign) + square(6, sign);
            let (near, far) = (turn(1.0), turn(-1.0));
            *distance = square(0, 1.0)
                + square(1, 1.0)
                + square(2, 1.0)
                + if near < far { near } else { far };
        }
        distances
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_nearly_the_nearest_of_all() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || -> Key {
            std::array::from_fn(|axis| if axis < 7 { random.f32() - 0.5 } else { 0.0 })
        };
        let mut keys: Vec<Key> = (0..2000).map(|_| draw()).collect();
        keys.extend([keys[0]; 100]);
        let mut index = Index::default();
        (0..).zip(&keys).for_each(|(item, key)| index.insert(*key, item));
        for query in (0..200).map(|_| draw()) {
            let squared =
                |key: Key| key.iter().zip(query).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
            let distance = |key: &Key| squared(*key).min(squared(twin(*key)));
            let least = keys.iter().map(distance).fold(f32::INFINITY, f32::min);
            assert!(distance(&keys[index.nearest(query) as usize]) <= GAIN * least * 1.0001);
        }
    }
}
