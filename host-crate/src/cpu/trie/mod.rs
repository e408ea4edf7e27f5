//! The paper's 2^r-ary trie over sorted cells: the `tree` algorithm, and the dictionary.
//!
//! A node keeps the index of its first child and which digits have one; its children stand side by
//! side on the next level. A branch ends as soon as it holds one cell, whose row has the rest.

mod build;
mod neighbours;

use rayon::prelude::*;

use super::rows::prefetch;
use crate::backend::Index;
use crate::backend::meter::Meter;
use crate::graph::ABSENT;
use crate::{Result, Vectors, memory};

/// Queries that descend together, so that their cache misses overlap.
const BLOCK: usize = 128;

pub struct Trie {
    cells: Vectors,
    radix_bits: usize,
    /// The root is node 0 of level 0. There are no levels if there are no cells.
    levels: Vec<Level>,
}

#[derive(Default)]
struct Level {
    nodes: Vec<Node>,
    forks: Vec<Fork>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Node {
    Leaf {
        cell: u32,
    },
    /// Most inner nodes of long vectors have one child, and need no bitmap.
    Link {
        digit: u8,
        child: u32,
    },
    Fork {
        index: u32,
    },
}

#[derive(Clone, Copy)]
struct Fork {
    digits: [u32; 8],
    /// For each word of `digits`, the children in the words before it.
    earlier: [u8; 8],
    first_child: u32,
}

impl Fork {
    fn child(&self, digit: u8) -> Option<u32> {
        let (word, bit) = (usize::from(digit / 32), 1 << (digit % 32));
        (self.digits[word] & bit != 0).then(|| {
            self.first_child
                + u32::from(self.earlier[word])
                + (self.digits[word] & (bit - 1)).count_ones()
        })
    }
}

/// Where a descent stands.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    At(u32),
    /// The only cell that can match, or [`ABSENT`].
    Ended(u32),
}

/// Bits `level * radix_bits` onwards of a row; past its end they are zeros.
#[inline(always)]
fn digit(row: &[u8], level: usize, radix_bits: usize) -> u8 {
    let bit = level * radix_bits;
    let pair = u16::from_be_bytes([row[bit / 8], row.get(bit / 8 + 1).copied().unwrap_or(0)]);
    ((pair << (bit % 8)) >> (16 - radix_bits)) as u8
}

impl Trie {
    #[inline(always)]
    fn step(&self, level: usize, node: u32, row: &[u8]) -> Step {
        let wanted = || digit(row, level, self.radix_bits);
        let Level { nodes, forks } = &self.levels[level];
        let child = match nodes[node as usize] {
            Node::Leaf { cell } => return Step::Ended(cell),
            Node::Link { digit, child } => (digit == wanted()).then_some(child),
            Node::Fork { index } => forks[index as usize].child(wanted()),
        };
        child.map_or(Step::Ended(ABSENT), Step::At)
    }

    fn confirm(&self, cell: u32, row: &[u8]) -> Option<u32> {
        (cell != ABSENT && self.cells.row(cell as usize) == row).then_some(cell)
    }

    /// The cell that equals `row`, whose earlier digits lead to `node` of `level`.
    fn find_below(&self, mut level: usize, mut node: u32, row: &[u8]) -> Option<u32> {
        loop {
            match self.step(level, node, row) {
                Step::At(child) => (level, node) = (level + 1, child),
                Step::Ended(cell) => return self.confirm(cell, row),
            }
        }
    }

    /// Takes a block of queries down level by level. Each loop prefetches what the next one reads.
    fn find_block(&self, queries: &[u8], answers: &mut [u32]) {
        let (cells, stride) = (self.cells.bytes(), self.cells.stride());
        let row = |query: usize| &queries[query * stride..][..stride];
        let mut descending: Vec<(usize, u32)> =
            (0..answers.len()).map(|query| (query, 0)).collect();
        let mut level = 0;
        while !descending.is_empty() {
            let Level { nodes, forks } = &self.levels[level];
            for &(_, node) in &descending {
                if let Node::Fork { index } = nodes[node as usize] {
                    prefetch(&forks[index as usize].digits);
                    prefetch(&forks[index as usize].first_child);
                }
            }
            descending.retain_mut(|(query, node)| match self.step(level, *node, row(*query)) {
                Step::At(child) => {
                    prefetch(&self.levels[level + 1].nodes[child as usize]);
                    *node = child;
                    true
                }
                Step::Ended(cell) => {
                    prefetch(cells.as_ptr().wrapping_add((cell as usize).wrapping_mul(stride)));
                    answers[*query] = cell;
                    false
                }
            });
            level += 1;
        }
        for (query, answer) in answers.iter_mut().enumerate() {
            *answer = self.confirm(*answer, row(query)).unwrap_or(ABSENT);
        }
    }
}

impl Index for Trie {
    fn look_up(&self, queries: &Vectors, meter: &Meter) -> Result<Vec<u32>> {
        let mut answers = memory::filled(queries.len(), ABSENT)?;
        meter.time("lookup", || {
            if !self.levels.is_empty() {
                let blocks = queries.bytes().par_chunks(BLOCK * self.cells.stride());
                let blocks = blocks.zip(answers.par_chunks_mut(BLOCK));
                blocks.for_each(|(queries, answers)| self.find_block(queries, answers));
            }
        });
        Ok(answers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Alphabet;

    fn figure_2() -> Trie {
        let rows = [0b000000, 0b001001, 0b011011, 0b110100, 0b110110, 0b110111u8];
        let cells = Vectors::new(rows.map(|row| row << 2).to_vec(), 6, Alphabet::Bits).unwrap();
        Trie::new(&cells, 2).unwrap()
    }

    fn outline(trie: &Trie, level: usize, node: u32) -> String {
        if let Node::Leaf { cell } = trie.levels[level].nodes[node as usize] {
            return format!("#{cell}");
        }
        let children = (0..4u8).filter_map(|digit| match trie.step(level, node, &[digit * 0x55]) {
            Step::At(child) => Some(format!("{digit}:{}", outline(trie, level + 1, child))),
            Step::Ended(_) => None,
        });
        format!("({})", children.collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn the_trie_of_figure_2_has_its_branches() {
        assert_eq!(outline(&figure_2(), 0, 0), "(0:(0:#0 2:#1) 1:#2 3:(1:(0:#3 2:#4 3:#5)))");
    }

    #[test]
    fn figure_2_holds_its_six_vectors_and_two_edges() {
        let trie = figure_2();
        let found: Vec<u8> =
            (0..64).filter(|row| trie.find_below(0, 0, &[row << 2]).is_some()).collect();
        assert_eq!(found, [0b000000, 0b001001, 0b011011, 0b110100, 0b110110, 0b110111]);
        assert_eq!(trie.find_below(0, 0, &[0b001001 << 2]), Some(1));
        assert_eq!(trie.edges().unwrap(), [[3, 4], [4, 5]]);
    }
}
