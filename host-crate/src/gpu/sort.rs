//! Radix sort of keys, and the lexicographic order of rows that is built on it.

use std::mem::swap;

use cellgraph_kernels::device::{Global, GlobalMut};
use cellgraph_kernels::order::{KeepLongRuns, MakeSortKeys, SettleShortRuns, Ties};
use cellgraph_kernels::radix::{CountDigits, DIGITS, Pass, ScatterByDigit, TILE};

use super::{Buffer, DeviceRows, Gpu};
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
        let counts =
            (tiles > 1).then(|| self.allocate((tiles * DIGITS + 1) as usize)).transpose()?;
        while varying != 0 {
            let pass = Pass { keys: keys.view(), count, shift: varying.trailing_zeros() };
            varying &= !(u64::from(DIGITS - 1) << pass.shift);
            if let Some(counts) = &counts {
                self.launch_blocks(tiles, CountDigits { pass, counts: counts.view_mut() })?;
                self.scan(counts)?;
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

    /// The numbers of distinct `rows`, in their lexicographic order.
    pub fn order_rows(&self, rows: &DeviceRows) -> Result<Buffer<u32>> {
        let count = rows.count();
        let order = self.allocate(count as usize)?;
        let mut tied = Tied {
            rows: self.enumerate(count)?,
            places: self.enumerate(count)?,
            runs: self.zeroed(count as usize)?,
            run_count: 1,
        };
        let mut agreed = 0;
        while !tied.rows.is_empty() {
            let bits = (u64::BITS - bits_to_number(tied.run_count)).min(rows.bits() - agreed);
            let keys = self.sort_ties(rows, &mut tied, agreed, bits)?;
            agreed += bits;
            tied = self.settle(rows, tied, keys, agreed, &order)?;
        }
        Ok(order)
    }

    /// Sorts each run by `bits` bits from `start` on, and returns the sorted keys.
    fn sort_ties(
        &self,
        rows: &DeviceRows,
        tied: &mut Tied,
        start: u32,
        bits: u32,
    ) -> Result<Buffer<u64>> {
        let ties = tied.view();
        let mut keys = self.allocate(tied.rows.len())?;
        let varying = self.zeroed::<u64>(1)?;
        let make = MakeSortKeys {
            rows: rows.view(),
            ties,
            start,
            bits,
            keys: keys.view_mut(),
            varying: varying.view_mut(),
        };
        self.launch(ties.count, make)?;
        let varying = varying.get(0)?;
        // The runs are in order already, so there is work only if the rows' own bits vary.
        if varying.trailing_zeros() < bits {
            self.radix_sort(&mut keys, Some(&mut tied.rows), ties.count, varying)?;
        }
        Ok(keys)
    }

    /// Writes the rows of short runs to `order`, and returns the rest.
    fn settle(
        &self,
        rows: &DeviceRows,
        tied: Tied,
        keys: Buffer<u64>,
        agreed: u32,
        order: &Buffer<u32>,
    ) -> Result<Tied> {
        let ties = tied.view();
        let still_tied = self.allocate(tied.rows.len() + 1)?;
        let long_heads = self.allocate(tied.rows.len() + 1)?;
        let settle = SettleShortRuns {
            rows: rows.view(),
            ties,
            keys: keys.view(),
            agreed,
            order: order.view_mut(),
            still_tied: still_tied.view_mut(),
            long_heads: long_heads.view_mut(),
        };
        self.launch(ties.count, settle)?;
        drop(keys);

        let run_count = self.scan_total(&long_heads)?;
        let left = if run_count == 0 { 0 } else { self.scan_total(&still_tied)? as usize };
        let array = || self.allocate(left);
        let kept = Tied { rows: array()?, places: array()?, runs: array()?, run_count };
        if left > 0 {
            let (still_tied, long_heads) = (still_tied.view(), long_heads.view());
            self.launch(
                ties.count,
                KeepLongRuns { ties, still_tied, long_heads, kept: kept.view() },
            )?;
        }
        Ok(kept)
    }
}

/// The memory behind [`Ties`].
struct Tied {
    rows: Buffer<u32>,
    places: Buffer<u32>,
    runs: Buffer<u32>,
    run_count: u32,
}

impl Tied {
    fn view(&self) -> Ties {
        Ties {
            rows: self.rows.view_mut(),
            places: self.places.view_mut(),
            runs: self.runs.view_mut(),
            count: self.rows.len() as u32,
        }
    }
}

/// The bits that the numbers below `count` take.
pub(super) fn bits_to_number(count: u32) -> u32 {
    u32::BITS - count.saturating_sub(1).leading_zeros()
}
