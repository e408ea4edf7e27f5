//! Global memory: the allocations, and the host's access to them.
//!
//! A block of an arena is an allocation like any other, with addresses of its own that are never
//! used again. Only its place in the arena is remembered.

use std::collections::BTreeMap;
use std::ops::Range;

use super::page::PAGE_BYTES;
use super::traffic::SECTOR_BYTES;
use super::{Page, Region, Violation, address};
use crate::streams::Use;
use crate::{Error, FaultKind, Result};

pub struct Global {
    /// Every allocation ever made; `None` once it is freed.
    allocations: Vec<Option<Region>>,
    /// For each live allocation, where it would start on a GPU: a block lies in its arena.
    homes: BTreeMap<usize, u64>,
    /// The end of each live block that is not empty, by its home.
    blocks: BTreeMap<u64, u64>,
    free_bytes: usize,
}

impl Global {
    pub fn new(bytes: usize) -> Self {
        let (homes, blocks) = Default::default();
        Self { allocations: Vec::new(), homes, blocks, free_bytes: bytes }
    }

    pub fn free_bytes(&self) -> usize {
        self.free_bytes
    }

    pub fn allocate(&mut self, bytes: usize) -> Result<u64> {
        if bytes > self.free_bytes || bytes as u64 > address::MAX_ALLOCATION_BYTES {
            return Err(Error::OutOfMemory { requested: bytes, free: self.free_bytes });
        }
        let start = self.add(bytes, address::allocation(self.allocations.len()))?;
        self.free_bytes -= bytes;
        Ok(start)
    }

    pub fn carve(&mut self, arena: u64, offset: usize, bytes: usize) -> Result<u64> {
        let home = arena + offset as u64;
        let block = || format!("a block of {bytes} bytes at {home:#x}");
        self.region(home)
            .and_then(|(region, offset)| Violation::check_bounds(offset, bytes, region.size()))
            .map_err(|why| host_error(block(), why))?;
        if !home.is_multiple_of(SECTOR_BYTES) {
            let detail = format!("{} does not start a sector", block());
            return Err(Error::Host { kind: FaultKind::Misaligned, detail });
        }
        if bytes > 0 {
            let end = home + bytes as u64;
            if self.has_block_in(home..end) {
                let detail = format!("{} overlaps one that is in use", block());
                return Err(Error::Host { kind: FaultKind::Race, detail });
            }
            self.blocks.insert(home, end);
        }
        self.add(bytes, home)
    }

    fn add(&mut self, bytes: usize, home: u64) -> Result<u64> {
        let index = self.allocations.len();
        if index + 1 == address::MAX_ALLOCATIONS {
            return Err(Error::OutOfMemory { requested: bytes, free: self.free_bytes });
        }
        self.allocations.push(Some(Region::new(bytes)));
        self.homes.insert(index, home);
        Ok(address::allocation(index))
    }

    fn has_block_in(&self, range: Range<u64>) -> bool {
        self.blocks.range(..range.end).next_back().is_some_and(|(_, &end)| end > range.start)
    }

    pub fn free(&mut self, start: u64) -> Result<()> {
        let size = match self.region(start) {
            Ok((region, 0)) => Ok(region.size()),
            Ok((region, offset)) => Err(Violation::Outside { offset, size: region.size() }),
            Err(violation) => Err(violation),
        };
        let size = size.map_err(|why| host_error(format!("a free of {start:#x}"), why))?;
        let index = address::split_allocation(start).0;
        if self.homes[&index] == start {
            if self.has_block_in(start..start + size as u64) {
                let detail = format!("a free of {start:#x}, which has blocks in use");
                return Err(Error::Host { kind: FaultKind::UseAfterFree, detail });
            }
            self.free_bytes += size;
        } else if size > 0 {
            self.blocks.remove(&self.homes[&index]);
        }
        self.homes.remove(&index);
        self.allocations[index] = None;
        Ok(())
    }

    /// The use of a range. One that is in no allocation fails when it is accessed.
    pub fn use_of(&self, address: u64, bytes: usize, writes: bool) -> Use {
        let (index, offset) = address::split_allocation(address);
        let start = self.homes.get(&index).map_or(address, |home| home.wrapping_add(offset));
        Use { pinned: false, bytes: start..start.saturating_add(bytes as u64), writes }
    }

    /// What kernels have touched since the last call.
    pub fn take_uses(&mut self) -> Vec<Use> {
        let mut uses = Vec::new();
        for (&index, &home) in &self.homes {
            let region = self.allocations[index].as_mut().expect("it has a home");
            for (touched, writes) in region.take_touched().into_iter().zip([false, true]) {
                for part in touched {
                    let bytes = home + part.start..home + part.end;
                    uses.push(Use { pinned: false, bytes, writes });
                }
            }
        }
        uses
    }

    #[inline(always)]
    pub fn allocation(&mut self, index: usize) -> std::result::Result<&mut Region, Violation> {
        self.allocations.get_mut(index).ok_or(Violation::Unmapped)?.as_mut().ok_or(Violation::Freed)
    }

    /// The allocation that an address belongs to, and the offset in it.
    fn region(&mut self, address: u64) -> std::result::Result<(&mut Region, u64), Violation> {
        let (index, offset) = address::split_allocation(address);
        Ok((self.allocation(index)?, offset))
    }

    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<()> {
        self.for_each_page("write", address, bytes.len(), |page, part, done| {
            page.data[part.clone()].copy_from_slice(&bytes[done..][..part.len()]);
            page.set_written(part, true);
            Ok(())
        })
    }

    pub fn fill(&mut self, address: u64, value: u8, bytes: usize) -> Result<()> {
        self.for_each_page("fill", address, bytes, |page, part, _| {
            page.data[part.clone()].fill(value);
            page.set_written(part, true);
            Ok(())
        })
    }

    pub fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()> {
        self.for_each_page("read", address, bytes.len(), |page, part, done| {
            bytes[done..][..part.len()].copy_from_slice(&page.data[part.clone()]);
            if page.is_written(part) { Ok(()) } else { Err(Violation::NeverWritten) }
        })
    }

    pub fn copy(&mut self, to: u64, from: u64, bytes: usize) -> Result<()> {
        if to.abs_diff(from) < bytes as u64 {
            let detail = format!("a copy of {bytes} bytes from {from:#x} to {to:#x} overlaps");
            return Err(Error::Host { kind: FaultKind::Race, detail });
        }
        let mut buffer = [0; PAGE_BYTES];
        let mut unwritten = Vec::new();
        for start in (0..bytes).step_by(PAGE_BYTES) {
            let [to, from] = [to, from].map(|address| address.wrapping_add(start as u64));
            let buffer = &mut buffer[..PAGE_BYTES.min(bytes - start)];
            self.for_each_page("copy", from, buffer.len(), |page, part, done| {
                buffer[done..][..part.len()].copy_from_slice(&page.data[part.clone()]);
                if !page.is_written(part.clone()) {
                    let holes = part.clone().filter(|&at| !page.is_written(at..at + 1));
                    unwritten.extend(holes.map(|at| (done + at - part.start) as u64));
                }
                Ok(())
            })?;
            self.write(to, buffer)?;
            for offset in unwritten.drain(..) {
                self.for_each_page("copy", to + offset, 1, |page, part, _| {
                    page.set_written(part, false);
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    fn for_each_page(
        &mut self,
        verb: &str,
        address: u64,
        bytes: usize,
        visit: impl FnMut(&mut Page, Range<usize>, usize) -> std::result::Result<(), Violation>,
    ) -> Result<()> {
        if bytes == 0 {
            return Ok(());
        }
        self.region(address)
            .and_then(|(region, offset)| region.for_each_page(offset, bytes, visit))
            .map_err(|why| host_error(format!("a {verb} of {bytes} bytes at {address:#x}"), why))
    }
}

fn host_error(access: String, violation: Violation) -> Error {
    let (kind, words) = violation.explain();
    Error::Host { kind, detail: format!("{access} {words}") }
}
