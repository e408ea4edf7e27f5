//! Carries out a warp's load, store or atomic, with every check.

use super::Block;
use super::warp::Warp;
use crate::lanes::{Mask, Row, WARP_SIZE, first_lane, lanes};
use crate::memory::{Stamp, Touch, Violation, address, load, store, traffic};
use crate::program::{Access, Effect};
use crate::syntax::Space;
use crate::{Error, Result};

/// From this many lanes on, a broadcast is cheaper than a load for each.
const BROADCAST_LANES: u32 = 4;

/// A lane, and why its access is refused.
type Refusal = (usize, Violation);

impl Access {
    fn bytes(&self) -> usize {
        self.element.bytes() * self.registers.len()
    }

    /// The value that a load gives the register of one of its elements.
    #[inline(always)]
    fn loaded(&self, memory: &[u8], index: usize, keep: u64) -> u64 {
        let size = self.element.bytes();
        self.element.extender()(load(&memory[index * size..], size)) & keep
    }

    /// Moves one lane's data between its registers and the start of `memory`.
    #[inline(always)]
    fn transfer(&self, memory: &mut [u8], registers: &mut [Row], lane: usize) {
        let size = self.element.bytes();
        match &self.effect {
            Effect::Load { keep } => {
                for (index, &slot) in self.registers.iter().enumerate() {
                    registers[slot].0[lane] = self.loaded(memory, index, *keep);
                }
            }
            Effect::Store => {
                for (index, &slot) in self.registers.iter().enumerate() {
                    store(&mut memory[index * size..], size, registers[slot].0[lane]);
                }
            }
            Effect::Update { operands, update } => {
                let old = load(memory, size);
                store(memory, size, update(old, operands.map(|slot| registers[slot].0[lane])));
                registers[self.registers[0]].0[lane] = old;
            }
        }
    }

    /// Loads the same value into all the active lanes.
    #[inline(always)]
    fn broadcast(&self, memory: &[u8], keep: u64, registers: &mut [Row], active: Mask) {
        for (index, &slot) in self.registers.iter().enumerate() {
            registers[slot].assign(active, &Row::splat(self.loaded(memory, index, keep)));
        }
    }
}

impl Block<'_> {
    #[inline(always)]
    pub(super) fn access(&mut self, access: &Access, warp: &mut Warp, active: Mask) -> Result<()> {
        let base = &warp.registers[access.base];
        let addresses = Row::from_fn(|lane| base.0[lane].wrapping_add(access.offset));
        self.access_at(access, warp, active, &addresses).map_err(|(lane, violation)| {
            self.report(access, warp.thread(lane), addresses.0[lane], violation)
        })
    }

    #[inline(always)]
    fn access_at(
        &mut self,
        access: &Access,
        warp: &mut Warp,
        mut rest: Mask,
        addresses: &Row,
    ) -> std::result::Result<(), Refusal> {
        let low_bits = access.bytes() as u64 - 1;
        let misaligned = addresses.lanes_where(|address| address & low_bits != 0) & rest;
        if misaligned != 0 {
            return Err((first_lane(misaligned), Violation::Misaligned));
        }
        // Each round takes the lanes that address one allocation or variable: usually all of them.
        while rest != 0 {
            let leader = first_lane(rest);
            let first = addresses.0[leader];
            let (space, within) = match access.space {
                Space::Generic => address::from_generic(first),
                space => (space, first),
            };
            let is_global = space == Space::Global;
            let shift = address::slot_bits(is_global);
            let active = addresses.lanes_where(|address| (address ^ first) >> shift == 0) & rest;
            rest &= !active;
            let uniform = addresses.lanes_where(|address| address == first) & active == active;
            let (index, offset) = address::split(within, shift);
            let lanes = Lanes { addresses, active, uniform, start: first.wrapping_sub(offset) };
            match space {
                Space::Param => self.access_parameters(access, warp, &lanes, index)?,
                _ => self.access_region(access, warp, &lanes, index, space)?,
            }
        }
        Ok(())
    }

    /// An access to global or shared memory.
    #[inline(always)]
    fn access_region(
        &mut self,
        access: &Access,
        warp: &mut Warp,
        group: &Lanes<'_>,
        index: usize,
        space: Space,
    ) -> std::result::Result<(), Refusal> {
        let Lanes { addresses, active, uniform, .. } = *group;
        let (bytes, leader, timeline) =
            (access.bytes(), first_lane(active), &*self.launch.timeline);
        let (region, horizon, created) = if space == Space::Shared {
            if !uniform {
                self.counters.bank_conflicts += traffic::bank_conflicts(addresses, active, bytes);
            }
            let region = self.shared.get_mut(index).ok_or(Violation::Unmapped);
            (region, timeline.block_start(), timeline.block_start())
        } else {
            self.counters.global_sectors +=
                if uniform { 1 } else { traffic::sectors(addresses, active) };
            if let Effect::Update { .. } = access.effect {
                self.counters.global_atomics += u64::from(active.count_ones());
            }
            (self.launch.global.allocation(index), timeline.launch_start(), Stamp::HOST)
        };
        let region = region.map_err(|violation| (leader, violation))?;
        let reads = !matches!(access.effect, Effect::Store);
        let writes = !matches!(access.effect, Effect::Load { .. });
        let touch = Touch { bytes, reads, writes, strong: access.strong, horizon, created };
        let now = timeline.stamp(warp.index, access.site);
        let mut rest = active;
        if let Effect::Load { keep } = access.effect {
            // Many lanes that read one address get it at once. The first and the last of them
            // leave the same history as all would.
            while rest != 0 {
                let first = first_lane(rest);
                let address = addresses.0[first];
                let readers = addresses.lanes_where(|other| other == address) & rest;
                if readers.count_ones() < BROADCAST_LANES {
                    break;
                }
                let last = WARP_SIZE - 1 - readers.leading_zeros() as usize;
                let located = region.locate(group.offset(first), &touch);
                let (page, offset) = located.map_err(|violation| (first, violation))?;
                for lane in [first, last] {
                    let touched = page.touch(offset, &touch, now.in_lane(lane), timeline);
                    touched.map_err(|violation| (lane, violation))?;
                }
                access.broadcast(&page.data[offset..], keep, &mut warp.registers, readers);
                rest &= !readers;
            }
        }
        for lane in lanes(rest) {
            let refuse = |violation| (lane, violation);
            let (page, offset) = region.locate(group.offset(lane), &touch).map_err(refuse)?;
            page.touch(offset, &touch, now.in_lane(lane), timeline).map_err(refuse)?;
            access.transfer(&mut page.data[offset..], &mut warp.registers, lane);
        }
        Ok(())
    }

    #[inline(always)]
    fn access_parameters(
        &mut self,
        access: &Access,
        warp: &mut Warp,
        group: &Lanes<'_>,
        index: usize,
    ) -> std::result::Result<(), Refusal> {
        let (leader, parameters) = (first_lane(group.active), self.launch.parameters);
        let keep = match access.effect {
            _ if index != address::PARAMETERS => return Err((leader, Violation::Unmapped)),
            Effect::Load { keep } => keep,
            _ => return Err((leader, Violation::ReadOnly)),
        };
        for lane in lanes(if group.uniform { 1 << leader } else { group.active }) {
            let offset =
                Violation::check_bounds(group.offset(lane), access.bytes(), parameters.len());
            let memory = &parameters[offset.map_err(|violation| (lane, violation))?..];
            let takers = if group.uniform { group.active } else { 1 << lane };
            access.broadcast(memory, keep, &mut warp.registers, takers);
        }
        Ok(())
    }

    #[cold]
    fn report(&self, access: &Access, thread: usize, address: u64, violation: Violation) -> Error {
        let program = self.launch.program;
        let verb = match access.effect {
            Effect::Load { .. } => "a load",
            Effect::Store => "a store",
            Effect::Update { .. } => "an atomic update",
        };
        let (space, within) = match access.space {
            Space::Generic => address::from_generic(address),
            space => (space, address),
        };
        let (index, offset) = address::split(within, address::slot_bits(false));
        let place = match program.shared.get(index).filter(|_| space == Space::Shared) {
            Some(variable) => format!("`{}`{:+}", variable.name, offset as i64),
            None => format!("{address:#x}"),
        };
        let (kind, words) = violation.explain();
        let mut detail = format!("{verb} of {} bytes at {place} {words}", access.bytes());
        if let Violation::Race { earlier, .. } = violation {
            let who = match earlier.thread() {
                other if earlier < self.launch.timeline.block_start() => {
                    format!("thread {other} of another block")
                }
                other if other == thread => "another thread".to_owned(),
                other => format!("thread {other}"),
            };
            detail += &format!(" by {who} at line {}", program.site_lines[earlier.site()]);
        }
        self.fault(kind, thread, program.site_lines[access.site], detail)
    }
}

/// Lanes that address one allocation or variable.
#[derive(Clone, Copy)]
struct Lanes<'a> {
    addresses: &'a Row,
    active: Mask,
    /// Whether they all have the same address.
    uniform: bool,
    /// The address where the allocation or variable starts.
    start: u64,
}

impl Lanes<'_> {
    #[inline(always)]
    fn offset(&self, lane: usize) -> u64 {
        self.addresses.0[lane].wrapping_sub(self.start)
    }
}
