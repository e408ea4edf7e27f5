//! Barriers, shuffles and votes: the instructions where threads meet.

use super::Decoder;
use super::opcode::Opcode;
use crate::Result;
use crate::lanes::Slot;
use crate::program::{Action, Collective, End, Shuffle, Tally};
use crate::syntax::{Operand, Type};

impl<'a> Decoder<'a> {
    pub(super) fn collective(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        if op.name == "activemask" {
            op.require(&["b32"])?;
            let (target, []) = self.signature(op, [])?;
            self.step(Action::ActiveMask(target));
            return Ok(());
        }
        let next = self.new_block();
        let end = if matches!(op.name, "bar" | "barrier") && !op.take("warp") {
            End::Barrier { tally: self.block_barrier(op)?, next }
        } else {
            op.require(&["sync"])?;
            let (members, operands) =
                op.instruction.operands.split_last().ok_or_else(|| op.bad_operands())?;
            let members = self.source(members, Type::U32)?;
            End::Collective { members, operation: self.warp_operation(op, operands)?, next }
        };
        // Lanes wait in a block of their own, and the instruction counts once, when they have met.
        self.program.blocks[self.current].instructions -= 1;
        self.skip_unless_guarded(next);
        let meeting = self.new_block();
        self.end_block(End::Jump(meeting), meeting);
        self.program.blocks[meeting].instructions = 1;
        self.end_block(end, next);
        Ok(())
    }

    fn block_barrier(&mut self, op: &mut Opcode<'a>) -> Result<Option<Tally>> {
        op.take("cta");
        op.take("aligned");
        match (op.require(&["sync", "red"])?, &op.instruction.operands[..]) {
            ("sync", [Operand::Integer(_)]) => Ok(None),
            ("red", [target, Operand::Integer(_), predicate]) => {
                op.take_type()?;
                let rule = op.require(&["popc", "and", "or"])?;
                self.tally(rule, target, predicate).map(Some)
            }
            _ => Err(self.error("the emulator runs only barriers for the whole block")),
        }
    }

    fn tally(&mut self, rule: &str, target: &'a Operand, predicate: &'a Operand) -> Result<Tally> {
        let result: fn(u32, u32) -> u32 = match rule {
            "popc" => |holding, _| holding,
            "all" | "and" => |holding, all| u32::from(holding == all),
            "any" | "or" => |holding, _| u32::from(holding > 0),
            _ => |holding, all| u32::from(holding == 0 || holding == all),
        };
        Ok(Tally {
            target: self.target(target)?.slot,
            predicate: self.predicate(predicate)?,
            result,
        })
    }

    fn warp_operation(
        &mut self,
        op: &mut Opcode<'a>,
        operands: &'a [Operand],
    ) -> Result<Collective> {
        Ok(match (op.name, operands) {
            ("bar", []) => Collective::Synchronize,
            ("vote", [target, predicate]) => {
                op.take_type()?;
                match op.require(&["all", "any", "uni", "ballot"])? {
                    "ballot" => Collective::Ballot {
                        target: self.target(target)?.slot,
                        predicate: self.predicate(predicate)?,
                    },
                    rule => Collective::Vote(self.tally(rule, target, predicate)?),
                }
            }
            ("match", [targets, value]) => {
                let all = op.require(&["any", "all"])? == "all";
                let (target, matched) = self.target_and_flag(targets)?;
                let value = self.source(value, op.take_type()?)?;
                Collective::Match { all, target, matched, value }
            }
            ("shfl", [targets, value, lane, clamp]) => {
                op.require(&["b32"])?;
                let mode = match op.require(&["up", "down", "bfly", "idx"])? {
                    "up" => Shuffle::Up,
                    "down" => Shuffle::Down,
                    "bfly" => Shuffle::Butterfly,
                    _ => Shuffle::Index,
                };
                let (target, in_range) = self.target_and_flag(targets)?;
                let [value, lane, clamp] = [value, lane, clamp].map(|o| self.source(o, Type::U32));
                let (value, lane, clamp) = (value?, lane?, clamp?);
                Collective::Shuffle { mode, target, in_range, value, lane, clamp }
            }
            _ => return Err(op.bad_operands()),
        })
    }

    fn target_and_flag(&mut self, operand: &'a Operand) -> Result<(Slot, Slot)> {
        let (target, flag) = self.target_pair(operand)?;
        Ok((target, flag.unwrap_or_else(|| self.temporary())))
    }
}
