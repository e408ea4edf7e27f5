//! The host's page-locked memory, which a GPU copies from and to while the host goes on.

use std::collections::BTreeMap;

use crate::{Error, FaultKind, Result};

/// Buffers by their real addresses, so that a stand-in for the driver can hand them out.
#[derive(Default)]
pub struct Pinned(BTreeMap<u64, Vec<u8>>);

impl Pinned {
    pub fn allocate(&mut self, bytes: usize) -> u64 {
        let mut buffer = vec![0; bytes.max(1)];
        let address = buffer.as_mut_ptr().expose_provenance() as u64;
        self.0.insert(address, buffer);
        address
    }

    /// The size of the buffer that starts at `address`.
    pub fn size(&self, address: u64) -> Result<usize> {
        self.0.get(&address).map(Vec::len).ok_or_else(|| not_pinned(address))
    }

    pub fn free(&mut self, address: u64) {
        self.0.remove(&address);
    }

    pub fn bytes(&mut self, address: u64, count: usize) -> Result<&mut [u8]> {
        let buffer = self.0.range_mut(..=address).next_back();
        let offset = buffer.map(|(start, buffer)| ((address - start) as usize, buffer));
        match offset.filter(|(offset, buffer)| offset.saturating_add(count) <= buffer.len()) {
            // SAFETY: the range lies in the buffer. A slice of all of it would also cover bytes
            // that the host is writing through its own pointer.
            Some((offset, buffer)) => Ok(unsafe {
                std::slice::from_raw_parts_mut(buffer.as_mut_ptr().add(offset), count)
            }),
            None => Err(not_pinned(address)),
        }
    }

    /// Flips every bit. A download lies flipped until the host waits for it, so that a read through
    /// a bare pointer before then gives a wrong result.
    pub fn flip(&mut self, address: u64, count: usize) -> Result<()> {
        self.bytes(address, count)?.iter_mut().for_each(|byte| *byte = !*byte);
        Ok(())
    }
}

fn not_pinned(address: u64) -> Error {
    let detail = format!("the range at {address:#x} is not in a pinned buffer");
    Error::Host { kind: FaultKind::OutOfBounds, detail }
}
