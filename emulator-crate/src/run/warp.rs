//! Runs one warp: splits its lanes at branches and joins them where their paths meet.

use super::Block;
use crate::lanes::{Mask, Row, Slot, WARP_SIZE, first_lane, lanes};
use crate::program::{Action, BasicBlock, End, Label};
use crate::{FaultKind, Result};

/// Lanes that are at the start of the same basic block.
#[derive(Clone, Copy)]
pub struct Group {
    pub label: Label,
    pub lanes: Mask,
}

pub struct Warp {
    pub index: usize,
    pub registers: Vec<Row>,
    /// The lanes that have a thread.
    pub launched: Mask,
    /// Those of them that have not exited.
    pub alive: Mask,
    /// Where the live lanes are, the lowest label last.
    pub groups: Vec<Group>,
}

impl Warp {
    pub fn new(index: usize) -> Self {
        Self { index, registers: Vec::new(), launched: 0, alive: 0, groups: Vec::new() }
    }

    /// Puts the warp at the start of a block of `threads` threads.
    pub fn start(&mut self, threads: usize) {
        self.launched = Mask::MAX >> WARP_SIZE.saturating_sub(threads - self.thread(0));
        self.alive = self.launched;
        self.groups.clear();
        self.groups.push(Group { label: 0, lanes: self.launched });
    }

    pub fn thread(&self, lane: usize) -> usize {
        self.index * WARP_SIZE + lane
    }

    /// The lanes among `active` where a predicate holds.
    #[inline(always)]
    pub fn holding(&self, predicate: Slot, active: Mask) -> Mask {
        self.registers[predicate].lanes_where(|value| value != 0) & active
    }

    /// Runs up to `length` basic blocks. Returns false once every lane has exited or is waiting.
    pub fn take_turn(&mut self, block: &mut Block<'_>, length: u32) -> Result<bool> {
        #[cfg(target_arch = "x86_64")]
        if crate::lanes::has_avx2() {
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
            fn with_avx2(warp: &mut Warp, block: &mut Block<'_>, length: u32) -> Result<bool> {
                warp.run(block, length)
            }
            // SAFETY: `has_avx2` found every feature that the function enables.
            return unsafe { with_avx2(self, block, length) };
        }
        self.run(block, length)
    }

    #[inline(always)]
    fn run(&mut self, block: &mut Block<'_>, length: u32) -> Result<bool> {
        let code = &block.launch.program.blocks;
        for _ in 0..length {
            let Some(Group { label, lanes }) = self.take_runnable(code) else { return Ok(false) };
            let code = &code[label];
            block.count(code.instructions, lanes);
            for step in &code.steps {
                let active = match step.guard {
                    Some(guard) => self.holding(guard, lanes),
                    None => lanes,
                };
                match &step.action {
                    _ if active == 0 => {}
                    Action::Compute(compute) => compute(&mut self.registers, active),
                    Action::Access(access) => block.access(access, self, active)?,
                    Action::ActiveMask(target) => {
                        self.registers[*target].assign(active, &Row::splat(active.into()));
                    }
                }
            }
            self.leave(code, lanes, block)?;
        }
        Ok(true)
    }

    /// Removes and returns the lanes at the lowest label that need not wait.
    #[inline(always)]
    fn take_runnable(&mut self, code: &[BasicBlock]) -> Option<Group> {
        for index in (0..self.groups.len()).rev() {
            let Group { label, lanes } = self.groups[index];
            let ready = match code[label].end {
                End::Barrier { .. } => continue,
                End::Collective { members, .. } => self.assembled(members, lanes),
                _ => lanes,
            };
            if ready == 0 {
                continue;
            }
            if ready != lanes {
                self.groups[index].lanes &= !ready;
            } else if index + 1 == self.groups.len() {
                self.groups.pop();
            } else {
                self.groups.remove(index);
            }
            return Some(Group { label, lanes: ready });
        }
        None
    }

    #[inline(always)]
    fn leave(&mut self, code: &BasicBlock, active: Mask, block: &mut Block<'_>) -> Result<()> {
        let trap = |thread, detail: &str| {
            Err(block.fault(FaultKind::Trap, thread, code.line, detail.to_owned()))
        };
        match &code.end {
            End::Exit => self.alive &= !active,
            End::Trap => {
                return trap(self.thread(first_lane(active)), "the kernel panicked or aborted");
            }
            End::Jump(next) => self.send(active, *next),
            End::Branch { predicate, targets } => {
                let taken = self.holding(*predicate, active);
                self.send(taken, targets[0]);
                self.send(active & !taken, targets[1]);
            }
            End::Table { index, targets } => {
                for lane in lanes(active) {
                    match targets.get(self.registers[*index].0[lane] as usize) {
                        Some(&target) => self.send(1 << lane, target),
                        None => return trap(self.thread(lane), "the index is past the jump table"),
                    }
                }
            }
            End::Collective { members, operation, next } => {
                block.collective(self, *operation, *members, active, code.line)?;
                self.send(active, *next);
            }
            End::Barrier { .. } => unreachable!("only the block releases a barrier"),
        }
        Ok(())
    }

    /// Moves lanes to a label, where they join any that are there.
    #[inline(always)]
    fn send(&mut self, lanes: Mask, label: Label) {
        if lanes == 0 {
            return;
        }
        let mut index = self.groups.len();
        while index > 0 && self.groups[index - 1].label <= label {
            index -= 1;
        }
        match self.groups.get_mut(index) {
            Some(group) if group.label == label => group.lanes |= lanes,
            Some(_) => self.groups.insert(index, Group { label, lanes }),
            None => self.groups.push(Group { label, lanes }),
        }
    }
}
