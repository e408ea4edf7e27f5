//! Some rows on the device, and the steps of the plan for them.

use std::ops::Range;

use cellgraph_kernels::device::{Global, GlobalMut};
use cellgraph_kernels::radius::{
    self, Block, Members, ProbeBuckets, SamplePairs, Search, SortByBlock,
};
use cellgraph_kernels::rows::{Rows, Symbols};
use rayon::prelude::*;

use super::classes::{Classes, DEALING_BYTES};
use super::found::Found;
use crate::Result;
use crate::backend::{PairSearch, Sink};
use crate::blocks::{Costs, Plan, Profile, Scope, Step, sample_size};
use crate::gpu::rows::to_chunks;
use crate::gpu::{Buffer, DeviceRows, Gpu};
use crate::progress::Progress;

/// Rough costs in warp instructions. A pair's is for rows of one chunk, and of more.
const COST_OF_A_PAIR: [f32; 2] = [0.35, 0.55];
const COST_OF_DEALING_A_ROW: f32 = 20.0;
/// An allowance for the launches and waits of a step.
const COST_OF_A_STEP: f32 = 100_000.0;

/// One range of a search's rows, to pair with each other; or two, to pair one with the other.
pub struct Part<'a> {
    gpu: &'a Gpu,
    whole: &'a PairSearch<'a>,
    /// As they lie on the device: first the targets, if there are any.
    ranges: [Range<usize>; 2],
    rows: DeviceRows,
    kinds: Buffer<u32>,
}

impl<'a> Part<'a> {
    /// Each range lies in the cells or in the queries, and the second may be empty.
    pub fn new(
        gpu: &'a Gpu,
        whole: &'a PairSearch<'a>,
        first: Range<usize>,
        second: Range<usize>,
    ) -> Result<Self> {
        // The more numerous get the threads.
        let ranges = if second.len() < first.len() { [second, first] } else { [first, second] };
        let (count, bits) = (ranges[0].len() + ranges[1].len(), DeviceRows::bits_of(whole.cells));
        gpu.reserve(count * (DeviceRows::row_bytes(bits) + 2 * super::SCRATCH_PER_ROW))?;
        let rows = DeviceRows::allocate(gpu, count, bits)?;
        let kinds = gpu.allocate(if whole.kinds.is_some() { count } else { 0 })?;
        let part = Self { gpu, whole, ranges, rows, kinds };
        for (range, start) in part.ranges.iter().zip([0, part.ranges[0].len()]) {
            part.rows.write(start as u32, part.packed(range.clone()))?;
            whole.kinds.map_or(Ok(()), |kinds| part.kinds.write(start, &kinds[range.clone()]))?;
        }
        Ok(part)
    }

    pub fn search(&self, is_planned: bool, sink: Sink<'_>, progress: &Progress) -> Result<()> {
        let [targets, others] = self.ranges.clone().map(|range| range.len() as u64);
        let pairs = if targets == 0 { others * (others - 1) / 2 } else { targets * others };
        let hand_over = |pairs: &mut [[u32; 2]]| {
            for pair in pairs.iter_mut() {
                let [a, b] = pair.map(|row| self.number(row) as u32);
                *pair = [a.min(b), a.max(b)];
            }
            sink(pairs)
        };
        let found = Found::new(self.gpu, self.view(), pairs, &hand_over)?;
        let varying = if is_planned { self.varying() } else { Vec::new() };
        let mut steps = Steps { part: self, found, varying, progress };
        let members = Members { list: Global::NULL, first: 0, end: self.rows.count() };
        let scope = Scope::whole(2 * self.rows.width() as usize, self.whole.radius);
        match (is_planned, self.whole.kinds) {
            (false, _) => steps.compare(members, pairs, &scope),
            (true, Some(_)) => steps.deal(members, pairs, scope, 0),
            (true, None) => steps.follow_plan(members, pairs, scope, 0),
        }?;
        steps.found.flush()
    }

    fn view(&self) -> Search {
        Search {
            rows: self.rows.view(),
            symbols: Symbols::new(self.whole.cells.symbol_bits() as u32),
            kinds: if self.kinds.is_empty() { Global::NULL } else { self.kinds.view() },
            targets: self.ranges[0].len() as u32,
            radius: self.whole.radius,
        }
    }

    /// The number in the whole search of a row on the device.
    fn number(&self, row: u32) -> usize {
        let [first, second] = &self.ranges;
        (row as usize)
            .checked_sub(first.len())
            .map_or(first.start + row as usize, |row| second.start + row)
    }

    fn packed(&self, rows: Range<usize>) -> &[u8] {
        let (cells, stride) = (self.whole.cells, self.whole.cells.stride());
        let (vectors, first) = match self.whole.queries {
            Some(queries) if rows.start >= cells.len() => (queries, rows.start - cells.len()),
            _ => (cells, rows.start),
        };
        &vectors.bytes()[first * stride..][..rows.len() * stride]
    }

    fn row(&self, row: u32) -> &[u8] {
        self.packed(self.number(row)..self.number(row) + 1)
    }

    /// The bits in which any two rows differ, as words in the device's order.
    fn varying(&self) -> Vec<u64> {
        let (reference, none) = (self.row(0), || vec![0; self.row(0).len()]);
        let add = |mut seen: Vec<u8>, row: &[u8]| {
            seen.iter_mut()
                .zip(row.iter().zip(reference))
                .for_each(|(seen, (a, b))| *seen |= a ^ b);
            seen
        };
        let join = |a: Vec<u8>, b: Vec<u8>| a.iter().zip(b).map(|(a, b)| a | b).collect();
        let rows = self
            .ranges
            .par_iter()
            .flat_map(|range| self.packed(range.clone()).par_chunks(reference.len()));
        words(&rows.fold(none, add).reduce(none, join)).collect()
    }
}

fn words(row: &[u8]) -> impl Iterator<Item = u64> {
    to_chunks(row).flat_map(|chunk| [chunk as u64, (chunk >> 64) as u64])
}

/// Each method finds the pairs in a scope among some members, whose classes have `pairs` in all.
struct Steps<'a> {
    part: &'a Part<'a>,
    found: Found<'a>,
    varying: Vec<u64>,
    progress: &'a Progress,
}

impl Steps<'_> {
    fn follow_plan(
        &mut self,
        members: Members,
        pairs: u64,
        scope: Scope,
        depth: u32,
    ) -> Result<()> {
        let count = (members.end - members.first) as usize;
        let costs = Costs {
            comparing: pairs as f32 * COST_OF_A_PAIR[usize::from(self.part.rows.width() > 1)],
            grouping: count as f32 * COST_OF_DEALING_A_ROW + COST_OF_A_STEP,
            rows: count,
        };
        if !costs.are_worth_a_plan() || !self.has_room(count)? {
            return self.compare(members, pairs, &scope);
        }
        for step in Plan::new(scope, self.profile(members)?, costs) {
            match step {
                Step::Group { scope, .. } => self.deal(members, pairs, scope, depth + 1)?,
                Step::Probe { blocks, .. } if self.part.whole.kinds.is_none() && depth == 0 => {
                    self.probe(members, pairs, &blocks)?
                }
                Step::Probe { scope, .. } | Step::Compare(scope) => {
                    self.compare(members, pairs, &scope)?
                }
            }
        }
        Ok(())
    }

    /// Whether `count` members can be dealt, beside the masks of any scope.
    fn has_room(&self, count: usize) -> Result<bool> {
        let masks =
            (self.part.whole.radius as usize + 1) * DeviceRows::row_bytes(self.part.rows.bits());
        Ok(self.part.gpu.room()? >= count * DEALING_BYTES + masks + super::FIXED_SCRATCH / 2)
    }

    fn profile(&self, members: Members) -> Result<Profile> {
        let (part, count) = (self.part, sample_size((members.end - members.first) as usize));
        let (sample, mut pairs) = (part.gpu.allocate(count)?, vec![[0u32; 2]; count]);
        let (search, count) = (part.view(), count as u32);
        part.gpu.launch(count, SamplePairs { search, members, count, pairs: sample.view_mut() })?;
        sample.read(0, &mut pairs)?;
        let mut differences = Vec::new();
        for [a, b] in pairs {
            differences.extend(words(part.row(a)).zip(words(part.row(b))).map(|(a, b)| a ^ b));
        }
        Ok(Profile::new(&differences, &self.varying, search.symbols.bits))
    }

    fn deal(&mut self, members: Members, pairs: u64, scope: Scope, depth: u32) -> Result<()> {
        if !self.has_room((members.end - members.first) as usize)? {
            return self.compare(members, pairs, &scope);
        }
        let masks = self.masks(&scope)?;
        let view = self.view_of(&masks);
        let classes = Classes::new(self.part.gpu, self.part.view(), view, members, depth)?;
        self.found.compare(view, classes.closed, 0)?;
        drop(masks);
        self.progress.advance(1)?;
        match classes.open_pairs {
            0 => Ok(()),
            pairs => self.follow_plan(classes.open, pairs, scope, depth),
        }
    }

    /// For members that are all of one class. They take no more room than if they were dealt.
    fn probe(&mut self, members: Members, pairs: u64, blocks: &[Vec<u64>]) -> Result<()> {
        let (gpu, search, count) = (self.part.gpu, self.part.view(), members.end - members.first);
        let masks = gpu.upload(&blocks.concat())?;
        let (sorted, sketches) = (gpu.allocate(count as usize)?, gpu.allocate(count as usize)?);
        for (number, own) in (0..).zip(blocks) {
            let block = Block {
                masks: self.view_of(&masks).masks,
                number,
                bits: own.iter().map(|it| it.count_ones()).sum(),
            };
            let cursors = gpu.zeroed(2 << block.bits)?;
            let counting = SortByBlock {
                search,
                block,
                members,
                cursors: cursors.view_mut(),
                sorted: GlobalMut::NULL,
                sketches: sketches.view_mut(),
            };
            gpu.launch(count, counting)?;
            gpu.scan(&cursors)?;
            gpu.launch(count, SortByBlock { sorted: sorted.view_mut(), ..counting })?;
            // Buckets may be far from even, so this allows for sixteen times the partners.
            let work = ((16 * pairs / u64::from(count)) >> block.bits) * u64::from(block.bits + 1);
            self.found.collect(0..count, work, &|Range { start: first, end }, pairs| {
                let (ends, sorted, sketches) = (cursors.view(), sorted.view(), sketches.view());
                gpu.launch(
                    end - first,
                    ProbeBuckets { search, block, ends, sorted, sketches, first, end, pairs },
                )
            })?;
            self.progress.advance(1)?;
        }
        Ok(())
    }

    fn compare(&mut self, members: Members, pairs: u64, scope: &Scope) -> Result<()> {
        let masks = self.masks(scope)?;
        self.found.compare(self.view_of(&masks), members, pairs)?;
        self.progress.advance(1)
    }

    fn masks(&self, scope: &Scope) -> Result<Buffer<u64>> {
        self.part.gpu.upload(scope.conditions())
    }

    fn view_of(&self, masks: &Buffer<u64>) -> radius::Scope {
        let width = self.part.rows.width();
        let count = (masks.len() / 2) as u32 / width;
        radius::Scope { masks: Rows { chunks: masks.view().cast(), count, width } }
    }
}
