//! Reads a formula such as `inside and not (left or right)`.

use std::collections::BTreeMap;

use super::cursor::Cursor;
use super::{Parsed, fault};
use cellgraph_base::spelling::suggest;
use cellgraph_scene::{Formula, Literal};

/// Reads a formula over named constraints. `not` binds most tightly, then `and`, then `or`.
pub fn parse_formula(text: &str, names: &BTreeMap<&str, Literal>) -> Parsed<Formula> {
    let mut parser = Parser { cursor: Cursor::new(text), names };
    let formula = parser.disjunction()?;
    parser.cursor.finish("`and` or `or`").map(|()| formula)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    names: &'a BTreeMap<&'a str, Literal>,
}

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.')
}

impl Parser<'_> {
    /// A constraint may be called `OR` or `Not`; only the lower-case words are reserved.
    fn operator(&mut self, word: &str, symbols: &[&str]) -> bool {
        let next = self.cursor.peek(in_name);
        if next == word || (next.eq_ignore_ascii_case(word) && !self.names.contains_key(next)) {
            self.cursor.advance(next.len());
            return true;
        }
        self.cursor.eat(symbols)
    }

    fn disjunction(&mut self) -> Parsed<Formula> {
        let mut parts = vec![self.conjunction()?];
        while self.operator("or", &["||", "|", "∨"]) {
            parts.push(self.conjunction()?);
        }
        Ok(Formula::any(parts))
    }

    fn conjunction(&mut self) -> Parsed<Formula> {
        let mut parts = vec![self.negation()?];
        while self.operator("and", &["&&", "&", "∧"]) {
            parts.push(self.negation()?);
        }
        Ok(Formula::all(parts))
    }

    fn negation(&mut self) -> Parsed<Formula> {
        let mut negated = false;
        while self.operator("not", &["!", "~", "¬"]) {
            negated = !negated;
        }
        self.atom().map(|formula| if negated { !formula } else { formula })
    }

    fn atom(&mut self) -> Parsed<Formula> {
        if let Some(bracket) = self.cursor.open()? {
            let inner = self.disjunction()?;
            return self.cursor.close(bracket).map(|()| inner);
        }
        let offset = self.cursor.offset();
        let name = self.name()?;
        match (self.names.get(name.as_str()), name.to_ascii_lowercase().as_str()) {
            (Some(&literal), _) => Ok(literal.into()),
            (None, "true") => Ok(Formula::TRUE),
            (None, "false") => Ok(Formula::FALSE),
            (None, _) => {
                fault(offset, format!("unknown constraint `{name:.40}`{}", self.hint(&name)))
            }
        }
    }

    /// A bare name, or any text between quotes.
    fn name(&mut self) -> Parsed<String> {
        let rest = self.cursor.rest();
        let (name, length) = match rest.chars().next() {
            Some(quote @ ('\'' | '"' | '`')) => match rest[1..].split_once(quote) {
                Some((name, _)) => (name, name.len() + 2),
                None => return fault(self.cursor.offset(), "this quote is never closed"),
            },
            _ => match self.cursor.peek(in_name) {
                "" | "and" | "or" => return self.cursor.expected("the name of a constraint"),
                name => (name, name.len()),
            },
        };
        self.cursor.advance(length);
        Ok(name.to_owned())
    }

    fn hint(&self, name: &str) -> String {
        if self.cursor.rest().contains(['<', '>', '≤', '≥']) {
            return "; name each inequality under [constraints], and use the name here".into();
        }
        let nearest = suggest(name, self.names.keys().copied());
        nearest.map(|nearest| format!("; did you mean `{nearest}`?")).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cellgraph_scene::Side;

    fn parse(text: &str) -> Parsed<Formula> {
        let literal = |position| Literal::Side(Side { position, bit: true });
        let names = ["left", "right-2", "far side"].into_iter().zip((0..).map(literal)).collect();
        parse_formula(text, &names)
    }

    #[test]
    fn spellings_have_the_same_truth_table() {
        for text in [
            "left or not right-2 and 'far side'",
            "left OR (NOT right-2 AND `far side`)",
            "!(!left&&[right-2||~\"far side\"])",
            "not not left ∨ ¬right-2 ∧ 'far side' and true or false",
        ] {
            let formula = parse(text).unwrap();
            for cell in 0..8u8 {
                let expected = cell & 4 != 0 || cell & 3 == 1;
                let on_side = |Side { position, bit }| (cell & 4 >> position != 0) == bit;
                assert_eq!(formula.holds(&on_side), expected, "{text}");
            }
        }
    }

    #[test]
    fn faults_have_a_place_and_a_cause() {
        let deep = "not (".repeat(100_000);
        for (text, offset, cause) in [
            ("left and", 8, "found the end"),
            ("left and or left", 9, "found `or`"),
            ("left right-2", 5, "expected `and` or `or`"),
            ("not lefft", 4, "did you mean `left`?"),
            ("x > 1", 0, "under [constraints]"),
            ("(left]", 5, "expected `)`"),
            ("'left", 0, "never closed"),
            (&deep, 1004, "nested"),
        ] {
            let fault = parse(text).unwrap_err();
            assert!(fault.cause.contains(cause) && fault.offset == offset, "{text:.40}: {fault:?}");
        }
    }
}
