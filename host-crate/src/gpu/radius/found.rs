//! The pairs found so far. They leave the device whenever its buffer fills, so any number fit.

use std::ops::Range;

use cellgraph_kernels::edge_list::EdgeList;
use cellgraph_kernels::radius::{CompareMembers, Members, Scope, Search, WINDOW};

use crate::gpu::context::FILLING_BLOCKS;
use crate::gpu::{Buffer, Gpu};
use crate::graph::Edge;
use crate::{Result, memory};

/// The buffer holds this many pairs where there is room, and always those of any one row.
const USUAL_CAPACITY: u64 = 1 << 22;

type Launch<'a> = &'a dyn Fn(Range<u32>, EdgeList) -> Result<()>;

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
        let (gpu, search) = (self.gpu, self.search);
        let each = partners / u64::from(members.end - members.first).max(1);
        self.collect(members.first..members.end, each, &|Range { start: first, end }, pairs| {
            let tiles = (end - first).div_ceil(gpu.block_size());
            let (members, shares) = (Members { first, end, ..members }, shares(tiles, each));
            gpu.launch_blocks(
                tiles * shares,
                CompareMembers { search, scope, members, shares, pairs },
            )
        })
    }

    /// Adds the pairs that `launch` finds for some places, each of which has so much work.
    pub fn collect(&mut self, places: Range<u32>, work: u64, launch: Launch) -> Result<()> {
        let (first, mut slabs) = (places.start, self.gpu.slabs(places.len() as u32, work));
        slabs.try_for_each(|slab| self.collect_slab(first + slab.start..first + slab.end, launch))
    }

    fn collect_slab(&mut self, places: Range<u32>, launch: Launch) -> Result<()> {
        let capacity = self.pairs.len() as u32;
        launch(
            places.clone(),
            EdgeList { edges: self.pairs.view_mut(), found: self.counter.view_mut(), capacity },
        )?;
        let total = self.counter.get(0)?;
        if total <= capacity.into() {
            self.count = total;
            return if total > u64::from(capacity / 2) { self.flush() } else { Ok(()) };
        }
        // Again, in pieces that should each fill half of the buffer. One member's pairs always fit.
        let pieces = (2 * (total - self.count)).div_ceil(capacity.into());
        self.flush()?;
        let slab = (places.len() as u64).div_ceil(pieces) as u32;
        places
            .clone()
            .step_by(slab as usize)
            .try_for_each(|first| self.collect_slab(first..places.end.min(first + slab), launch))
    }

    /// Hands over the pairs so far.
    pub fn flush(&mut self) -> Result<()> {
        let mut pairs = memory::zeroed::<Edge>(std::mem::take(&mut self.count) as usize)?;
        self.pairs.read(0, &mut pairs)?;
        self.counter.fill(0)?;
        if pairs.is_empty() { Ok(()) } else { (self.hand_over)(&mut pairs) }
    }
}

/// The blocks that share each of so many tiles of members, so that a launch of few members with many
/// partners still fills the device. Each has several windows of partners.
fn shares(tiles: u32, partners: u64) -> u32 {
    u64::from(FILLING_BLOCKS.div_ceil(tiles)).min(partners / u64::from(4 * WINDOW)).max(1) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_pairs_of_many_rows_fill_a_large_card() {
        for rows in [40_000u64, 500_000, 4_000_000, 100_000_000] {
            let tiles = rows.min((1 << 33) / (rows / 2)).div_ceil(256) as u32;
            assert!(tiles * shares(tiles, rows / 2) >= FILLING_BLOCKS, "{rows}");
        }
    }
}
