//! Copies between the host and the device.
//!
//! A large one goes in pieces through two slots of pinned memory, on a stream of its own. So the
//! host fills or empties one slot while the other is copied, and kernels run beside both.

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::device::{Device, SLOTS, Stream};
use crate::Result;

/// Less than this is not worth pinning.
pub const LARGE_COPY: usize = 256 << 10;
/// Pinning takes time too, so a slot has half of the first large copy, within these bounds.
const SLOT_BYTES: Range<usize> = 1 << 20..32 << 20;

/// Some items of one size in device memory. A piece of a copy has whole items.
#[derive(Clone, Copy)]
pub struct Items {
    pub address: u64,
    pub count: usize,
    pub size: usize,
}

impl Items {
    fn bytes(self) -> usize {
        self.count * self.size
    }

    fn address_of(self, item: usize) -> u64 {
        self.address + (item * self.size) as u64
    }
}

pub struct Transfers {
    device: Arc<dyn Device>,
    /// A copy takes its slots away, so that no lock is held while the host's threads work.
    idle: Mutex<Option<Slots>>,
    /// Waits for the kernels are numbered as they start. One that has ended proves that the
    /// uploads before it have too.
    waits_started: AtomicU64,
    waits_ended: AtomicU64,
}

impl Transfers {
    pub fn new(device: Arc<dyn Device>) -> Self {
        let (idle, waits_started, waits_ended) = Default::default();
        Self { device, idle, waits_started, waits_ended }
    }

    /// Makes a call that returns only when all kernels so far have ended.
    pub fn waiting(&self, call: impl FnOnce() -> Result<()>) -> Result<()> {
        let number = self.waits_started.fetch_add(1, SeqCst) + 1;
        call()?;
        self.waits_ended.fetch_max(number, SeqCst);
        Ok(())
    }

    /// Copies to the device. `fill` writes some of the items, and after `arrived` may launch
    /// kernels on them, which run while the next are copied.
    pub fn upload(
        &self,
        items: Items,
        mut fill: impl FnMut(Range<usize>, &mut [u8]),
        mut arrived: impl FnMut(Range<usize>) -> Result<()>,
    ) -> Result<()> {
        if items.bytes() < LARGE_COPY {
            let mut bytes = vec![0; items.bytes()];
            fill(0..items.count, &mut bytes);
            self.device.write(items.address, &bytes)?;
            return arrived(0..items.count);
        }
        let mut slots = self.take_slots(items)?;
        for (index, piece) in slots.pieces(items).into_iter().enumerate() {
            let (slot, bytes) = (index % SLOTS, piece.len() * items.size);
            if slots.busy_until[slot] > self.waits_ended.load(SeqCst) {
                slots.await_copy(slot)?;
            }
            slots.busy_until[slot] = 0;
            fill(piece.clone(), slots.open(slot, bytes)?);
            slots.busy_until[slot] = u64::MAX;
            // SAFETY: the slot is marked as busy, so it is neither opened nor freed too early.
            unsafe {
                self.device.start_upload(slot, items.address_of(piece.start), slots.at(slot, bytes))
            }?;
            self.device.order(Stream::Copies, Stream::Kernels)?;
            slots.busy_until[slot] = self.waits_started.load(SeqCst) + 1;
            arrived(piece)?;
        }
        *self.idle() = Some(slots);
        Ok(())
    }

    /// Starts a copy to the host, which runs beside later kernels. They must not write the items.
    pub fn download(&self, items: Items) -> Result<Download<'_>> {
        let slots = (items.bytes() >= LARGE_COPY).then(|| self.take_slots(items)).transpose()?;
        let pieces = slots.as_ref().map_or_else(Vec::new, |slots| slots.pieces(items));
        let mut download = Download { transfers: self, items, slots, pieces };
        (0..SLOTS).try_for_each(|index| download.start_piece(index))?;
        Ok(download)
    }

    /// Slots for a copy, which is put after the kernels so far: they may be using its memory.
    fn take_slots(&self, items: Items) -> Result<Slots> {
        self.device.order(Stream::Kernels, Stream::Copies)?;
        let half = items.count.div_ceil(SLOTS) * items.size;
        let size = half.clamp(SLOT_BYTES.start, SLOT_BYTES.end).max(items.size);
        let idle = self.idle().take();
        if let Some(slots) = idle.filter(|slots| slots.size >= (size / 4).max(items.size)) {
            return Ok(slots);
        }
        let start = self.device.allocate_pinned(SLOTS * size)?;
        Ok(Slots { device: self.device.clone(), start, size, busy_until: [0; SLOTS] })
    }

    fn idle(&self) -> MutexGuard<'_, Option<Slots>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A copy to the host that has started. Dropping it waits for what is under way.
pub struct Download<'a> {
    transfers: &'a Transfers,
    items: Items,
    /// `None` for a small copy, which is made at the end.
    slots: Option<Slots>,
    pieces: Vec<Range<usize>>,
}

impl Download<'_> {
    /// Hands over the items, piece by piece.
    pub fn finish(mut self, mut take: impl FnMut(Range<usize>, &[u8])) -> Result<()> {
        let (transfers, items, count) = (self.transfers, self.items, self.pieces.len());
        if self.slots.is_none() {
            let mut bytes = vec![0; items.bytes()];
            if !bytes.is_empty() {
                transfers.waiting(|| transfers.device.read(items.address, &mut bytes))?;
                take(0..items.count, &bytes);
            }
            return Ok(());
        }
        for index in 0..count {
            let (slot, piece) = (index % SLOTS, self.pieces[index].clone());
            let slots = self.slots.as_mut().expect("the copy is large");
            if index + SLOTS < count {
                slots.await_copy(slot)?;
            } else if slots.busy_until[slot] != 0 {
                // No more pieces will start, so one wait does for all.
                slots.await_copy((count - 1) % SLOTS)?;
                slots.busy_until = [0; SLOTS];
            }
            take(piece.clone(), slots.open(slot, piece.len() * items.size)?);
            self.start_piece(index + SLOTS)?;
        }
        *transfers.idle() = self.slots;
        Ok(())
    }

    fn start_piece(&mut self, index: usize) -> Result<()> {
        let (Some(slots), Some(piece)) = (&mut self.slots, self.pieces.get(index)) else {
            return Ok(());
        };
        let (slot, from) = (index % SLOTS, self.items.address_of(piece.start));
        slots.busy_until[slot] = u64::MAX;
        let to = slots.at(slot, piece.len() * self.items.size);
        // SAFETY: the slot is marked as busy, so it is neither opened nor freed too early.
        unsafe { slots.device.start_download(slot, to, from) }
    }
}

/// The pinned memory.
struct Slots {
    device: Arc<dyn Device>,
    start: NonNull<u8>,
    size: usize,
    /// For each slot, the number of the first wait that proves its last copy over, or 0 if it is.
    busy_until: [u64; SLOTS],
}

// SAFETY: this alone owns the memory, which belongs to no thread.
unsafe impl Send for Slots {}

impl Slots {
    fn pieces(&self, items: Items) -> Vec<Range<usize>> {
        let most = self.size / items.size;
        (0..items.count).step_by(most).map(|first| first..items.count.min(first + most)).collect()
    }

    fn at(&self, slot: usize, bytes: usize) -> NonNull<[u8]> {
        assert!(slot < SLOTS && bytes <= self.size);
        // SAFETY: the slot lies in the allocation.
        NonNull::slice_from_raw_parts(unsafe { self.start.add(slot * self.size) }, bytes)
    }

    fn await_copy(&mut self, slot: usize) -> Result<()> {
        self.device.await_copy(slot)?;
        self.busy_until[slot] = 0;
        Ok(())
    }

    fn open(&mut self, slot: usize, bytes: usize) -> Result<&mut [u8]> {
        assert_eq!(self.busy_until[slot], 0, "a copy is using the slot");
        self.device.check_pinned(self.at(slot, bytes))?;
        // SAFETY: the memory is initialised, no copy is using it, and `self` is borrowed.
        Ok(unsafe { self.at(slot, bytes).as_mut() })
    }
}

impl Drop for Slots {
    fn drop(&mut self) {
        if self.busy_until == [0; SLOTS] || self.device.synchronize().is_ok() {
            // SAFETY: no copy is under way. If that is not certain, the memory is left.
            unsafe { self.device.free_pinned(self.start) };
        }
    }
}
