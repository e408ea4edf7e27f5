//! `split` on the device. [`cellgraph_kernels::split`] explains the method and its terms.

use cellgraph_kernels::primitives::hash::SLOTS_PER_ITEM;
use cellgraph_kernels::rows::Symbols;
use cellgraph_kernels::split::{
    CompareCandidates, Group, HalveGroups, JoinHalves, Level, MarkVarying, MoveMembers,
    PlaceGroups, SMALL_GROUP, Span, TOTALS,
};

use super::EdgeBuffer;
use crate::Result;
use crate::gpu::{Buffer, DeviceRows, Gpu, checked_count};

/// Finds the edges among distinct `cells` whose position is in `wanted`.
pub fn split(
    gpu: &Gpu,
    cells: &DeviceRows,
    symbols: Symbols,
    wanted: Span,
    edges: &mut EdgeBuffer,
) -> Result<()> {
    let splitter = Splitter { gpu, cells, symbols };
    let mut level = splitter.root()?;
    while level.members.len() > 1 {
        let middles = splitter.halve(&level)?;
        let candidates;
        (level, candidates) = splitter.regroup(&level, &middles)?;
        if !candidates.is_empty() {
            let count = candidates.len() as u32;
            edges.collect(|edges| {
                let (row_bits, cells, candidates) = (cells.bits(), cells.view(), candidates.view());
                let compare = CompareCandidates {
                    cells,
                    row_bits,
                    symbols,
                    candidates,
                    count,
                    wanted,
                    edges,
                };
                gpu.launch(count, compare)
            })?;
        }
    }
    Ok(())
}

/// The memory behind a [`Level`].
struct OpenGroups {
    members: Buffer<u32>,
    group_of: Buffer<u32>,
    groups: Buffer<u128>,
    varying_starts: Buffer<u32>,
    group_count: u32,
    /// The chunks of all the groups' spans.
    span_chunks: u32,
}

impl OpenGroups {
    fn view(&self) -> Level {
        Level {
            members: self.members.view_mut(),
            group_of: self.group_of.view_mut(),
            groups: self.groups.view_mut(),
            varying_starts: self.varying_starts.view_mut(),
            member_count: self.members.len() as u32,
            group_count: self.group_count,
        }
    }
}

struct Splitter<'a> {
    gpu: &'a Gpu,
    cells: &'a DeviceRows,
    symbols: Symbols,
}

impl Splitter<'_> {
    /// One group of all cells.
    fn root(&self) -> Result<OpenGroups> {
        let (gpu, size) = (self.gpu, self.cells.count());
        let group = Group { start: 0, size, span: Span { low: 0, high: self.cells.bits() } };
        Ok(OpenGroups {
            members: gpu.enumerate(size)?,
            group_of: gpu.zeroed(size as usize)?,
            groups: gpu.upload(&[group.pack()])?,
            varying_starts: gpu.zeroed(1)?,
            group_count: 1,
            span_chunks: self.cells.width(),
        })
    }

    /// The bit at which each group's second half starts.
    fn halve(&self, open: &OpenGroups) -> Result<Buffer<u32>> {
        let (gpu, level) = (self.gpu, open.view());
        let varying = gpu.zeroed(open.span_chunks as usize)?;
        let middles = gpu.allocate(level.group_count as usize)?;
        let mark = MarkVarying { cells: self.cells.view(), level, varying: varying.view_mut() };
        gpu.launch(level.member_count, mark)?;
        let (symbols, varying) = (self.symbols, varying.view());
        let halve = HalveGroups { level, symbols, varying, middles: middles.view_mut() };
        gpu.launch(level.group_count, halve)?;
        Ok(middles)
    }

    /// The open groups of the next level, and the members of the closed ones.
    fn regroup(
        &self,
        open: &OpenGroups,
        middles: &Buffer<u32>,
    ) -> Result<(OpenGroups, Buffer<u128>)> {
        let (gpu, cells, level, middles) =
            (self.gpu, self.cells.view(), open.view(), middles.view());
        let slots = checked_count(2 * open.members.len() * SLOTS_PER_ITEM as usize)?;
        let sides = 2 * level.member_count;

        let followers = gpu.zeroed(sides as usize)?;
        let joined = gpu.allocate(sides as usize)?;
        let table = gpu.filled(slots as usize, 0xff)?;
        let join = JoinHalves {
            cells,
            level,
            middles,
            table: table.view_mut(),
            followers: followers.view_mut(),
            joined: joined.view_mut(),
        };
        gpu.launch(sides, join)?;
        drop(table);

        let places = gpu.allocate(sides as usize)?;
        let most_groups = (sides / SMALL_GROUP) as usize;
        let (groups, varying_starts) = (gpu.allocate(most_groups)?, gpu.allocate(most_groups)?);
        let totals = gpu.zeroed::<u32>(TOTALS)?;
        let place = PlaceGroups {
            level,
            middles,
            symbol_bits: self.symbols.bits,
            followers: followers.view(),
            places: places.view_mut(),
            next_groups: groups.view_mut(),
            next_varying_starts: varying_starts.view_mut(),
            totals: totals.view_mut(),
        };
        gpu.launch(sides, place)?;
        let mut counts = [0u32; TOTALS];
        totals.read(0, &mut counts)?;
        let [candidate_count, member_count, group_count, span_chunks] = counts;

        let candidates = gpu.allocate(candidate_count as usize)?;
        let members = gpu.allocate(member_count as usize)?;
        let group_of = gpu.allocate(member_count as usize)?;
        let next =
            OpenGroups { members, group_of, groups, varying_starts, group_count, span_chunks };
        let moving = MoveMembers {
            cells,
            level,
            middles,
            followers: followers.view(),
            joined: joined.view(),
            places: places.view(),
            next: next.view(),
            candidates: candidates.view_mut(),
        };
        gpu.launch(if candidate_count + member_count > 0 { sides } else { 0 }, moving)?;
        Ok((next, candidates))
    }
}
