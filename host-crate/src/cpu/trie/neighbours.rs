//! The paper's Algorithm 4: every possible neighbour of every cell is looked up.

use super::{Node, Step, Trie};
use crate::Result;
use crate::cpu::edges_by_cell;
use crate::graph::Edge;

impl Trie {
    pub fn edges(&self) -> Result<Vec<Edge>> {
        edges_by_cell(self.cells.len(), 1024, |u, (row, path): &mut (Vec<u8>, Vec<u32>), edges| {
            self.cells.row(u as usize).clone_into(row);
            path.clear();
            let mut node = 0;
            while let Step::At(child) = self.step(path.len(), node, row) {
                path.push(node);
                node = child;
            }
            for (level, &node) in path.iter().enumerate().rev() {
                self.branch_off(level, node, row, |v| edges.push([u, v]));
            }
        })
    }

    /// Raises, in turn, each symbol of `row` that starts in the digit of `level`. Only higher
    /// neighbours are tried, last position first, so each edge comes once and in order. A look-up
    /// starts where the neighbour leaves the cell's own path.
    fn branch_off(&self, level: usize, node: u32, row: &mut [u8], mut found: impl FnMut(u32)) {
        let (alphabet, symbol_bits) = (self.cells.alphabet(), self.cells.symbol_bits());
        let (digit_start, digit_end) = (level * self.radix_bits, (level + 1) * self.radix_bits);
        let has_one_child = matches!(self.levels[level].nodes[node as usize], Node::Link { .. });
        let first = match has_one_child {
            // Only a symbol that runs on into the next digit can still change.
            true => (digit_end / symbol_bits).max(digit_start.div_ceil(symbol_bits)),
            false => digit_start.div_ceil(symbol_bits),
        };
        for position in (first..digit_end.div_ceil(symbol_bits).min(self.cells.length())).rev() {
            let bit = position * symbol_bits;
            let own = row[bit / 8];
            for _ in usize::from(alphabet.code(row, position)) + 1..alphabet.size() {
                row[bit / 8] += 1 << (8 - symbol_bits - bit % 8);
                self.find_below(level, node, row).map(&mut found);
            }
            row[bit / 8] = own;
        }
    }
}
