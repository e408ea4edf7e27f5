//! A position in an expression, with what both parsers need: symbols, words and brackets.

use super::{MAX_NESTING, Parsed, fault};

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

/// Always rests on a character that is not a space, or at the end.
pub struct Cursor<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
}

/// A bracket that waits for its partner.
pub struct Opened {
    offset: usize,
    pair: (&'static str, &'static str),
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text.trim_start(), depth: 0 }
    }

    pub fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// The longest run of such characters that comes next.
    pub fn peek(&self, belongs: impl Fn(char) -> bool) -> &'a str {
        &self.rest[..self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len())]
    }

    pub fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    /// Steps over the first of the spellings that comes next, if one does.
    pub fn eat(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.iter().find(|spelling| self.rest.starts_with(**spelling));
        found.inspect(|spelling| self.advance(spelling.len())).is_some()
    }

    pub fn at_bracket(&self) -> bool {
        BRACKETS.iter().any(|(open, _)| self.rest.starts_with(open))
    }

    /// Steps into a bracket, if one comes next.
    pub fn open(&mut self) -> Parsed<Option<Opened>> {
        let offset = self.offset();
        let Some(pair) = BRACKETS.into_iter().find(|(open, _)| self.eat(&[open])) else {
            return Ok(None);
        };
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return fault(offset, format!("brackets are nested more than {MAX_NESTING} deep"));
        }
        Ok(Some(Opened { offset, pair }))
    }

    pub fn close(&mut self, Opened { offset, pair: (open, close) }: Opened) -> Parsed<()> {
        self.depth -= 1;
        match self.eat(&[close]) {
            true => Ok(()),
            false if self.rest.is_empty() => {
                fault(offset, format!("this `{open}` is never closed"))
            }
            false => self.expected(&format!("`{close}`")),
        }
    }

    /// Checks that nothing is left; `wanted` is what could have carried the expression on.
    pub fn finish(&self, wanted: &str) -> Parsed<()> {
        match BRACKETS.iter().find(|(_, close)| self.rest.starts_with(close)) {
            Some((_, close)) => fault(self.offset(), format!("this `{close}` closes nothing")),
            None if self.rest.is_empty() => Ok(()),
            None => self.expected(wanted),
        }
    }

    pub fn expected<T>(&self, wanted: &str) -> Parsed<T> {
        let found = match (self.peek(char::is_alphanumeric), self.rest.chars().next()) {
            (_, None) => "the end".to_owned(),
            ("", Some(symbol)) => format!("`{}`", symbol.escape_debug()),
            (word, _) => format!("`{word:.40}`"),
        };
        fault(self.offset(), format!("expected {wanted}, found {found}"))
    }
}
