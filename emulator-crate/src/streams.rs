//! Which calls a GPU could still be working on, and so which would race.
//!
//! The emulator does each call at once, so a missing wait would go unseen. This keeps the memory
//! that every call touched until the host has waited for it, and refuses a call that touches the
//! same without being ordered after.

use std::ops::Range;

use crate::{Error, FaultKind, Result};

/// A queue of calls. Those of one stream are ordered, and those of two only by an [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Launches, fills, and the copies that need no pinned memory.
    Kernels,
    /// Copies from and to pinned memory.
    Copies,
}

/// A point in time: how many calls of each stream lie before it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Event([u64; 2]);

impl Event {
    fn join(self, other: Self) -> Self {
        Self([0, 1].map(|stream| self.0[stream].max(other.0[stream])))
    }
}

/// Some bytes that a call reads or writes. A block of an arena goes by the arena's addresses, so
/// it meets the blocks that lay there before.
#[derive(Clone)]
pub struct Use {
    pub pinned: bool,
    pub bytes: Range<u64>,
    pub writes: bool,
}

impl Use {
    fn conflicts_with(&self, other: &Self) -> bool {
        self.pinned == other.pinned
            && (self.writes || other.writes)
            && self.bytes.start.max(other.bytes.start) < self.bytes.end.min(other.bytes.end)
    }
}

struct Call {
    number: u64,
    name: String,
    uses: Vec<Use>,
}

#[derive(Default)]
pub struct Streams {
    /// What the next call of each stream comes after.
    positions: [Event; 2],
    /// What the host has waited for.
    finished: Event,
    unfinished: [Vec<Call>; 2],
}

impl Streams {
    pub fn record(&self, stream: Stream) -> Event {
        self.positions[stream as usize].join(self.finished)
    }

    pub fn record_all(&self) -> Event {
        self.record(Stream::Kernels).join(self.record(Stream::Copies))
    }

    pub fn wait(&mut self, stream: Stream, event: Event) {
        self.positions[stream as usize] = self.record(stream).join(event);
    }

    /// The host waits. Returns the uses of the calls that this finishes.
    pub fn finish(&mut self, event: Event) -> Vec<Use> {
        self.finished = self.finished.join(event);
        let mut uses = Vec::new();
        for (calls, last) in self.unfinished.iter_mut().zip(self.finished.0) {
            let count = calls.partition_point(|call| call.number <= last);
            uses.extend(calls.drain(..count).flat_map(|call| call.uses));
        }
        uses
    }

    pub fn enqueue(&mut self, stream: Stream, name: &str, uses: Vec<Use>) -> Result<()> {
        let mut position = self.record(stream);
        self.check(position, name, &uses)?;
        position.0[stream as usize] += 1;
        self.positions[stream as usize] = position;
        let call = Call { number: position.0[stream as usize], name: name.to_owned(), uses };
        self.unfinished[stream as usize].push(call);
        Ok(())
    }

    /// Whether the host itself may touch this memory now.
    pub fn check_host(&self, name: &str, used: Use) -> Result<()> {
        self.check(self.finished, name, &[used])
    }

    fn check(&self, position: Event, name: &str, uses: &[Use]) -> Result<()> {
        for (calls, last) in self.unfinished.iter().zip(position.0) {
            for call in calls.iter().rev().take_while(|call| call.number > last) {
                let is_hit = |earlier| uses.iter().any(|used| used.conflicts_with(earlier));
                if call.uses.iter().any(is_hit) {
                    let detail = format!("{name} does not wait for {} of that memory", call.name);
                    return Err(Error::Host { kind: FaultKind::Unfinished, detail });
                }
            }
        }
        Ok(())
    }
}
