//! Union-find.

use rustc_hash::FxHashMap;

use crate::{Result, memory};

/// Numbers from 0, in sets that can be joined.
#[derive(Default)]
pub struct DisjointSets {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect(), sizes: vec![1; count] }
    }

    /// As [`Self::new`], for so many that they may not fit in memory.
    pub fn large(count: usize) -> Result<Self> {
        let mut parents = memory::zeroed(count)?;
        parents.iter_mut().zip(0..).for_each(|(parent, member)| *parent = member);
        Ok(Self { parents, sizes: memory::filled(count, 1)? })
    }

    /// Adds the next number, alone in its set.
    pub fn push(&mut self) {
        self.parents.push(self.parents.len() as u32);
        self.sizes.push(1);
    }

    /// The member that stands for the whole set. It chooses the vertices of a mesh's seams, and so
    /// the fingerprints of saved graphs depend on which it is.
    #[inline]
    pub fn find(&self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            member = self.parents[member] as usize;
        }
        member
    }

    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let roots = [self.find(a), self.find(b)];
        let is_swapped = self.sizes[roots[0]] < self.sizes[roots[1]];
        let [large, small] = if is_swapped { [roots[1], roots[0]] } else { roots };
        if large != small {
            self.sizes[large] += self.sizes[small];
        }
        for member in [small, a, b] {
            self.parents[member] = large as u32;
        }
    }

    /// For each number, the lowest of its set.
    pub fn into_lowest(mut self) -> Vec<u32> {
        let mut lowest = std::mem::take(&mut self.sizes);
        lowest.fill(u32::MAX);
        for member in 0..lowest.len() {
            let root = self.find(member);
            lowest[root] = lowest[root].min(member as u32);
            lowest[member] = lowest[root];
        }
        lowest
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
