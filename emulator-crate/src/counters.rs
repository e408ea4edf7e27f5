//! The work that the emulator counts.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub};

use serde::Serialize;

/// Counts of work. They say nothing about time on any GPU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counters {
    /// Kernel launches.
    pub launches: u64,
    /// PTX instructions issued, once for all the lanes of a warp that run one together.
    pub warp_instructions: u64,
    /// The lanes that took part in those instructions: 32 each when no warp diverges.
    pub active_lanes: u64,
    /// The distinct 32-byte sectors of global memory that each instruction, fill or copy touched.
    pub global_sectors: u64,
    /// The extra passes over shared memory made because lanes wanted different words of one bank.
    pub bank_conflicts: u64,
    /// Atomic updates of global memory, one for each lane.
    pub global_atomics: u64,
    /// Copies between the host and the device.
    pub host_transfers: u64,
    /// Allocations of device memory or pinned memory. Blocks of an arena are not counted.
    pub allocations: u64,
    /// Times that the host waits for the device: each synchronisation, and each copy to the host.
    pub round_trips: u64,
    /// The bytes of the copies between the host and the device.
    pub transferred_bytes: u64,
}

impl Counters {
    fn combine(self, other: Self, operation: fn(u64, u64) -> u64) -> Self {
        Self {
            launches: operation(self.launches, other.launches),
            warp_instructions: operation(self.warp_instructions, other.warp_instructions),
            active_lanes: operation(self.active_lanes, other.active_lanes),
            global_sectors: operation(self.global_sectors, other.global_sectors),
            bank_conflicts: operation(self.bank_conflicts, other.bank_conflicts),
            global_atomics: operation(self.global_atomics, other.global_atomics),
            host_transfers: operation(self.host_transfers, other.host_transfers),
            allocations: operation(self.allocations, other.allocations),
            round_trips: operation(self.round_trips, other.round_trips),
            transferred_bytes: operation(self.transferred_bytes, other.transferred_bytes),
        }
    }
}

impl Add for Counters {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, u64::add)
    }
}

impl AddAssign for Counters {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Counters {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        self.combine(earlier, u64::sub)
    }
}

impl Sum for Counters {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Self::add)
    }
}
