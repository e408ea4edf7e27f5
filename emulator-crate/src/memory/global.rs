//! Global memory: the allocations, and the host's access to them.

use std::ops::Range;

use super::page::PAGE_BYTES;
use super::{Page, Region, Violation, address};
use crate::{Error, FaultKind, Result};

pub struct Global {
    /// Every allocation ever made; `None` once it is freed.
    allocations: Vec<Option<Region>>,
    free_bytes: usize,
}

impl Global {
    pub fn new(bytes: usize) -> Self {
        Self { allocations: Vec::new(), free_bytes: bytes }
    }

    pub fn free_bytes(&self) -> usize {
        self.free_bytes
    }

    pub fn allocate(&mut self, bytes: usize) -> Result<u64> {
        if bytes > self.free_bytes
            || bytes as u64 > address::MAX_ALLOCATION_BYTES
            || self.allocations.len() == address::MAX_ALLOCATIONS
        {
            return Err(Error::OutOfMemory { requested: bytes, free: self.free_bytes });
        }
        self.free_bytes -= bytes;
        self.allocations.push(Some(Region::new(bytes)));
        Ok(address::allocation(self.allocations.len() - 1))
    }

    pub fn free(&mut self, start: u64) -> Result<()> {
        let size = match self.region(start) {
            Ok((region, 0)) => Ok(region.size()),
            Ok((region, offset)) => Err(Violation::Outside { offset, size: region.size() }),
            Err(violation) => Err(violation),
        };
        self.free_bytes += size.map_err(|why| host_error(format!("a free of {start:#x}"), why))?;
        self.allocations[address::split_allocation(start).0] = None;
        Ok(())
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
