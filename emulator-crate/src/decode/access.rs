//! Loads, stores and atomics.

use super::Decoder;
use super::float::{narrowed, widened};
use super::opcode::Opcode;
use crate::Result;
use crate::lanes::Slot;
use crate::memory::Stamp;
use crate::program::{Access, Action, Effect};
use crate::syntax::{Operand, Type};

const ORDERINGS: [&str; 6] = ["volatile", "relaxed", "acquire", "release", "acq_rel", "sc"];
const SCOPES: [&str; 4] = ["cta", "gpu", "gl", "sys"];
const CACHE_HINTS: [&str; 9] = ["weak", "nc", "ca", "cg", "cs", "lu", "cv", "wb", "wt"];
const UPDATES: [&str; 10] = ["add", "inc", "dec", "min", "max", "and", "or", "xor", "exch", "cas"];

impl<'a> Decoder<'a> {
    pub(super) fn access(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let strong = op.take_any(&ORDERINGS).is_some() || matches!(op.name, "atom" | "red");
        op.take_any(&SCOPES);
        if matches!(op.name, "membar" | "fence") {
            // Every access here is seen at once by all threads. A fence excuses no race.
            return Ok(());
        }
        while op.take_any(&CACHE_HINTS).is_some() {}
        let (space, element) = (op.take_space(), op.take_type()?);
        let (address, registers, effect) = match (op.name, &op.instruction.operands[..]) {
            ("ld", [targets, address]) => {
                let (mut registers, mut keep) = (Vec::new(), u64::MAX);
                for target in elements(op, targets, element)? {
                    let register = self.target(target)?;
                    registers.push(register.slot);
                    keep &= register.mask;
                }
                (address, registers, Effect::Load { keep })
            }
            ("st", [address, values]) => {
                let values = elements(op, values, element)?.iter();
                let registers = values.map(|value| self.source(value, element));
                (address, registers.collect::<Result<_>>()?, Effect::Store)
            }
            ("atom", [target, address, operands @ ..]) => {
                (address, vec![self.target(target)?.slot], self.update(op, element, operands)?)
            }
            ("red", [address, operands @ ..]) => {
                (address, vec![self.temporary()], self.update(op, element, operands)?)
            }
            _ => return Err(op.bad_operands()),
        };
        let (base, offset) = self.address(address)?;
        let site = self.program.site_lines.len();
        if site == Stamp::MAX_SITES {
            return Err(self.error(format!("the kernel has over {site} memory instructions")));
        }
        self.program.site_lines.push(self.line);
        let access = Access { space, base, offset, element, registers, effect, strong, site };
        self.step(Action::Access(Box::new(access)));
        Ok(())
    }

    fn address(&mut self, operand: &'a Operand) -> Result<(Slot, u64)> {
        match operand {
            Operand::Address { base: Some(base), offset } => Ok((self.value(base)?, *offset)),
            Operand::Address { base: None, offset } => Ok((self.constant(0), *offset)),
            _ => Err(self.error("expected an address in square brackets")),
        }
    }

    fn update(&mut self, op: &mut Opcode<'a>, t: Type, operands: &'a [Operand]) -> Result<Effect> {
        let name = op.require(&UPDATES)?;
        let operands = match (name == "cas", operands) {
            (true, [expected, new]) => [self.source(expected, t)?, self.source(new, t)?],
            (false, [operand]) => [self.source(operand, t)?; 2],
            _ => return Err(op.bad_operands()),
        };
        let (sign, value, narrow) = (t.sign(), widened(t), narrowed(t));
        let update: Box<dyn Fn(u64, [u64; 2]) -> u64 + Send> = match name {
            // A sum of two `f32` values rounds the same by way of `f64`.
            "add" if t.is_float() => Box::new(move |old, [a, _]| narrow(value(old) + value(a))),
            _ if t.is_float() => return Err(op.unknown()),
            "add" => Box::new(|old, [a, _]| old.wrapping_add(a)),
            "inc" => Box::new(|old, [limit, _]| if old >= limit { 0 } else { old + 1 }),
            "dec" => Box::new(|old, [limit, _]| old.wrapping_sub(1).min(limit)),
            "min" => Box::new(move |old, [a, _]| (old ^ sign).min(a ^ sign) ^ sign),
            "max" => Box::new(move |old, [a, _]| (old ^ sign).max(a ^ sign) ^ sign),
            "and" => Box::new(|old, [a, _]| old & a),
            "or" => Box::new(|old, [a, _]| old | a),
            "xor" => Box::new(|old, [a, _]| old ^ a),
            "exch" => Box::new(|_, [a, _]| a),
            _ => Box::new(|old, [expected, new]| if old == expected { new } else { old }),
        };
        Ok(Effect::Update { operands, update })
    }
}

/// The operands of a scalar or vector access, which moves at most 16 bytes.
fn elements<'a>(op: &mut Opcode<'a>, operand: &'a Operand, t: Type) -> Result<&'a [Operand]> {
    let count = match op.take_any(&["v2", "v4"]) {
        Some("v2") => 2,
        Some(_) if t.width == 64 => return Err(op.unknown()),
        Some(_) => 4,
        None => 1,
    };
    let elements = match operand {
        Operand::List(elements) => elements,
        _ => std::slice::from_ref(operand),
    };
    if elements.len() == count { Ok(elements) } else { Err(op.bad_operands()) }
}
