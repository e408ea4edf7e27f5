//! One thread's pairs: candidates are checked in batches, so that their cache misses overlap.

use super::scan::Sketches;
use crate::blocks::Scope;
use crate::cpu::rows::Symbols;
use crate::cpu::table::Table;
use crate::graph::Edge;

const LOOKAHEAD: usize = 12;

#[derive(Default)]
pub struct Found {
    /// Checked, and in the numbers of the whole search.
    pub pairs: Vec<Edge>,
    /// Indices into the table that is being searched.
    pub candidates: Vec<[u32; 2]>,
    /// Room for the search to work in.
    pub sketches: Sketches,
}

impl Found {
    /// Moves the candidates that are in `scope` to the pairs, and drops the others.
    #[inline(always)]
    pub fn check(&mut self, table: &Table<'_>, scope: &Scope, symbols: Symbols) {
        match table.words {
            1 => self.check_with(table, scope, symbols, [0; 1]),
            2 => self.check_with(table, scope, symbols, [0; 2]),
            4 => self.check_with(table, scope, symbols, [0; 4]),
            words => self.check_with(table, scope, symbols, vec![0; words]),
        }
    }

    /// `difference` is room for a row. Where it is an array, the loops over words unroll.
    #[inline(always)]
    fn check_with(
        &mut self,
        table: &Table<'_>,
        scope: &Scope,
        symbols: Symbols,
        mut difference: impl AsMut<[u64]>,
    ) {
        let (difference, rows) = (difference.as_mut(), table.rows());
        let words = difference.len();
        let (agreed, differing) = scope.conditions().split_at(words);
        let (candidates, mut kept) = (self.candidates.as_mut_slice(), 0);
        for nth in 0..candidates.len() {
            if let Some(&[a, b]) = candidates.get(nth + LOOKAHEAD).filter(|_| words > 1) {
                table.prefetch(a);
                table.prefetch(b);
            }
            let pair = candidates[nth];
            let row = |index: u32| rows.get(index, words);
            let mut distance = 0;
            for (slot, (a, b)) in difference.iter_mut().zip(row(pair[0]).iter().zip(row(pair[1]))) {
                *slot = a ^ b;
                distance += symbols.nonzero(*slot).count_ones();
            }
            let mut is_wanted = (distance <= scope.radius()) & !meet(difference, agreed);
            if words <= 2 || is_wanted {
                for block in differing.chunks_exact(words) {
                    is_wanted &= meet(difference, block);
                }
            }
            candidates[kept] = pair;
            kept += usize::from(is_wanted);
        }
        let number = |index: u32| table.numbers[index as usize];
        let pairs = candidates[..kept].iter().map(|&[a, b]| [number(a.min(b)), number(a.max(b))]);
        self.pairs.extend(pairs);
        self.candidates.clear();
    }
}

#[inline(always)]
fn meet(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |any, (a, b)| any | a & b) != 0
}
