//! Integer arithmetic.

use super::Decoder;
use super::opcode::Opcode;
use crate::Result;
use crate::syntax::Type;

/// The value that some bits have in a type.
pub fn valued(element: Type) -> impl Fn(u64) -> i128 + Copy + Send + use<> {
    let (mask, sign) = (element.mask(), element.sign());
    move |bits| i128::from((bits & mask) ^ sign) - i128::from(sign)
}

/// Which instructions set the carry flag. PTX does not say what one kind reads after the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Carry {
    Addition,
    Subtraction,
}

impl<'a> Decoder<'a> {
    pub(super) fn integer(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let t = op.take_type()?;
        let (mask, sign, extend, value) = (t.mask(), t.sign(), t.extender(), valued(t));
        let carry_out = op.take("cc");
        match op.name {
            "addc" | "subc" => self.with_carry(op, t, carry_out),
            "add" | "sub" if carry_out => self.with_carry(op, t, carry_out),
            _ if carry_out => Err(op.unknown()),
            "add" => self.simple(op, [t; 2], move |[a, b]| a.wrapping_add(b) & mask),
            "sub" => self.simple(op, [t; 2], move |[a, b]| a.wrapping_sub(b) & mask),
            "mul" | "mad" => self.multiply(op, t),
            "neg" => self.simple(op, [t], move |[a]| a.wrapping_neg() & mask),
            "abs" => self.simple(op, [t], move |[a]| (extend(a) as i64).unsigned_abs()),
            "min" => self.simple(op, [t; 2], move |[a, b]| (a ^ sign).min(b ^ sign) ^ sign),
            "max" => self.simple(op, [t; 2], move |[a, b]| (a ^ sign).max(b ^ sign) ^ sign),
            // PTX leaves the result of a division by zero to the machine.
            "div" if t.is_signed() => self.simple_each(op, [t; 2], move |[a, b]| {
                value(a).checked_div(value(b)).unwrap_or(-1) as u64 & mask
            }),
            "rem" if t.is_signed() => self.simple_each(op, [t; 2], move |[a, b]| {
                value(a).checked_rem(value(b)).unwrap_or(-1) as u64 & mask
            }),
            "div" => self.simple_each(op, [t; 2], move |[a, b]| a.checked_div(b).unwrap_or(mask)),
            "rem" => self.simple_each(op, [t; 2], move |[a, b]| a.checked_rem(b).unwrap_or(mask)),
            _ => Err(op.unknown()),
        }
    }

    fn multiply(&mut self, op: &mut Opcode<'a>, t: Type) -> Result<()> {
        let half = op.require(&["lo", "hi", "wide"])?;
        let result = match half {
            "wide" if t.width == 64 => return Err(op.unknown()),
            "wide" => Type { width: 2 * t.width, ..t },
            _ => t,
        };
        let (target, sources) = if op.name == "mad" {
            self.signature(op, [t, t, result])?
        } else {
            let (target, [a, b]) = self.signature(op, [t; 2])?;
            (target, [a, b, self.constant(0)])
        };
        let (mask, extend, value) = (result.mask(), t.extender(), valued(t));
        let shift = if half == "hi" { t.width } else { 0 };
        if shift == 64 {
            self.compute_each(target, sources, move |[a, b, c]| {
                ((value(a).wrapping_mul(value(b)) >> 64) as u64).wrapping_add(c)
            });
        } else {
            self.compute(target, sources, move |[a, b, c]| {
                (extend(a).wrapping_mul(extend(b)) >> shift).wrapping_add(c) & mask
            });
        }
        Ok(())
    }

    /// The extended-precision instructions, which read or write the carry flag.
    fn with_carry(&mut self, op: &mut Opcode<'a>, t: Type, carry_out: bool) -> Result<()> {
        let kind = if op.name.starts_with("sub") { Carry::Subtraction } else { Carry::Addition };
        if op.name.ends_with('c') && self.carry_kind != Some(kind) {
            let setter = if kind == Carry::Addition { "an addition" } else { "a subtraction" };
            let name = op.name;
            return Err(self.error(format!("`{name}` needs the carry of {setter} just before it")));
        }
        if carry_out && self.carry_kind != Some(kind) {
            self.carry_kind = self.guard.is_none().then_some(kind);
        }
        let (target, [a, b]) = self.signature(op, [t; 2])?;
        let carry = self.carry.unwrap_or_else(|| self.temporary());
        self.carry = Some(carry);
        let sources = [a, b, if op.name.ends_with('c') { carry } else { self.constant(0) }];
        let direction = if kind == Carry::Subtraction { -1 } else { 1 };
        let exact = move |[a, b, carry]: [u64; 3]| {
            i128::from(a) + direction * (i128::from(b) + i128::from(carry & 1))
        };
        // The target may be a source too, so it is written last.
        let sum = self.temporary();
        self.compute_each(sum, sources, move |terms| exact(terms) as u64);
        if carry_out {
            self.compute_each(carry, sources, move |terms| (exact(terms) >> t.width) as u64 & 1);
        }
        self.copy(target, sum, t.mask());
        Ok(())
    }
}
