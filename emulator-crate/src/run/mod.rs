//! Runs a launch: its blocks one after another, and a block's warps by turns, in a seeded order.

mod access;
mod collective;
mod warp;

use crate::lanes::{Mask, Row, WARP_SIZE, first_lane};
use crate::memory::{Global, Region, Timeline};
use crate::program::{End, Preset, Program, Tally};
use crate::{Counters, Error, Fault, FaultKind, Result};
use warp::{Group, Warp};

const MAX_BLOCK: u32 = 1024;
const MAX_GRID: u32 = i32::MAX as u32;
/// How many basic blocks a warp runs before the next one has a turn.
const TURN: std::ops::Range<u32> = 8..512;

/// The warps, kept from one launch to the next because their registers are large.
#[derive(Default)]
pub struct Workspace {
    warps: Vec<Warp>,
}

pub struct Launch<'a> {
    pub program: &'a Program,
    pub grid: u32,
    pub block: u32,
    pub parameters: &'a [u8],
    pub global: &'a mut Global,
    pub timeline: &'a mut Timeline,
    pub random: &'a mut fastrand::Rng,
}

/// All that the warps of the running block share.
struct Block<'a> {
    launch: Launch<'a>,
    index: u32,
    shared: Vec<Region>,
    counters: Counters,
}

impl Launch<'_> {
    pub fn run(self, workspace: &mut Workspace) -> Result<Counters> {
        self.check_shape()?;
        let (program, grid, threads) = (self.program, self.grid, self.block as usize);
        let warps = threads.div_ceil(WARP_SIZE);
        while workspace.warps.len() < warps {
            workspace.warps.push(Warp::new(workspace.warps.len()));
        }
        let warps = &mut workspace.warps[..warps];
        warps.iter_mut().for_each(|warp| self.preset(warp));
        self.timeline.start_launch();
        let order = shuffled(grid, self.random);
        let mut block = Block {
            launch: self,
            index: 0,
            shared: program.shared.iter().map(|variable| Region::new(variable.bytes)).collect(),
            counters: Counters { launches: 1, ..Counters::default() },
        };
        let index_slot = program.presets.iter().find(|(_, preset)| *preset == Preset::BlockIndex);
        let mut unfinished = Vec::new();
        for index in order {
            block.index = index;
            for warp in warps.iter_mut() {
                warp.start(threads);
                if let Some(&(slot, _)) = index_slot {
                    warp.registers[slot] = Row::splat(index.into());
                }
            }
            block.run(warps, &mut unfinished)?;
        }
        Ok(block.counters)
    }

    fn check_shape(&self) -> Result<()> {
        let Self { program, grid, block, parameters, .. } = *self;
        let largest = program.largest_block.unwrap_or(u64::MAX).min(MAX_BLOCK.into());
        let expected = program.parameters.last().map_or(0, |last| last.end);
        let cause = if !(1..=MAX_GRID).contains(&grid) {
            format!("a grid has 1 to {MAX_GRID} blocks, not {grid}")
        } else if !(1..=largest).contains(&block.into()) {
            format!("its block has 1 to {largest} threads, not {block}")
        } else if parameters.len() != expected {
            format!("its parameters take {expected} bytes, not {}", parameters.len())
        } else {
            return Ok(());
        };
        Err(Error::Launch { kernel: program.name.clone(), cause })
    }

    fn preset(&self, warp: &mut Warp) {
        if warp.registers.len() < self.program.registers {
            warp.registers.resize(self.program.registers, Row::default());
        }
        for &(slot, preset) in &self.program.presets {
            warp.registers[slot] = match preset {
                Preset::Constant(value) => Row::splat(value),
                Preset::BlockIndex => continue,
                Preset::BlockSize => Row::splat(self.block.into()),
                Preset::GridSize => Row::splat(self.grid.into()),
                Preset::Warp => Row::splat(warp.index as u64),
                Preset::Lane => Row::from_fn(|lane| lane as u64),
                Preset::ThreadIndex => Row::from_fn(|lane| warp.thread(lane) as u64),
                Preset::LaneMask { below, own, above } => Row::from_fn(|lane| {
                    let bit: Mask = 1 << lane;
                    let parts = [(below, bit - 1), (own, bit), (above, !(bit | (bit - 1)))];
                    parts.iter().map(|&(wanted, lanes)| u64::from(wanted) * u64::from(lanes)).sum()
                }),
            };
        }
    }
}

/// Each of `0..count` once, from a random start in steps of a random stride.
fn shuffled(count: u32, random: &mut fastrand::Rng) -> impl Iterator<Item = u32> + use<> {
    fn common_divisor(a: u32, b: u32) -> u32 {
        if b == 0 { a } else { common_divisor(b, a % b) }
    }
    let mut stride = random.u32(..count);
    while common_divisor(count, stride) != 1 {
        stride = random.u32(..count);
    }
    std::iter::successors(Some(random.u32(..count)), move |index| Some((index + stride) % count))
        .take(count as usize)
}

impl Block<'_> {
    fn run(&mut self, warps: &mut [Warp], unfinished: &mut Vec<usize>) -> Result<()> {
        self.launch.timeline.start_block();
        loop {
            unfinished.extend(0..warps.len());
            while !unfinished.is_empty() {
                let pick = self.launch.random.usize(..unfinished.len());
                let turn = self.launch.random.u32(TURN);
                if !warps[unfinished[pick]].take_turn(self, turn)? {
                    unfinished.swap_remove(pick);
                }
            }
            if warps.iter().all(|warp| warp.groups.is_empty()) {
                return Ok(());
            }
            self.pass_barrier(warps)?;
        }
    }

    /// Releases the threads, none of which can go on, if they all wait at one barrier.
    fn pass_barrier(&mut self, warps: &mut [Warp]) -> Result<()> {
        let program = self.launch.program;
        let mut waiting = warps.iter().flat_map(|warp| warp.groups.iter().map(move |g| (warp, *g)));
        let (warp, Group { label, lanes }) = waiting.next().expect("a thread has not exited");
        let meeting = &program.blocks[label];
        let diverged = |detail: String| {
            let thread = warp.thread(first_lane(lanes));
            Err(self.fault(FaultKind::DivergentBarrier, thread, meeting.line, detail))
        };
        if let Some((warp, group)) = waiting.find(|(_, group)| group.label != label) {
            let other = warp.thread(first_lane(group.lanes));
            let line = program.blocks[group.label].line;
            return diverged(format!("it waits here while thread {other} waits at line {line}"));
        }
        let End::Barrier { tally, next } = meeting.end else {
            unreachable!("lanes that wait at a collective wait for lanes that are elsewhere");
        };
        if let Some(warp) = warps.iter().find(|warp| warp.alive != warp.launched) {
            let other = warp.thread(first_lane(warp.launched & !warp.alive));
            return diverged(format!("thread {other} has exited and will never arrive"));
        }
        if let Some(Tally { target, predicate, result }) = tally {
            let holding = warps.iter().map(|warp| warp.holding(predicate, warp.alive).count_ones());
            let result = Row::splat(result(holding.sum(), self.launch.block).into());
            warps.iter_mut().for_each(|warp| warp.registers[target] = result);
        }
        for warp in warps {
            self.count(meeting.instructions, warp.alive);
            warp.groups[0].label = next;
        }
        self.launch.timeline.pass_barrier();
        Ok(())
    }

    #[inline(always)]
    fn count(&mut self, instructions: u64, active: Mask) {
        self.counters.warp_instructions += instructions;
        self.counters.active_lanes += instructions * u64::from(active.count_ones());
    }

    #[cold]
    fn fault(&self, kind: FaultKind, thread: usize, line: u32, detail: String) -> Error {
        let (kernel, block) = (self.launch.program.name.clone(), self.index);
        Error::Fault(Box::new(Fault { kind, kernel, block, thread: thread as u32, line, detail }))
    }
}
