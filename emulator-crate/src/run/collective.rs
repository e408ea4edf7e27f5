//! Shuffles, votes and the other exchanges between the lanes of a warp.

use super::Block;
use super::warp::Warp;
use crate::lanes::{Mask, Row, Slot, WARP_SIZE, first_lane, lanes};
use crate::program::{Collective, Shuffle, Tally};
use crate::{FaultKind, Result};

/// What a shuffle gets from a lane that takes no part, which PTX leaves undefined.
const POISON: u64 = 0xdead_beef;

/// Splits `active` into sets of lanes that have the same value, each given with that value.
#[inline(always)]
fn by_value(values: &Row, active: &mut Mask) -> Option<(Mask, u64)> {
    if *active == 0 {
        return None;
    }
    let value = values.0[first_lane(*active)];
    let set = values.lanes_where(|other| other == value) & *active;
    *active &= !set;
    Some((set, value))
}

impl Warp {
    /// The lanes among `arrived` whose live `members` have all arrived too.
    #[inline(always)]
    pub(super) fn assembled(&self, members: Slot, arrived: Mask) -> Mask {
        if arrived == self.alive {
            return arrived;
        }
        let absent = u64::from(self.alive & !arrived);
        self.registers[members].lanes_where(|members| members & absent == 0) & arrived
    }
}

impl Block<'_> {
    #[inline(always)]
    pub(super) fn collective(
        &mut self,
        warp: &mut Warp,
        operation: Collective,
        members: Slot,
        mut active: Mask,
        line: u32,
    ) -> Result<()> {
        while let Some((team, named)) = by_value(&warp.registers[members], &mut active) {
            if team != named as Mask & warp.alive {
                let other = warp.thread(first_lane(team ^ (named as Mask & warp.alive)));
                let detail = format!("thread {other} is at odds with the member mask {named:#x}");
                let thread = warp.thread(first_lane(team));
                return Err(self.fault(FaultKind::DivergentBarrier, thread, line, detail));
            }
            self.exchange(warp, operation, team);
        }
        Ok(())
    }

    #[inline(always)]
    fn exchange(&mut self, warp: &mut Warp, operation: Collective, team: Mask) {
        match operation {
            Collective::Synchronize => self.launch.timeline.synchronize_lanes(warp.index, team),
            Collective::Vote(Tally { target, predicate, result }) => {
                let result = result(warp.holding(predicate, team).count_ones(), team.count_ones());
                warp.registers[target].assign(team, &Row::splat(result.into()));
            }
            Collective::Ballot { target, predicate } => {
                let ballot = warp.holding(predicate, team);
                warp.registers[target].assign(team, &Row::splat(ballot.into()));
            }
            Collective::Match { all, target, matched, value } => {
                let (mut result, mut rest, mut agree) = (Row::default(), team, false);
                while let Some((peers, _)) = by_value(&warp.registers[value], &mut rest) {
                    agree = peers == team;
                    if agree || !all {
                        lanes(peers).for_each(|lane| result.0[lane] = peers.into());
                    }
                }
                warp.registers[target].assign(team, &result);
                warp.registers[matched].assign(team, &Row::splat(agree.into()));
            }
            Collective::Shuffle { mode, target, in_range, value, lane, clamp } => {
                let [values, operands, clamps] = [value, lane, clamp].map(|s| &warp.registers[s]);
                let (mut result, mut found) = (Row::default(), Row::default());
                for lane in 0..WARP_SIZE {
                    let source = shuffle_source(mode, lane, operands.0[lane], clamps.0[lane]);
                    found.0[lane] = source.is_some().into();
                    let source = source.unwrap_or(lane) % WARP_SIZE;
                    result.0[lane] =
                        if team >> source & 1 == 1 { values.0[source] } else { POISON };
                }
                warp.registers[target].assign(team, &result);
                warp.registers[in_range].assign(team, &found);
            }
        }
    }
}

/// The lane that `lane` reads from, unless that is outside its segment of the warp.
#[inline(always)]
fn shuffle_source(mode: Shuffle, lane: usize, operand: u64, clamp: u64) -> Option<usize> {
    let (lane, operand) = (lane as i64, operand as i64 & 31);
    let segment = clamp as i64 >> 8 & 31;
    let bound = lane & segment | clamp as i64 & 31 & !segment;
    let source = match mode {
        Shuffle::Up => return (lane - operand >= bound).then_some((lane - operand) as usize),
        Shuffle::Down => lane + operand,
        Shuffle::Butterfly => lane ^ operand,
        Shuffle::Index => lane & segment | operand & !segment,
    };
    (source <= bound).then_some(source as usize)
}
