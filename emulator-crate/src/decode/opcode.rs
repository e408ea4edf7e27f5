//! An instruction's modifiers, taken one by one as they are understood.

use crate::syntax::{Instruction, Operand, Space, Type};
use crate::{Error, Result};

pub struct Opcode<'a> {
    pub name: &'a str,
    modifiers: Vec<&'a str>,
    pub instruction: &'a Instruction,
}

impl<'a> Opcode<'a> {
    pub fn new(instruction: &'a Instruction) -> Self {
        let mut parts = instruction.opcode.split('.');
        Self { name: parts.next().unwrap_or_default(), modifiers: parts.collect(), instruction }
    }

    pub fn unknown(&self) -> Error {
        let Instruction { line, opcode, .. } = self.instruction;
        Error::ptx(*line, format!("the emulator does not know the instruction `{opcode}`"))
    }

    pub fn bad_operands(&self) -> Error {
        let Instruction { line, opcode, .. } = self.instruction;
        Error::ptx(*line, format!("wrong operands for `{opcode}`"))
    }

    pub fn operands<const N: usize>(&self) -> Result<&'a [Operand; N]> {
        self.instruction.operands.as_slice().try_into().map_err(|_| self.bad_operands())
    }

    /// Takes the first modifier that `parse` understands.
    fn take_with<T>(&mut self, parse: impl Fn(&'a str) -> Option<T>) -> Option<T> {
        let index = self.modifiers.iter().position(|modifier| parse(modifier).is_some())?;
        parse(self.modifiers.remove(index))
    }

    pub fn take(&mut self, modifier: &str) -> bool {
        self.take_any(&[modifier]).is_some()
    }

    pub fn take_any(&mut self, choices: &[&str]) -> Option<&'a str> {
        self.take_with(|modifier| choices.contains(&modifier).then_some(modifier))
    }

    pub fn require(&mut self, choices: &[&str]) -> Result<&'a str> {
        self.take_any(choices).ok_or_else(|| self.unknown())
    }

    pub fn take_type(&mut self) -> Result<Type> {
        self.take_with(Type::parse).ok_or_else(|| self.unknown())
    }

    pub fn take_space(&mut self) -> Space {
        self.take_with(Space::parse).unwrap_or(Space::Generic)
    }

    pub fn has_float_type(&self) -> bool {
        self.modifiers.iter().filter_map(|modifier| Type::parse(modifier)).any(Type::is_float)
    }

    /// Fails if a modifier is left that nothing understood.
    pub fn finish(&self) -> Result<()> {
        if self.modifiers.is_empty() { Ok(()) } else { Err(self.unknown()) }
    }
}
