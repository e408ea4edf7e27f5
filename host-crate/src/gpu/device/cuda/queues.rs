//! The two streams, and the events between them.
//!
//! cust makes only blocking streams, whose copies would hold up every fill and every small read.
//! So the stream for copies, and the events that must reach it, are held as the driver's handles.

use std::ffi::c_uint;
use std::ptr;

use cust::stream::{self, StreamFlags};
use cust::sys::{CUevent, CUstream};

use super::forward;
use super::status::Status;
use crate::gpu::device::{SLOTS, Stream};

const CU_STREAM_NON_BLOCKING: c_uint = 1;
const CU_EVENT_DISABLE_TIMING: c_uint = 2;

/// Every method, and dropping it, needs the context to be current.
pub struct Queues {
    /// A blocking stream, so its kernels and the plain copies are ordered with each other.
    pub kernels: stream::Stream,
    copies: CUstream,
    /// The end of the last copy of each slot, and then the last point that each stream was asked for.
    /// Another thread may record one again before it is waited for, which only makes the wait longer.
    events: [CUevent; SLOTS + 2],
}

// SAFETY: the driver takes its handles from any thread, at any time.
unsafe impl Send for Queues {}
// SAFETY: as above.
unsafe impl Sync for Queues {}

impl Queues {
    pub fn new() -> Result<Self, Status> {
        let kernels = stream::Stream::new(StreamFlags::DEFAULT, None)?;
        let mut queues = Self { kernels, copies: ptr::null_mut(), events: [ptr::null_mut(); _] };
        // SAFETY: each pointer is valid for the write.
        unsafe {
            forward::cuStreamCreateWithPriority(&mut queues.copies, CU_STREAM_NON_BLOCKING, 0)
                .check()?;
            for event in &mut queues.events {
                forward::cuEventCreate(event, CU_EVENT_DISABLE_TIMING).check()?;
            }
        }
        Ok(queues)
    }

    pub fn handle(&self, stream: Stream) -> CUstream {
        match stream {
            Stream::Kernels => self.kernels.as_inner(),
            Stream::Copies => self.copies,
        }
    }

    /// Marks the end of the copy that has just been started.
    pub fn mark_copy(&self, slot: usize) -> Result<(), Status> {
        // SAFETY: the handles are live.
        unsafe { forward::cuEventRecord(self.events[slot], self.copies) }.check()
    }

    pub fn await_copy(&self, slot: usize) -> Result<(), Status> {
        // SAFETY: the handle is live.
        unsafe { forward::cuEventSynchronize(self.events[slot]) }.check()
    }

    pub fn order(&self, first: Stream, then: Stream) -> Result<(), Status> {
        let event = self.events[SLOTS + first as usize];
        // SAFETY: the handles are live.
        unsafe {
            forward::cuEventRecord(event, self.handle(first)).check()?;
            forward::cuStreamWaitEvent(self.handle(then), event, 0).check()
        }
    }
}

impl Drop for Queues {
    fn drop(&mut self) {
        // SAFETY: a handle that is not null is live, and is not used again.
        unsafe {
            for event in self.events.into_iter().filter(|event| !event.is_null()) {
                forward::cuEventDestroy_v2(event);
            }
            if !self.copies.is_null() {
                forward::cuStreamDestroy_v2(self.copies);
            }
        }
    }
}
