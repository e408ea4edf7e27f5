//! `split` on the device. [`cellgraph_kernels::split`] explains the method and its terms.

use cellgraph_kernels::device::warp::WARP_SIZE;
use cellgraph_kernels::rows::Symbols;
use cellgraph_kernels::split::{
    CompareCandidates, DealHalves, Group, HalveGroups, Level, MoveMembers, PlaceGroups,
    SMALL_GROUP, Span, total,
};

use super::EdgeBuffer;
use crate::Result;
use crate::gpu::{Buffer, DeviceRows, Gpu, checked_count};

/// What a cell usually takes beside its row, with two edges. Dense graphs take more.
pub const SCRATCH_PER_CELL: usize = 128;

/// Finds the edges among distinct `cells` whose position is in `wanted`, with one wait a level.
pub fn split(
    gpu: &Gpu,
    cells: &DeviceRows,
    symbols: Symbols,
    wanted: Span,
    edges: &mut EdgeBuffer,
) -> Result<()> {
    let root = Group { start: 0, size: cells.count(), span: wanted };
    let mut open = OpenGroups {
        members: gpu.allocate(0)?,
        groups: gpu.upload(&[root.pack()])?,
        member_count: root.size,
        depth: 0,
    };
    while open.member_count > 1 {
        open = open.split(gpu, cells, symbols, edges)?;
    }
    Ok(())
}

/// The memory behind a [`Level`].
struct OpenGroups {
    members: Buffer<u64>,
    groups: Buffer<u128>,
    member_count: u32,
    depth: u32,
}

impl OpenGroups {
    /// Finds the edges in the groups that this level closes, and returns those that it opens.
    fn split(
        self,
        gpu: &Gpu,
        cells: &DeviceRows,
        symbols: Symbols,
        edges: &mut EdgeBuffer,
    ) -> Result<Self> {
        let middles = gpu.allocate(self.groups.len())?;
        let level = Level {
            members: self.members.view(),
            groups: self.groups.view(),
            middles: middles.view_mut(),
            totals: edges.tallies(),
            member_count: self.member_count,
            group_count: self.groups.len() as u32,
            depth: self.depth,
        };
        // A bucket's place is a little more than a side's number, and must stay below its flag.
        let side_count = checked_count(2 * level.member_count as usize + 2)? as usize - 2;
        let cells = cells.view();
        gpu.launch(level.group_count * WARP_SIZE, HalveGroups { cells, level, symbols })?;

        // How the sides will divide is not known here, so there is room for all to go either way.
        let mut members = gpu.allocate(side_count)?;
        let mut groups = gpu.allocate(side_count / SMALL_GROUP as usize)?;
        let candidates = gpu.allocate(side_count)?;
        let (sides, sizes) = (gpu.allocate(side_count)?, gpu.zeroed(side_count)?);
        let (buckets, next_groups) = (sizes.view_mut(), groups.view_mut());
        let deal = DealHalves {
            cells,
            level,
            symbol_bits: symbols.bits,
            buckets,
            sides: sides.view_mut(),
        };
        gpu.launch(level.member_count, deal)?;
        gpu.launch(side_count as u32, PlaceGroups { level, buckets, next_groups })?;
        let moving = MoveMembers {
            level,
            sides: sides.view(),
            buckets: sizes.view(),
            next_groups: groups.view(),
            next_members: members.view_mut(),
            candidates: candidates.view_mut(),
        };
        gpu.launch(side_count as u32, moving)?;
        drop((sides, sizes, self));

        let count = level.totals.read_only().offset(total::CANDIDATES.into());
        let totals = edges.collect(|edges| {
            let compare =
                CompareCandidates { cells, symbols, candidates: candidates.view(), count, edges };
            let tiles = (side_count as u32).div_ceil(CompareCandidates::TILE);
            gpu.launch_blocks_for(tiles, side_count as u32, compare)
        })?;
        let member_count = totals[total::MEMBERS as usize];
        members.truncate(member_count as usize);
        groups.truncate(totals[total::GROUPS as usize] as usize);
        Ok(Self { members, groups, member_count, depth: level.depth + 1 })
    }
}
