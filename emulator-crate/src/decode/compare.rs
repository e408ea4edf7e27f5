//! Comparison and selection.

use super::Decoder;
use super::float::widened;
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
        if op.name == "selp" {
            return self.simple(
                op,
                [t, t, Type::PREDICATE],
                |[a, b, p]| if p != 0 { a } else { b },
            );
        }
        let (target, sources) = self.signature(op, [t; 2])?;
        self.relation(op, t, target, sources)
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
}
