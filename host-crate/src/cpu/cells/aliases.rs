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
        if let Some(alias) = self.0.get(dropped as usize) {
            alias.store(kept, Relaxed);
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
        let follow = |row: usize| self.0[row].load(Relaxed) as usize;
        let mut labels = memory::zeroed(self.0.len())?;
        // A row is dropped by the hash table in favour of one that the sort may drop in its turn.
        labels.par_iter_mut().with_min_len(CHUNK).enumerate().for_each(|(row, label)| {
            *label = indices[follow(follow(row))].load(Relaxed);
        });
        Ok(labels)
    }
}
