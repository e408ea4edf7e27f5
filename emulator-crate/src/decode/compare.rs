//! Comparison and selection.

use std::num::FpCategory;

use super::Decoder;
use super::float::{Float, widened};
use super::opcode::Opcode;
use crate::Result;
use crate::lanes::Slot;
use crate::syntax::Type;

const INTEGER_RELATIONS: [&str; 10] = ["eq", "ne", "lt", "le", "gt", "ge", "lo", "ls", "hi", "hs"];
const FLOAT_RELATIONS: [&str; 14] =
    ["eq", "ne", "lt", "le", "gt", "ge", "equ", "neu", "ltu", "leu", "gtu", "geu", "num", "nan"];

impl<'a> Decoder<'a> {
    pub(super) fn compare(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let t = op.take_type()?;
        match op.name {
            "selp" => {
                self.simple(op, [t, t, Type::PREDICATE], |[a, b, p]| if p != 0 { a } else { b })
            }
            "testp" => self.classify(op, t),
            "setp" => self.set_predicate(op, t),
            _ => {
                let compared = op.take_type()?;
                let (target, sources) = self.signature(op, [compared; 2])?;
                self.relation(op, compared, target, sources)?;
                let truth = if t.is_float() { 1_f32.bits() } else { t.mask() };
                self.compute(target, [target], move |[holds]| holds.wrapping_neg() & truth);
                Ok(())
            }
        }
    }

    fn set_predicate(&mut self, op: &mut Opcode<'a>, t: Type) -> Result<()> {
        let (targets, a, b, combination) = match op.take_any(&["and", "or", "xor"]) {
            Some(operator) => {
                let [targets, a, b, c] = op.operands()?;
                (targets, a, b, Some((operator, self.predicate(c)?)))
            }
            None => op.operands().map(|[targets, a, b]| (targets, a, b, None))?,
        };
        let (first, second) = self.target_pair(targets)?;
        let sources = [self.source(a, t)?, self.source(b, t)?];
        if combination.is_none() && second.is_none() {
            return self.relation(op, t, first, sources);
        }
        let (operator, other) = combination.unwrap_or_else(|| ("or", self.constant(0)));
        // A truth table, indexed by the relation and the other predicate.
        let table: u64 = match operator {
            "and" => 0b1000,
            "or" => 0b1110,
            _ => 0b0110,
        };
        let index = self.temporary();
        self.relation(op, t, index, sources)?;
        self.compute_each(index, [index, other], |[holds, other]| holds | (other & 1) << 1);
        for (target, negate) in [(Some(first), 0), (second, 1)] {
            if let Some(target) = target {
                self.compute_each(target, [index], move |[index]| table >> (index ^ negate) & 1);
            }
        }
        Ok(())
    }

    fn relation(
        &mut self,
        op: &mut Opcode<'a>,
        t: Type,
        target: Slot,
        [a, b]: [Slot; 2],
    ) -> Result<()> {
        if t.is_float() {
            let relation = op.require(&FLOAT_RELATIONS)?;
            let holds_if = |names: &[&str]| names.iter().any(|name| relation.starts_with(name));
            let less = holds_if(&["ne", "lt", "le", "num"]);
            let equal = holds_if(&["eq", "le", "ge", "num"]);
            let greater = holds_if(&["ne", "gt", "ge", "num"]);
            let unordered = relation.ends_with('u') || relation == "nan";
            let value = widened(t);
            self.compute(target, [a, b], move |[a, b]| {
                let (a, b) = (value(a), value(b));
                let ordered = less & (a < b) | equal & (a == b) | greater & (a > b);
                u64::from(ordered | unordered & (a.is_nan() | b.is_nan()))
            });
            return Ok(());
        }
        let (is_equality, sources, negate) = match op.require(&INTEGER_RELATIONS)? {
            "eq" => (true, [a, b], 0),
            "ne" => (true, [a, b], 1),
            "lt" | "lo" => (false, [a, b], 0),
            "ge" | "hs" => (false, [a, b], 1),
            "gt" | "hi" => (false, [b, a], 0),
            _ => (false, [b, a], 1),
        };
        let sign = t.sign();
        if is_equality {
            self.compute(target, sources, move |[a, b]| u64::from(a == b) ^ negate);
        } else {
            self.compute(target, sources, move |[a, b]| u64::from(a ^ sign < b ^ sign) ^ negate);
        }
        Ok(())
    }

    fn classify(&mut self, op: &mut Opcode<'a>, t: Type) -> Result<()> {
        use FpCategory::{Infinite, Nan, Normal, Subnormal, Zero};
        let tests = ["finite", "infinite", "number", "notanumber", "normal", "subnormal"];
        let accepted: &[FpCategory] = match op.require(&tests)? {
            "finite" => &[Zero, Subnormal, Normal],
            "infinite" => &[Infinite],
            "number" => &[Zero, Subnormal, Normal, Infinite],
            "notanumber" => &[Nan],
            "normal" => &[Zero, Normal],
            _ => &[Subnormal],
        };
        self.simple_each(op, [t], move |[a]| {
            let class = if t.width == 32 { f32::of(a).classify() } else { f64::of(a).classify() };
            u64::from(accepted.contains(&class))
        })
    }
}
