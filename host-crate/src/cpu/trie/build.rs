//! The paper's Algorithm 3: the trie, one level after another.

use std::ops::Range;

use rayon::prelude::*;

use super::{Fork, Level, Node, Trie, digit};
use crate::{Result, Vectors, memory, monitor};

const NODES_PER_TASK: usize = 1024;

impl Trie {
    /// `cells` are sorted and distinct, so the cells below a node are a range of them.
    pub fn new(cells: &Vectors, radix_bits: usize) -> Result<Self> {
        let mut trie = Self { cells: cells.clone(), radix_bits, levels: Vec::new() };
        let mut ranges = Vec::from_iter((!cells.is_empty()).then_some(0..cells.len() as u32));
        while !ranges.is_empty() {
            monitor::check()?;
            memory::ensure_room(ranges.len() * (size_of::<Node>() + size_of::<Fork>()))?;
            let parts: Vec<_> =
                ranges.par_chunks(NODES_PER_TASK).map(|part| trie.nodes(part)).collect();
            let mut level = Level { nodes: Vec::with_capacity(ranges.len()), forks: Vec::new() };
            ranges.clear();
            for (part, children) in parts {
                level.append(part, ranges.len() as u32);
                ranges.extend(children);
            }
            trie.levels.push(level);
        }
        Ok(trie)
    }

    /// The next level's nodes for these ranges, numbered from 0, and the ranges of their children.
    fn nodes(&self, ranges: &[Range<u32>]) -> (Level, Vec<Range<u32>>) {
        let (bytes, stride) = (self.cells.bytes(), self.cells.stride());
        let digit_of = |cell: u32| {
            digit(&bytes[cell as usize * stride..][..stride], self.levels.len(), self.radix_bits)
        };
        let (mut level, mut children) = (Level::default(), Vec::new());
        for range in ranges {
            let first_child = children.len() as u32;
            level.nodes.push(if range.len() == 1 {
                Node::Leaf { cell: range.start }
            } else if digit_of(range.start) == digit_of(range.end - 1) {
                children.push(range.clone());
                Node::Link { digit: digit_of(range.start), child: first_child }
            } else {
                let mut fork = Fork { digits: [0; 8], earlier: [0; 8], first_child };
                let mut start = range.start;
                while start < range.end {
                    let digit = digit_of(start);
                    let end = run_end(start..range.end, |cell| digit_of(cell) == digit);
                    fork.digits[usize::from(digit / 32)] |= 1 << (digit % 32);
                    children.push(start..end);
                    start = end;
                }
                for word in 1..fork.digits.len() {
                    fork.earlier[word] =
                        fork.earlier[word - 1] + fork.digits[word - 1].count_ones() as u8;
                }
                level.forks.push(fork);
                Node::Fork { index: level.forks.len() as u32 - 1 }
            });
        }
        (level, children)
    }
}

/// The end of the run that starts `range`, by steps that grow while they stay inside it.
fn run_end(range: Range<u32>, in_run: impl Fn(u32) -> bool) -> u32 {
    let (mut last, mut step) = (range.start, 1u32);
    while step > 0 {
        if step < range.end - last && in_run(last + step) {
            last += step;
            step = step.saturating_mul(2);
        } else {
            step /= 2;
        }
    }
    last + 1
}

impl Level {
    fn append(&mut self, part: Self, earlier_children: u32) {
        let earlier_forks = self.forks.len() as u32;
        self.nodes.extend(part.nodes.into_iter().map(|node| match node {
            Node::Leaf { .. } => node,
            Node::Link { digit, child } => Node::Link { digit, child: child + earlier_children },
            Node::Fork { index } => Node::Fork { index: index + earlier_forks },
        }));
        let moved = |fork: Fork| Fork { first_child: fork.first_child + earlier_children, ..fork };
        self.forks.extend(part.forks.into_iter().map(moved));
    }
}
