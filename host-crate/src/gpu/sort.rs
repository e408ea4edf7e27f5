//! Radix sort of keys.

use std::mem::swap;

use cellgraph_kernels::device::{Global, GlobalMut};
use cellgraph_kernels::radix::{CountDigits, DIGITS, Pass, ScatterByDigit, TILE};

use super::scan::Scanner;
use super::{Buffer, Gpu};
use crate::Result;

impl Gpu {
    /// Sorts the first `count` keys, stably, and moves any values with them. Only the bits set in
    /// `varying` may differ between keys; the others cost no pass.
    pub fn radix_sort(
        &self,
        keys: &mut Buffer<u64>,
        mut values: Option<&mut Buffer<u32>>,
        count: u32,
        mut varying: u64,
    ) -> Result<()> {
        if count < 2 || varying == 0 {
            return Ok(());
        }
        let tiles = count.div_ceil(TILE);
        let mut other_keys = self.allocate(count as usize)?;
        let mut other_values =
            values.as_ref().map(|_| self.allocate(count as usize)).transpose()?;
        let counts_len = (tiles * DIGITS + 1) as usize;
        let counts = (tiles > 1).then(|| self.allocate(counts_len)).transpose()?;
        let scanner = Scanner::new(self, counts_len)?;
        while varying != 0 {
            let pass = Pass { keys: keys.view(), count, shift: varying.trailing_zeros() };
            varying &= !(u64::from(DIGITS - 1) << pass.shift);
            if let Some(counts) = &counts {
                self.launch_blocks(tiles, CountDigits { pass, counts: counts.view_mut() })?;
                scanner.scan(counts)?;
            }
            let scatter = ScatterByDigit {
                pass,
                values: values.as_ref().map_or(Global::NULL, |values| values.view()),
                starts: counts.as_ref().map_or(Global::NULL, Buffer::view),
                sorted_keys: other_keys.view_mut(),
                sorted_values: other_values.as_ref().map_or(GlobalMut::NULL, Buffer::view_mut),
            };
            self.launch_blocks_for(tiles, count.div_ceil(4), scatter)?;
            swap(keys, &mut other_keys);
            if let (Some(values), Some(other_values)) = (&mut values, &mut other_values) {
                swap(*values, other_values);
            }
        }
        Ok(())
    }
}
