//! Hands out many small slices from a few large allocations, which get huge pages and are freed at
//! once. Mapping and unmapping each slice on its own makes the threads wait for one another.

use std::sync::{Mutex, PoisonError};

use bytemuck::Zeroable;

use crate::{Result, memory};

const MAX_GROWTH_BYTES: usize = 64 << 20;

pub struct Arena<T>(Mutex<Slabs<T>>);

struct Slabs<T> {
    all: Vec<Vec<T>>,
    /// How much of the last slab is handed out.
    used: usize,
    next_len: usize,
}

impl<T: Zeroable> Arena<T> {
    /// `expected` items fit in the first allocation.
    pub fn new(expected: usize) -> Self {
        Self(Mutex::new(Slabs { all: Vec::new(), used: 0, next_len: expected }))
    }

    #[expect(clippy::mut_from_ref, reason = "every call gets other items")]
    pub fn take(&self, len: usize) -> Result<&mut [T]> {
        let mut slabs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if slabs.all.last().is_none_or(|last| last.len() - slabs.used < len) {
            let slab = memory::zeroed(len.max(slabs.next_len))?;
            slabs.next_len = (2 * slab.len()).min(MAX_GROWTH_BYTES / size_of::<T>());
            slabs.used = 0;
            slabs.all.push(slab);
        }
        let (start, last) = (slabs.used, slabs.all.len() - 1);
        slabs.used += len;
        // SAFETY: the items are inside the slab and no other call gets them. A slab's items never
        // move and live as long as `self`, and `as_mut_ptr` makes no reference to the others.
        Ok(unsafe { std::slice::from_raw_parts_mut(slabs.all[last].as_mut_ptr().add(start), len) })
    }
}
