//! Branches and exits.

use super::Decoder;
use super::names::Symbol;
use super::opcode::Opcode;
use crate::Result;
use crate::program::{End, Label};
use crate::syntax::{Operand, Type};

impl<'a> Decoder<'a> {
    pub(super) fn control(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        op.take("uni");
        let next = self.new_block();
        let end = match (op.name, &op.instruction.operands[..]) {
            ("bra", [Operand::Name(label)]) => End::Jump(self.label(label)?),
            ("brx", [index, Operand::Name(table)]) if op.take("idx") => {
                let Symbol::BranchTargets(labels) = self.symbol(table)? else {
                    return Err(op.bad_operands());
                };
                let targets =
                    labels.iter().map(|label| self.label(label)).collect::<Result<_>>()?;
                End::Table { index: self.source(index, Type::U32)?, targets }
            }
            ("ret" | "exit", []) => End::Exit,
            ("trap", []) => End::Trap,
            _ => return Err(op.bad_operands()),
        };
        if let (End::Jump(target), Some(predicate)) = (&end, self.guard) {
            self.end_block(End::Branch { predicate, targets: [*target, next] }, next);
        } else {
            self.skip_unless_guarded(next);
            self.end_block(end, next);
        }
        Ok(())
    }

    /// Turns the instruction's guard, if it has one, into a branch around what follows.
    pub(super) fn skip_unless_guarded(&mut self, next: Label) {
        if let Some(predicate) = self.guard.take() {
            let guarded = self.new_block();
            self.end_block(End::Branch { predicate, targets: [guarded, next] }, guarded);
        }
    }
}
