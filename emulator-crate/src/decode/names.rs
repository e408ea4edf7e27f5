//! Resolves names and operands to registers, addresses and labels.

use std::collections::HashMap;

use super::Decoder;
use super::opcode::Opcode;
use crate::lanes::{Slot, WARP_SIZE};
use crate::memory::address;
use crate::program::{Label, Preset, Storage};
use crate::syntax::{Operand, Space, Statement, Type, Variable};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub enum Symbol<'a> {
    Register(Register),
    /// A variable's address in its own state space.
    Variable(u64),
    Label(Label),
    BranchTargets(&'a [String]),
}

#[derive(Clone, Copy)]
pub struct Register {
    pub slot: Slot,
    /// The bits that it is wide enough for.
    pub mask: u64,
}

#[derive(Default)]
pub struct Scope<'a> {
    symbols: HashMap<&'a str, Symbol<'a>>,
    /// Declared registers, which get a slot only once they are used.
    registers: Vec<(&'a str, Option<u64>, Type)>,
}

impl<'a> Scope<'a> {
    pub fn define(&mut self, name: &'a str, symbol: Symbol<'a>) {
        self.symbols.insert(name, symbol);
    }

    fn register_type(&self, name: &str) -> Option<Type> {
        self.registers.iter().find_map(|&(stem, count, element)| {
            let number = name.strip_prefix(stem)?;
            let declared = match count {
                Some(count) => number.parse::<u64>().ok()? < count,
                None => number.is_empty(),
            };
            declared.then_some(element)
        })
    }
}

fn special_register(name: &str) -> Option<Preset> {
    let lanes = |below, own, above| Preset::LaneMask { below, own, above };
    Some(match name {
        "%tid.x" => Preset::ThreadIndex,
        "%ctaid.x" => Preset::BlockIndex,
        "%ntid.x" => Preset::BlockSize,
        "%nctaid.x" => Preset::GridSize,
        "%tid.y" | "%tid.z" | "%ctaid.y" | "%ctaid.z" => Preset::Constant(0),
        "%ntid.y" | "%ntid.z" | "%nctaid.y" | "%nctaid.z" => Preset::Constant(1),
        "%laneid" => Preset::Lane,
        "%warpid" => Preset::Warp,
        "%lanemask_eq" => lanes(false, true, false),
        "%lanemask_lt" => lanes(true, false, false),
        "%lanemask_le" => lanes(true, true, false),
        "%lanemask_gt" => lanes(false, false, true),
        "%lanemask_ge" => lanes(false, true, true),
        "WARP_SZ" => Preset::Constant(WARP_SIZE as u64),
        _ => return None,
    })
}

impl<'a> Decoder<'a> {
    /// Adds to `scope` the name that a statement declares, if any.
    pub(super) fn declare(
        &mut self,
        scope: &mut Scope<'a>,
        statement: &'a Statement,
    ) -> Result<()> {
        match statement {
            Statement::Registers { name, count, element } => {
                scope.registers.push((name, *count, *element));
            }
            Statement::Variable(variable) => scope.define(&variable.name, self.place(variable)?),
            Statement::Label(name) => scope.define(name, Symbol::Label(self.new_block())),
            Statement::BranchTargets { name, labels } => {
                scope.define(name, Symbol::BranchTargets(labels));
            }
            Statement::Instruction(_) | Statement::Scope(_) => {}
        }
        Ok(())
    }

    fn place(&mut self, variable: &Variable) -> Result<Symbol<'a>> {
        let Variable { line, name, bytes, space, .. } = variable;
        if *space != Space::Shared {
            let address = self.addresses.get(name).map(|&address| Symbol::Variable(address));
            let cause = || format!("`{name}` is neither shared nor a global of the module");
            return address.ok_or_else(|| self.error(cause()));
        }
        let (storage, limit) = (&mut self.program.shared, address::MAX_SHARED_BYTES);
        storage.push(Storage { name: name.clone(), bytes: *bytes });
        let total: usize = storage.iter().map(|storage| storage.bytes).sum();
        if total > limit || storage.len() > address::MAX_VARIABLES {
            let cause = format!("with `{name}`, the kernel needs more than a GPU's {limit} bytes");
            return Err(Error::ptx(*line, cause));
        }
        Ok(Symbol::Variable(address::variable(storage.len() - 1)))
    }

    pub(super) fn symbol(&mut self, name: &'a str) -> Result<Symbol<'a>> {
        for depth in (0..self.scopes.len()).rev() {
            if let Some(&symbol) = self.scopes[depth].symbols.get(name) {
                return Ok(symbol);
            }
            if let Some(element) = self.scopes[depth].register_type(name) {
                let symbol =
                    Symbol::Register(Register { slot: self.temporary(), mask: element.mask() });
                self.scopes[depth].define(name, symbol);
                return Ok(symbol);
            }
        }
        // A module's variable takes room only in the kernels that use it.
        let variable = self.source.variables.iter().find(|variable| variable.name == name);
        let variable = variable.ok_or_else(|| self.error(format!("unknown name `{name}`")))?;
        let symbol = self.place(variable)?;
        self.scopes[0].define(name, symbol);
        Ok(symbol)
    }

    pub(super) fn label(&mut self, name: &'a str) -> Result<Label> {
        match self.symbol(name)? {
            Symbol::Label(label) => Ok(label),
            _ => Err(self.error(format!("`{name}` is not a label"))),
        }
    }

    pub(super) fn temporary(&mut self) -> Slot {
        self.program.registers += 1;
        self.program.registers - 1
    }

    fn preset(&mut self, preset: Preset) -> Slot {
        if let Some(&slot) = self.presets.get(&preset) {
            return slot;
        }
        let slot = self.temporary();
        self.presets.insert(preset, slot);
        self.program.presets.push((slot, preset));
        slot
    }

    pub(super) fn constant(&mut self, value: u64) -> Slot {
        self.preset(Preset::Constant(value))
    }

    /// The slot that holds a register's value or a variable's address.
    pub(super) fn value(&mut self, name: &'a str) -> Result<Slot> {
        if let Some(preset) = special_register(name) {
            return Ok(self.preset(preset));
        }
        match self.symbol(name)? {
            Symbol::Register(register) => Ok(register.slot),
            Symbol::Variable(address) => Ok(self.constant(address)),
            _ => Err(self.error(format!("`{name}` is a label, not a value"))),
        }
    }

    pub(super) fn source(&mut self, operand: &'a Operand, element: Type) -> Result<Slot> {
        match *operand {
            Operand::Name(ref name) => self.value(name),
            Operand::Not(ref name) => {
                let (negated, predicate) = (self.temporary(), self.value(name)?);
                self.compute(negated, [predicate], |[holds]| holds ^ 1);
                Ok(negated)
            }
            Operand::Integer(value) if element == Type::PREDICATE => {
                Ok(self.constant(u64::from(value != 0)))
            }
            Operand::Integer(value) if !element.is_float() => {
                Ok(self.constant(value & element.mask()))
            }
            Operand::Float { bits, width } if width == element.width => Ok(self.constant(bits)),
            _ => Err(self.error("expected a register, or a number of the instruction's type")),
        }
    }

    pub(super) fn predicate(&mut self, operand: &'a Operand) -> Result<Slot> {
        self.source(operand, Type::PREDICATE)
    }

    fn register_named(&mut self, name: &'a str) -> Result<Register> {
        if name == "_" {
            return Ok(Register { slot: self.temporary(), mask: u64::MAX });
        }
        match self.symbol(name)? {
            Symbol::Register(register) => Ok(register),
            _ => Err(self.error(format!("`{name}` is not a register"))),
        }
    }

    pub(super) fn target(&mut self, operand: &'a Operand) -> Result<Register> {
        match operand {
            Operand::Name(name) => self.register_named(name),
            _ => Err(self.error("expected a register to write to")),
        }
    }

    /// The targets of `d|p`. The second is `None` for a plain `d`.
    pub(super) fn target_pair(&mut self, operand: &'a Operand) -> Result<(Slot, Option<Slot>)> {
        match operand {
            Operand::Pair(first, second) => {
                Ok((self.register_named(first)?.slot, Some(self.register_named(second)?.slot)))
            }
            _ => Ok((self.target(operand)?.slot, None)),
        }
    }

    /// The operands of an instruction that has one target, and then sources of the given types.
    pub(super) fn signature<const N: usize>(
        &mut self,
        op: &Opcode<'a>,
        types: [Type; N],
    ) -> Result<(Slot, [Slot; N])> {
        let operands = op.instruction.operands.split_first();
        let (target, sources) =
            operands.filter(|(_, sources)| sources.len() == N).ok_or_else(|| op.bad_operands())?;
        let mut slots = [0; N];
        for index in 0..N {
            slots[index] = self.source(&sources[index], types[index])?;
        }
        Ok((self.target(target)?.slot, slots))
    }

    /// Decodes a whole instruction that has such a signature.
    pub(super) fn simple<const N: usize>(
        &mut self,
        op: &Opcode<'a>,
        types: [Type; N],
        operation: impl Fn([u64; N]) -> u64 + Copy + Send + 'static,
    ) -> Result<()> {
        let (target, sources) = self.signature(op, types)?;
        self.compute(target, sources, operation);
        Ok(())
    }

    /// Like `simple`, for an operation that is rare or has no vector form.
    pub(super) fn simple_each<const N: usize>(
        &mut self,
        op: &Opcode<'a>,
        types: [Type; N],
        operation: impl Fn([u64; N]) -> u64 + Copy + Send + 'static,
    ) -> Result<()> {
        let (target, sources) = self.signature(op, types)?;
        self.compute_each(target, sources, operation);
        Ok(())
    }
}
