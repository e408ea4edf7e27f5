//! Which rows were dropped in favour of which, so that every row can get its label.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use crate::cpu::buckets::CHUNK;
use crate::cpu::numbers;
use crate::{Result, memory};

/// For each row an equal row that is no later. Empty, and free, when labels are not wanted.
pub struct Aliases(Vec<AtomicU32>);

impl Aliases {
    pub fn new(rows: usize, wanted: bool) -> Result<Self> {
        let own = numbers(if wanted { rows } else { 0 })?;
        Ok(Self(own.into_iter().map(AtomicU32::new).collect()))
    }

    #[inline(always)]
    pub fn set(&self, dropped: u32, kept: u32) {
        self.set_with(dropped, || kept);
    }

    /// As [`Self::set`], and `kept` is called only if labels are wanted. It may give the row itself.
    #[inline(always)]
    pub fn set_with(&self, row: u32, kept: impl FnOnce() -> u32) {
        if let Some(alias) = self.0.get(row as usize) {
            alias.store(kept(), Relaxed);
        }
    }

    /// For each row, the index in `kept` of its equal.
    pub fn into_labels(self, kept: &[u32]) -> Result<Vec<u32>> {
        if self.0.is_empty() {
            return Ok(Vec::new());
        }
        let indices = memory::zeroed::<AtomicU32>(self.0.len())?;
        kept.par_iter().with_min_len(CHUNK).enumerate().for_each(|(index, &row)| {
            indices[row as usize].store(index as u32, Relaxed);
        });
        let alias = |row: usize| self.0[row].load(Relaxed) as usize;
        let mut labels = memory::zeroed(self.0.len())?;
        labels.par_iter_mut().with_min_len(CHUNK).enumerate().for_each(|(row, label)| {
            // A row is mostly dropped for one that stays, but that one may be dropped in its turn.
            let mut kept = alias(row);
            while alias(kept) != kept {
                kept = alias(kept);
            }
            *label = indices[kept].load(Relaxed);
        });
        Ok(labels)
    }
}
