//! Device memory in blocks of a few large slabs, since the driver is slow to allocate, and waits
//! for the device when it frees.
//!
//! A block may be used again as soon as it is returned, because kernels run in order. Where memory
//! is short, each block is a slab of its own that goes straight back, so that none is lost in gaps.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::device::Device;
use crate::memory::describe;
use crate::{Error, Result};

/// Blocks start on a cache line.
const ALIGNMENT: usize = 128;
const SMALLEST_SLAB: usize = 1 << 20;
/// A slab that nobody has asked for takes at most one part in so many of the spare memory.
const SLACK: usize = 8;

pub struct Arena {
    device: Arc<dyn Device>,
    /// The most that all slabs may hold.
    cap: usize,
    slabs: Mutex<Vec<Slab>>,
}

struct Slab {
    address: u64,
    size: usize,
    /// The end of each block, by its start.
    blocks: BTreeMap<usize, usize>,
    /// Whether it stays when it is empty.
    is_shared: bool,
}

/// An empty block has no slab, and the address 0.
#[derive(Default)]
pub struct Block {
    pub address: u64,
    slab: u64,
    start: usize,
}

impl Slab {
    fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = self.blocks.values().map(|end| end.next_multiple_of(ALIGNMENT));
        let ends = self.blocks.keys().copied().chain([self.size]);
        [0].into_iter().chain(starts).zip(ends).map(|(start, end)| start..end)
    }
}

fn largest_gap(slabs: &[Slab]) -> usize {
    slabs.iter().flat_map(Slab::gaps).map(|gap| gap.len()).max().unwrap_or(0)
}

fn held(slabs: &[Slab]) -> usize {
    slabs.iter().map(|slab| slab.size).sum()
}

impl Arena {
    pub fn new(device: Arc<dyn Device>, cap: usize) -> Self {
        Self { device, cap, slabs: Mutex::default() }
    }

    /// The bytes that can still be taken, in blocks of any sizes.
    pub fn room(&self) -> Result<usize> {
        let slabs = self.lock();
        let spare = self.spare(&slabs)?;
        let slack = if spare / SLACK >= SMALLEST_SLAB { spare / SLACK } else { 0 };
        Ok(largest_gap(&slabs).max(spare - slack))
    }

    /// Makes one slab ready for blocks of about `bytes` in all, if memory is not short.
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        let mut slabs = self.lock();
        let size = bytes.max(SMALLEST_SLAB);
        if largest_gap(&slabs) < bytes && size <= self.spare(&slabs)? / 2 {
            self.add_slab(&mut slabs, size, true)?;
        }
        Ok(())
    }

    pub fn take(&self, bytes: usize) -> Result<Block> {
        if bytes == 0 {
            return Ok(Block::default());
        }
        let mut slabs = self.lock();
        let fitting = slabs.iter().enumerate().flat_map(|(index, slab)| {
            slab.gaps().filter(|gap| gap.len() >= bytes).map(move |gap| (index, gap))
        });
        let (index, start) = match fitting.min_by_key(|(_, gap)| gap.len()) {
            Some((index, gap)) => (index, gap.start),
            None => {
                let generous = bytes.saturating_mul(2).max(held(&slabs)).max(SMALLEST_SLAB);
                let is_shared = generous <= self.spare(&slabs)? / SLACK;
                self.add_slab(&mut slabs, if is_shared { generous } else { bytes }, is_shared)?;
                (slabs.len() - 1, 0)
            }
        };
        let slab = &mut slabs[index];
        let address = self.device.carve(slab.address, start, bytes)?;
        slab.blocks.insert(start, start + bytes);
        Ok(Block { address, slab: slab.address, start })
    }

    pub fn give_back(&self, block: &Block) {
        let mut slabs = self.lock();
        if let Some(index) = slabs.iter().position(|slab| slab.address == block.slab) {
            self.device.release(block.address);
            slabs[index].blocks.remove(&block.start);
            if !slabs[index].is_shared {
                self.device.free(slabs.swap_remove(index).address);
            }
        }
    }

    /// What new slabs could hold, if they took the place of the empty ones.
    fn spare(&self, slabs: &[Slab]) -> Result<usize> {
        let empty: usize =
            slabs.iter().filter(|slab| slab.blocks.is_empty()).map(|slab| slab.size).sum();
        // A driver rounds allocations up, so not all of its free memory can be had.
        let free = (self.device.free_memory()? + empty) / 8 * 7;
        Ok(free.min(self.cap - (held(slabs) - empty)))
    }

    fn add_slab(&self, slabs: &mut Vec<Slab>, size: usize, is_shared: bool) -> Result<()> {
        for too_small in slabs.extract_if(.., |slab| slab.blocks.is_empty()) {
            self.device.free(too_small.address);
        }
        if size > self.cap - held(slabs) {
            let [wanted, used, cap] = [size, held(slabs), self.cap].map(|n| describe(n as u64));
            return Err(Error::Memory(format!(
                "out of device memory: {wanted} more are needed, with {used} in use of the {cap} \
                 that --device-memory allows"
            )));
        }
        let address = self.device.allocate(size)?;
        slabs.push(Slab { address, size, blocks: BTreeMap::new(), is_shared });
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Slab>> {
        self.slabs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        self.lock().iter().for_each(|slab| self.device.free(slab.address));
    }
}
