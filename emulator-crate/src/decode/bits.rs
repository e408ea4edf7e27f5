//! Logic, shifts and bit fields.

use super::Decoder;
use super::opcode::Opcode;
use crate::Result;
use crate::syntax::Type;

const U32: Type = Type::U32;

fn low_bits(count: u64) -> u64 {
    !u64::MAX.unbounded_shl(count.min(64) as u32)
}

impl<'a> Decoder<'a> {
    pub(super) fn logic(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let t = op.take_type()?;
        let (mask, extend) = (t.mask(), t.extender());
        match op.name {
            "and" => self.simple(op, [t; 2], |[a, b]| a & b),
            "or" => self.simple(op, [t; 2], |[a, b]| a | b),
            "xor" => self.simple(op, [t; 2], |[a, b]| a ^ b),
            "not" => self.simple(op, [t], move |[a]| !a & mask),
            "shl" => {
                self.simple(op, [t, U32], move |[a, by]| if by < 64 { a << by & mask } else { 0 })
            }
            "shr" if t.is_signed() => self.simple(op, [t, U32], move |[a, by]| {
                (extend(a) as i64 >> by.min(63)) as u64 & mask
            }),
            "shr" => self.simple(op, [t, U32], |[a, by]| if by < 64 { a >> by } else { 0 }),
            _ => {
                let left = op.require(&["l", "r"])? == "l";
                let wrap = if op.require(&["wrap", "clamp"])? == "wrap" { 31 } else { u64::MAX };
                self.simple(op, [t, t, U32], move |[low, high, by]| {
                    let by = (by & wrap).min(32);
                    (high << 32 | low) >> (if left { 32 - by } else { by }) & mask
                })
            }
        }
    }

    pub(super) fn bit_field(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let t = op.take_type()?;
        let (mask, extend, spare) = (t.mask(), t.extender(), 64 - t.width);
        match op.name {
            "popc" => self.simple(op, [t], |[a]| u64::from(a.count_ones())),
            "clz" => self.simple(op, [t], move |[a]| u64::from((a & mask).leading_zeros() - spare)),
            "brev" => self.simple(op, [t], move |[a]| a.reverse_bits() >> spare),
            "bfe" if t.is_signed() => {
                self.simple_each(op, [t, U32, U32], move |[a, at, length]| {
                    let shifted = extend(a) as i64 >> (at & 0xff).min(63);
                    match 64 - (length & 0xff).min(64) {
                        64 => 0,
                        above => (shifted << above >> above) as u64 & mask,
                    }
                })
            }
            "bfe" => self.simple(op, [t, U32, U32], |[a, at, length]| {
                a.unbounded_shr(at as u32 & 0xff) & low_bits(length & 0xff)
            }),
            "bfi" => self.simple_each(op, [t, t, U32, U32], move |[field, base, at, length]| {
                let place = |bits: u64| bits.unbounded_shl(at as u32 & 0xff);
                let replaced = place(low_bits(length & 0xff)) & mask;
                base & !replaced | place(field) & replaced
            }),
            _ => self.simple(op, [t; 3], |[low, high, selectors]| {
                let byte = |index: u64| {
                    let selector = selectors >> (4 * index);
                    let byte = (high << 32 | low) >> (8 * (selector & 7)) & 0xff;
                    (if selector & 8 == 0 { byte } else { (byte >> 7) * 0xff }) << (8 * index)
                };
                byte(0) | byte(1) | byte(2) | byte(3)
            }),
        }
    }
}
