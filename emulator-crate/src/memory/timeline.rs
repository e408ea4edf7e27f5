//! Decides which accesses are ordered.
//!
//! Blocks run one after another, and one clock ticks at every launch, block, barrier and
//! `bar.warp.sync`. So the time of an earlier access says what has come between it and now.

use crate::lanes::{Mask, WARP_SIZE};

/// When, by which thread and at which instruction some memory was touched.
///
/// From the top: 38 bits of time, 14 of site, 2 flags, 10 of thread.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp(u64);

impl Stamp {
    pub const NEVER: Self = Self(0);
    /// The host's writes, which are ordered before everything that follows.
    pub const HOST: Self = Self(1);
    pub const MAX_SITES: usize = 1 << (Self::TIME_SHIFT - Self::SITE_SHIFT);

    const THREAD: u64 = (1 << 10) - 1;
    /// The stamp also stands for other lanes of the thread's warp.
    const MANY_LANES: u64 = 1 << 10;
    /// The stamp also stands for threads of other warps.
    const MANY_WARPS: u64 = 1 << 11;
    const SITE_SHIFT: u32 = 12;
    const TIME_SHIFT: u32 = 26;

    #[inline(always)]
    pub fn thread(self) -> usize {
        (self.0 & Self::THREAD) as usize
    }

    pub fn site(self) -> usize {
        (self.0 >> Self::SITE_SHIFT) as usize % Self::MAX_SITES
    }

    /// The same access by another lane. `self` is that of lane 0.
    #[inline(always)]
    pub fn in_lane(self, lane: usize) -> Self {
        Self(self.0 | lane as u64)
    }

    #[inline(always)]
    fn same_warp(self, other: Self) -> bool {
        self.thread() / WARP_SIZE == other.thread() / WARP_SIZE
    }
}

#[derive(Default)]
pub struct Timeline {
    now: Stamp,
    launch_start: Stamp,
    block_start: Stamp,
    /// The block's start, or its last barrier.
    phase_start: Stamp,
    /// For each warp, which lanes have synchronised in this block, and when they last did.
    warp_syncs: [Vec<(Mask, Stamp)>; 32],
}

impl Timeline {
    fn tick(&mut self) -> Stamp {
        self.now.0 += 1 << Stamp::TIME_SHIFT;
        self.now
    }

    pub fn start_launch(&mut self) {
        self.launch_start = self.tick();
    }

    pub fn start_block(&mut self) {
        self.pass_barrier();
        self.block_start = self.phase_start;
    }

    pub fn pass_barrier(&mut self) {
        self.phase_start = self.tick();
    }

    pub fn synchronize_lanes(&mut self, warp: usize, lanes: Mask) {
        let (now, phase_start) = (self.tick(), self.phase_start);
        let syncs = &mut self.warp_syncs[warp];
        syncs.retain(|&(earlier, time)| earlier & !lanes != 0 && time > phase_start);
        syncs.push((lanes, now));
    }

    /// No stamp of the running block is older than this.
    #[inline(always)]
    pub fn block_start(&self) -> Stamp {
        self.block_start
    }

    /// The stamp of an access that lane 0 of `warp` makes now.
    #[inline(always)]
    pub fn stamp(&self, warp: usize, site: usize) -> Stamp {
        Stamp(self.now.0 | (site as u64) << Stamp::SITE_SHIFT | (warp * WARP_SIZE) as u64)
    }

    /// Whether every access that `earlier` stands for is certain to come before `now`.
    ///
    /// `horizon` is where the memory's history starts to matter.
    #[inline(always)]
    pub fn orders(&self, earlier: Stamp, now: Stamp, horizon: Stamp) -> bool {
        if earlier < self.phase_start {
            return earlier < horizon || earlier >= self.block_start;
        }
        let identity = Stamp::THREAD | Stamp::MANY_LANES | Stamp::MANY_WARPS;
        (earlier.0 ^ now.0) & identity == 0 || self.synchronized_since(earlier, now)
    }

    #[inline(always)]
    fn synchronized_since(&self, earlier: Stamp, now: Stamp) -> bool {
        let both: Mask = 1 << (earlier.thread() % WARP_SIZE) | 1 << (now.thread() % WARP_SIZE);
        earlier.0 & Stamp::MANY_WARPS == 0
            && earlier.same_warp(now)
            && self.warp_syncs[now.thread() / WARP_SIZE]
                .iter()
                .any(|&(lanes, time)| lanes & both == both && time > earlier)
    }

    /// Makes `record` stand for `now` too, where the two accesses may be concurrent.
    #[inline(always)]
    pub fn merge(&self, record: &mut Stamp, now: Stamp, horizon: Stamp) {
        if self.orders(*record, now, horizon) {
            *record = now;
        } else if *record >= self.block_start {
            let many = if record.same_warp(now) { Stamp::MANY_LANES } else { Stamp::MANY_WARPS };
            *record = Stamp(now.0 | many | record.0 & Stamp::MANY_WARPS);
        }
        // Otherwise it is another block's, and already races with all that `now` would.
    }

    /// The horizon of global memory. That of shared memory is the block's start.
    #[inline(always)]
    pub fn launch_start(&self) -> Stamp {
        self.launch_start
    }
}
