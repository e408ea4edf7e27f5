//! The pairs found so far. They leave the device whenever its buffer fills, so any number fit.

use cellgraph_kernels::edge_list::EdgeList;
use cellgraph_kernels::radius::{CompareMembers, Members, Scope, Search};

use crate::gpu::{Buffer, Gpu};
use crate::graph::Edge;
use crate::{Result, memory};

/// The buffer holds this many pairs where there is room, and always those of any one row.
const USUAL_CAPACITY: u64 = 1 << 22;
/// About the most pairs to compare in one launch, which keeps it from a display driver's time-out.
const PAIRS_PER_LAUNCH: u64 = 1 << 33;

pub struct Found<'a> {
    gpu: &'a Gpu,
    search: Search,
    pairs: Buffer<u64>,
    counter: Buffer<u64>,
    count: u64,
    hand_over: &'a dyn Fn(&mut [Edge]) -> Result<()>,
}

impl<'a> Found<'a> {
    /// There are at most `most` pairs.
    pub fn new(
        gpu: &'a Gpu,
        search: Search,
        most: u64,
        hand_over: &'a dyn Fn(&mut [Edge]) -> Result<()>,
    ) -> Result<Self> {
        let rows = search.rows.count as usize;
        let spare = gpu.room()?.saturating_sub(rows * super::classes::DEALING_BYTES);
        let fitting = (spare / 4 / size_of::<Edge>()) as u64;
        let capacity = USUAL_CAPACITY.min(fitting).min(most) as usize;
        let (pairs, counter) = (gpu.allocate(capacity.max(rows))?, gpu.zeroed(1)?);
        Ok(Self { gpu, search, pairs, counter, count: 0, hand_over })
    }

    /// Adds the pairs of some members, who have about `partners` in all.
    pub fn compare(&mut self, scope: Scope, members: Members, partners: u64) -> Result<()> {
        let count = u64::from(members.end - members.first);
        let slab = count.div_ceil(partners.div_ceil(PAIRS_PER_LAUNCH).max(1)).max(1);
        for first in (members.first..members.end).step_by(slab as usize) {
            self.compare_slab(
                scope,
                Members { first, end: members.end.min(first + slab as u32), ..members },
            )?;
        }
        Ok(())
    }

    fn compare_slab(&mut self, scope: Scope, members: Members) -> Result<()> {
        let capacity = self.pairs.len() as u32;
        let pairs =
            EdgeList { edges: self.pairs.view_mut(), found: self.counter.view_mut(), capacity };
        let compare = CompareMembers { search: self.search, scope, members, pairs };
        self.gpu.launch(members.end - members.first, compare)?;
        let total = self.counter.get(0)?;
        if total <= capacity.into() {
            self.count = total;
            return if total > u64::from(capacity / 2) { self.flush() } else { Ok(()) };
        }
        // Again, in pieces that should each fill half of the buffer. One member's pairs always fit.
        let pieces = (2 * (total - self.count)).div_ceil(capacity.into());
        self.flush()?;
        self.compare(scope, members, pieces.saturating_mul(PAIRS_PER_LAUNCH))
    }

    /// Hands over the pairs so far.
    pub fn flush(&mut self) -> Result<()> {
        let mut pairs = memory::zeroed::<Edge>(std::mem::take(&mut self.count) as usize)?;
        self.pairs.read(0, &mut pairs)?;
        self.counter.fill(0)?;
        if pairs.is_empty() { Ok(()) } else { (self.hand_over)(&mut pairs) }
    }
}
