//! Gives each instruction of a kernel its meaning, as NVIDIA's PTX ISA defines it.
//!
//! An opcode or modifier that no decoder takes is an error, so nothing is run on a guess. They take
//! what rustc makes of kernels that pass the build: no calls, and no local memory.

mod access;
mod bits;
mod collective;
mod compare;
mod control;
mod convert;
mod float;
mod integer;
mod layout;
mod names;
mod opcode;

use std::collections::HashMap;

use crate::lanes::{Slot, lane_by_lane, vectorized};
use crate::memory::address;
use crate::program::{Action, BasicBlock, End, Label, Preset, Program, Step};
use crate::syntax::{Function, Instruction, Source, Statement};
use crate::{Error, Result};
use integer::Carry;
use names::{Scope, Symbol};
use opcode::Opcode;

/// Decodes `kernel`. `addresses` says where the module's global variables are.
pub fn decode(
    source: &Source,
    addresses: &HashMap<String, u64>,
    kernel: &Function,
) -> Result<Program> {
    let mut decoder = Decoder {
        source,
        addresses,
        program: Program {
            name: kernel.name.clone(),
            largest_block: kernel.largest_block,
            blocks: vec![BasicBlock::default()],
            ..Program::default()
        },
        scopes: vec![Scope::default()],
        presets: HashMap::new(),
        current: 0,
        guard: None,
        carry: None,
        carry_kind: None,
        line: 0,
    };
    let mut parameters = Scope::default();
    let mut end = 0_usize;
    for parameter in &kernel.parameters {
        let start = end.next_multiple_of(parameter.alignment);
        end = start + parameter.bytes;
        decoder.program.parameters.push(start..end);
        parameters.define(&parameter.name, Symbol::Variable(address::parameter(start)));
    }
    decoder.scope(parameters, &kernel.body)?;
    let mut program = decoder.program;
    program.blocks = layout::order_for_reconvergence(program.blocks);
    Ok(program)
}

struct Decoder<'a> {
    source: &'a Source,
    addresses: &'a HashMap<String, u64>,
    program: Program,
    /// The module's scope first, the innermost last.
    scopes: Vec<Scope<'a>>,
    presets: HashMap<Preset, Slot>,
    /// The block that steps are added to.
    current: Label,
    /// The predicate of the instruction being decoded.
    guard: Option<Slot>,
    carry: Option<Slot>,
    /// What the carry flag holds here, if that is certain.
    carry_kind: Option<Carry>,
    line: u32,
}

impl<'a> Decoder<'a> {
    /// Decodes statements that see the names of `scope` and their own.
    fn scope(&mut self, mut scope: Scope<'a>, statements: &'a [Statement]) -> Result<()> {
        for statement in statements {
            self.declare(&mut scope, statement)?;
        }
        self.scopes.push(scope);
        for statement in statements {
            match statement {
                Statement::Label(name) => {
                    let label = self.label(name)?;
                    self.end_block(End::Jump(label), label);
                    self.carry_kind = None;
                }
                Statement::Instruction(instruction) => self.instruction(instruction)?,
                Statement::Scope(inner) => self.scope(Scope::default(), inner)?,
                _ => {}
            }
        }
        self.scopes.pop();
        Ok(())
    }

    fn instruction(&mut self, instruction: &'a Instruction) -> Result<()> {
        self.line = instruction.line;
        self.guard = None;
        self.guard = instruction.guard.as_ref().map(|guard| self.predicate(guard)).transpose()?;
        self.program.blocks[self.current].instructions += 1;
        let op = &mut Opcode::new(instruction);
        match op.name {
            "bra" | "brx" | "ret" | "exit" | "trap" => self.control(op),
            "bar" | "barrier" | "shfl" | "vote" | "match" | "activemask" => self.collective(op),
            "ld" | "st" | "atom" | "red" | "membar" | "fence" => self.access(op),
            "cvta" => self.address_conversion(op),
            "mov" => self.mov(op),
            "cvt" => self.convert(op),
            "setp" | "selp" => self.compare(op),
            "and" | "or" | "xor" | "not" | "shl" | "shr" | "shf" => self.logic(op),
            "popc" | "clz" | "brev" | "bfe" | "bfi" | "prmt" => self.bit_field(op),
            _ if op.has_float_type() => self.float(op),
            _ => self.integer(op),
        }?;
        op.finish()
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        Error::ptx(self.line, cause)
    }

    fn new_block(&mut self) -> Label {
        self.program.blocks.push(BasicBlock::default());
        self.program.blocks.len() - 1
    }

    /// Ends the current block, and goes on decoding into `next`.
    fn end_block(&mut self, end: End, next: Label) {
        let block = &mut self.program.blocks[self.current];
        (block.end, block.line) = (end, self.line);
        self.current = next;
    }

    fn step(&mut self, action: Action) {
        self.program.blocks[self.current].steps.push(Step { guard: self.guard, action });
    }

    fn compute<const N: usize>(
        &mut self,
        target: Slot,
        sources: [Slot; N],
        operation: impl Fn([u64; N]) -> u64 + Copy + Send + 'static,
    ) {
        self.step(Action::Compute(vectorized(target, sources, operation)));
    }

    /// Like `compute`, for an operation that is rare or has no vector form.
    fn compute_each<const N: usize>(
        &mut self,
        target: Slot,
        sources: [Slot; N],
        operation: impl Fn([u64; N]) -> u64 + Copy + Send + 'static,
    ) {
        self.step(Action::Compute(lane_by_lane(target, sources, operation)));
    }

    /// Copies the bits of `source` that `keep` has.
    fn copy(&mut self, target: Slot, source: Slot, keep: u64) {
        self.compute(target, [source], move |[a]| a & keep);
    }
}
