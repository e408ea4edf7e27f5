//! Moves, and conversions between types and between state spaces.

use super::Decoder;
use super::float::{Float, narrowed, widened};
use super::integer::valued;
use super::opcode::Opcode;
use crate::Result;
use crate::memory::address;
use crate::syntax::{Operand, Space, Type};

/// The least and the greatest value of an integer type.
fn limits(element: Type) -> (i128, i128) {
    (-i128::from(element.sign()), i128::from(element.mask() - element.sign()))
}

fn integer_rounding(op: &mut Opcode<'_>) -> Option<fn(f64) -> f64> {
    Some(match op.take_any(&["rni", "rzi", "rmi", "rpi"])? {
        "rni" => f64::round_ties_even,
        "rzi" => f64::trunc,
        "rmi" => f64::floor,
        _ => f64::ceil,
    })
}

impl<'a> Decoder<'a> {
    pub(super) fn mov(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let t = op.take_type()?;
        let part_of = |parts: &[Operand]| match parts.len() as u32 {
            count @ (2 | 4) if t.width >= 8 * count => Ok(Type { width: t.width / count, ..t }),
            _ => Err(op.bad_operands()),
        };
        match op.operands()? {
            [Operand::List(parts), whole] => {
                let (part, whole) = (part_of(parts)?, self.source(whole, t)?);
                for (index, target) in (0..).zip(parts) {
                    let target = self.target(target)?.slot;
                    let (shift, mask) = (index * part.width, part.mask());
                    self.compute(target, [whole], move |[whole]| whole >> shift & mask);
                }
            }
            [whole, Operand::List(parts)] => {
                let (part, target) = (part_of(parts)?, self.target(whole)?.slot);
                let mut sources = [self.constant(0); 4];
                for (slot, source) in sources.iter_mut().zip(parts) {
                    *slot = self.source(source, part)?;
                }
                let width = part.width;
                self.compute(target, sources, move |[a, b, c, d]| {
                    ((d << width | c) << width | b) << width | a
                });
            }
            _ => {
                let (target, [source]) = self.signature(op, [t])?;
                self.copy(target, source, t.mask());
            }
        }
        Ok(())
    }

    pub(super) fn convert(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let (to, from) = (op.take_type()?, op.take_type()?);
        let [target, source] = op.operands()?;
        let (register, source) = (self.target(target)?, [self.source(source, from)?]);
        // Either register may be wider than its type.
        let (target, keep, extend_result) = (register.slot, register.mask, to.extender());
        let (extend, integer, float) = (from.extender(), valued(from), widened(from));
        let (least, greatest) = limits(to);
        match (from.is_float(), to.is_float()) {
            (false, false) if op.take("sat") => self.compute_each(target, source, move |[a]| {
                integer(a).clamp(least, greatest) as u64 & keep
            }),
            (false, false) => {
                self.compute(target, source, move |[a]| extend_result(extend(a)) & keep);
            }
            (false, true) => {
                op.require(&["rn"])?;
                self.compute_each(target, source, move |[a]| match (from.is_signed(), to.width) {
                    (true, 32) => (extend(a) as i64 as f32).bits(),
                    (true, _) => (extend(a) as i64 as f64).bits(),
                    (false, 32) => (extend(a) as f32).bits(),
                    (false, _) => (extend(a) as f64).bits(),
                });
            }
            (true, false) => {
                let round = integer_rounding(op).ok_or_else(|| op.unknown())?;
                op.take("sat");
                let of_nan = u64::from(from.width == 64 || to.width == 64) << (to.width - 1);
                self.compute_each(target, source, move |[a]| match round(float(a)) {
                    value if value.is_nan() => extend_result(of_nan) & keep,
                    value => (value as i128).clamp(least, greatest) as u64 & keep,
                });
            }
            (true, true) => {
                if to.width < from.width {
                    op.require(&["rn"])?;
                }
                let round = integer_rounding(op).unwrap_or(|value| value);
                let narrow = narrowed(to);
                self.compute_each(target, source, move |[a]| narrow(round(float(a))));
            }
        }
        Ok(())
    }

    pub(super) fn address_conversion(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let space = op.take_space();
        if space == Space::Generic {
            return Err(op.unknown());
        }
        op.require(&["u64"])?;
        let window = address::window(space);
        let shift = if op.take("to") { window.wrapping_neg() } else { window };
        self.simple(op, [Type::U64], move |[a]| a.wrapping_add(shift))
    }
}
