//! Branches, calls and exits.

use super::Decoder;
use super::names::{Scope, Symbol};
use super::opcode::Opcode;
use crate::Result;
use crate::program::{End, Label};
use crate::syntax::{Operand, Type};

/// How deep calls may nest.
const MAX_CALL_DEPTH: usize = 64;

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
            ("call", _) => {
                self.skip_unless_guarded(next);
                self.inline_call(op, next)?;
                End::Jump(next)
            }
            ("ret", []) => self.calls.last().map_or(End::Exit, |&(_, back)| End::Jump(back)),
            ("exit", []) => End::Exit,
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

    /// Decodes the callee in place, with the caller's `.param` variables as its parameters.
    fn inline_call(&mut self, op: &Opcode<'a>, back: Label) -> Result<()> {
        let (results, name, arguments) = match &op.instruction.operands[..] {
            [Operand::List(results), Operand::Name(name), Operand::List(arguments)] => {
                (&results[..], name, &arguments[..])
            }
            [Operand::List(results), Operand::Name(name)] => (&results[..], name, &[][..]),
            [Operand::Name(name), Operand::List(arguments)] => (&[][..], name, &arguments[..]),
            [Operand::Name(name)] => (&[][..], name, &[][..]),
            _ => return Err(self.error("the emulator does not run indirect calls")),
        };
        let callee = self.source.function(name);
        let callee = callee.ok_or_else(|| self.error(format!("`{name}` has no body to call")))?;
        if self.calls.len() == MAX_CALL_DEPTH || self.calls.iter().any(|call| call.0 == name) {
            return Err(self.error(format!("the call of `{name}` is recursive or too deep")));
        }
        if callee.parameters.len() != results.len() + arguments.len() {
            return Err(op.bad_operands());
        }
        let mut scope = Scope::default();
        for (parameter, operand) in callee.parameters.iter().zip(results.iter().chain(arguments)) {
            let Operand::Name(variable) = operand else { return Err(op.bad_operands()) };
            let symbol @ Symbol::Variable(_) = self.symbol(variable)? else {
                return Err(op.bad_operands());
            };
            scope.define(&parameter.name, symbol);
        }
        let caller_scopes = self.scopes.split_off(1);
        self.calls.push((name, back));
        self.scope(scope, &callee.body)?;
        self.calls.pop();
        self.scopes.extend(caller_scopes);
        self.guard = None;
        Ok(())
    }
}
