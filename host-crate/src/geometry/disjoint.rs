//! Union-find, for the connected parts of a mesh and the pieces of a roadmap.

use rustc_hash::FxHashMap;

/// Numbers from 0, in sets that can be joined.
#[derive(Default)]
pub struct DisjointSets {
    parents: Vec<usize>,
    sizes: Vec<usize>,
}

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect(), sizes: vec![1; count] }
    }

    /// Adds the next number, alone in its set.
    pub fn push(&mut self) {
        self.parents.push(self.parents.len());
        self.sizes.push(1);
    }

    /// The member that stands for the whole set.
    pub fn find(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            let (large, small) = if self.sizes[a] >= self.sizes[b] { (a, b) } else { (b, a) };
            self.parents[small] = large;
            self.sizes[large] += self.sizes[small];
        }
    }

    /// Some members, grouped by set, all in the order given.
    pub fn groups(&self, members: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let (mut groups, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for member in members {
            let number = *numbers.entry(self.find(member)).or_insert(groups.len());
            groups.resize_with(groups.len().max(number + 1), Vec::new);
            groups[number].push(member);
        }
        groups
    }
}
