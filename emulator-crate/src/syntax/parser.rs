//! Builds the tree of a module from its tokens.

use super::lexer::{Token, is_word_byte, tokenize};
use super::{Function, Instruction, Operand, Source, Space, Statement, Type, Variable};
use crate::{Error, Result};

/// How deep braces may nest.
const MAX_NESTING: usize = 64;
/// The size of the largest variable.
const MAX_VARIABLE_BYTES: u64 = 1 << 28;

pub fn parse(ptx: &str) -> Result<Source> {
    let tokens = tokenize(ptx)?;
    let mut parser = Parser { rest: &tokens, line: 1 };
    let mut source = Source::default();
    while !parser.rest.is_empty() {
        match parser.next()? {
            ".version" | ".target" | ".file" => parser.skip_line(),
            ".address_size" => parser.expect("64")?,
            ".visible" | ".weak" | ".extern" | ".common" => {}
            ".pragma" => parser.skip_past(";")?,
            ".entry" => source.functions.push(parser.function()?),
            word => {
                source.variables.push(parser.variable(word)?);
                parser.expect(";")?;
            }
        }
    }
    Ok(source)
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    /// The line of the last token taken.
    line: u32,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        self.rest.first().map_or("", |token| token.text)
    }

    fn next(&mut self) -> Result<&'a str> {
        let token = self.rest.split_off_first();
        let token = token.ok_or_else(|| Error::ptx(self.line, "the text ends too soon"))?;
        self.line = token.line;
        Ok(token.text)
    }

    fn unexpected(&self, found: &str, wanted: &str) -> Error {
        Error::ptx(self.line, format!("expected {wanted}, found `{found}`"))
    }

    fn accept(&mut self, text: &str) -> bool {
        self.peek() == text && self.next().is_ok()
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        match self.next()? {
            found if found == text => Ok(()),
            found => Err(self.unexpected(found, &format!("`{text}`"))),
        }
    }

    fn skip_line(&mut self) {
        let on_this_line = self.rest.iter().take_while(|token| token.line == self.line).count();
        self.rest = &self.rest[on_this_line..];
    }

    fn skip_past(&mut self, text: &str) -> Result<()> {
        while self.next()? != text {}
        Ok(())
    }

    fn at_number(&self) -> bool {
        self.peek().starts_with(|first: char| first.is_ascii_digit() || first == '-')
    }

    fn name(&mut self) -> Result<String> {
        let is_number = self.at_number();
        match self.next()? {
            word if is_word_byte(word.as_bytes()[0]) && !is_number => Ok(word.to_owned()),
            found => Err(self.unexpected(found, "a name")),
        }
    }

    fn integer(&mut self) -> Result<u64> {
        let negative = self.accept("-");
        let word = self.next()?;
        let digits = word.trim_end_matches('U');
        let value = match digits.split_at_checked(2) {
            Some(("0x" | "0X", digits)) => u64::from_str_radix(digits, 16),
            Some(("0b" | "0B", digits)) => u64::from_str_radix(digits, 2),
            _ => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
        };
        let value = value.map_err(|_| self.unexpected(word, "an integer"))?;
        Ok(if negative { value.wrapping_neg() } else { value })
    }

    fn number(&mut self) -> Result<Operand> {
        let (width, digits) = match self.peek().split_at_checked(2) {
            Some(("0f" | "0F", digits)) => (32, digits),
            Some(("0d" | "0D", digits)) => (64, digits),
            _ => return self.integer().map(Operand::Integer),
        };
        let word = self.next()?;
        let bits = u64::from_str_radix(digits, 16).map_err(|_| self.unexpected(word, "a float"))?;
        Ok(Operand::Float { bits, width })
    }

    /// An optional `+n`, `+-n` or `-n`.
    fn offset(&mut self) -> Result<u64> {
        if self.accept("+") || self.peek() == "-" { self.integer() } else { Ok(0) }
    }

    /// Items separated by commas, up to and including `end`.
    fn list<T>(
        &mut self,
        end: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(end) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn element(&mut self) -> Result<Type> {
        let word = self.next()?;
        word.strip_prefix('.').and_then(Type::parse).ok_or_else(|| self.unexpected(word, "a type"))
    }

    fn alignment(&mut self) -> Result<Option<u64>> {
        self.accept(".align").then(|| self.integer()).transpose()
    }

    /// A declaration whose first word, the state space, is already taken.
    fn variable(&mut self, space: &str) -> Result<Variable> {
        let line = self.line;
        let space = (space.strip_prefix('.').and_then(Space::parse))
            .ok_or_else(|| self.unexpected(space, "a declaration"))?;
        let alignment = self.alignment()?;
        let element = self.element()?;
        // `.ptr .global .align 8` describes what a parameter points to, which changes nothing here.
        while self.peek().starts_with('.') {
            if self.next()?.ends_with(".align") {
                self.integer()?;
            }
        }
        let name = self.name()?;
        let mut bytes = element.bytes() as u64;
        let alignment = alignment.unwrap_or(bytes);
        while self.accept("[") {
            bytes = bytes.saturating_mul(self.integer()?);
            self.expect("]")?;
        }
        if bytes.max(alignment) > MAX_VARIABLE_BYTES || !alignment.is_power_of_two() {
            return Err(Error::ptx(line, format!("`{name}` has an impossible size or alignment")));
        }
        let initializers = match self.accept("=") {
            true if self.accept("{") => self.list("}", Self::initializer)?,
            true => vec![self.initializer()?],
            false => Vec::new(),
        };
        let (bytes, alignment) = (bytes as usize, alignment as usize);
        Ok(Variable { line, space, name, element, bytes, alignment, initializers })
    }

    fn initializer(&mut self) -> Result<u64> {
        let (Operand::Integer(value) | Operand::Float { bits: value, .. }) = self.number()? else {
            unreachable!("a number is an integer or a float");
        };
        Ok(value)
    }

    fn parameters(&mut self) -> Result<Vec<Variable>> {
        if !self.accept("(") {
            return Ok(Vec::new());
        }
        self.list(")", |parser| {
            parser.expect(".param")?;
            parser.variable(".param")
        })
    }

    fn function(&mut self) -> Result<Function> {
        let (name, parameters) = (self.name()?, self.parameters()?);
        let mut largest_block = None;
        loop {
            match self.next()? {
                "{" => break,
                ".minnctapersm" | ".maxnreg" => drop(self.integer()?),
                ".pragma" => self.skip_past(";")?,
                ".maxntid" | ".reqntid" => {
                    let mut threads = self.integer()?;
                    while self.accept(",") {
                        threads = threads.saturating_mul(self.integer()?);
                    }
                    largest_block = Some(threads);
                }
                found => return Err(self.unexpected(found, "a function body")),
            }
        }
        Ok(Function { name, parameters, largest_block, body: self.scope(0)? })
    }

    /// The statements up to and including the closing brace.
    fn scope(&mut self, depth: usize) -> Result<Vec<Statement>> {
        if depth > MAX_NESTING {
            return Err(Error::ptx(self.line, "braces nest too deeply"));
        }
        let mut statements = Vec::new();
        loop {
            match self.next()? {
                "}" => return Ok(statements),
                "{" => statements.push(Statement::Scope(self.scope(depth + 1)?)),
                ";" => {}
                ".loc" => self.skip_line(),
                ".pragma" => self.skip_past(";")?,
                ".reg" => statements.extend(self.registers()?),
                word if word.starts_with('.') => {
                    statements.push(Statement::Variable(self.variable(word)?));
                }
                word if self.accept(":") => statements.push(self.labelled(word.to_owned())?),
                word => statements.push(Statement::Instruction(self.instruction(word)?)),
            }
        }
    }

    fn registers(&mut self) -> Result<Vec<Statement>> {
        let element = self.element()?;
        self.list(";", |parser| {
            let name = parser.name()?;
            let mut count = None;
            if parser.accept("<") {
                count = Some(parser.integer()?);
                parser.expect(">")?;
            }
            Ok(Statement::Registers { name, count, element })
        })
    }

    fn labelled(&mut self, name: String) -> Result<Statement> {
        if self.accept(".branchtargets") {
            return Ok(Statement::BranchTargets { name, labels: self.list(";", Self::name)? });
        }
        Ok(Statement::Label(name))
    }

    fn instruction(&mut self, first: &str) -> Result<Instruction> {
        let line = self.line;
        let (guard, opcode) = match first {
            "@" => (Some(self.scalar_operand()?), self.name()?),
            _ => (None, first.to_owned()),
        };
        Ok(Instruction { line, guard, opcode, operands: self.list(";", Self::operand)? })
    }

    fn operand(&mut self) -> Result<Operand> {
        if self.accept("{") {
            self.list("}", Self::scalar_operand).map(Operand::List)
        } else if self.accept("[") {
            let address = match self.at_number() {
                true => Operand::Address { base: None, offset: self.integer()? },
                false => Operand::Address { base: Some(self.name()?), offset: self.offset()? },
            };
            self.expect("]")?;
            Ok(address)
        } else {
            self.scalar_operand()
        }
    }

    fn scalar_operand(&mut self) -> Result<Operand> {
        if self.at_number() {
            return self.number();
        }
        if self.accept("!") {
            return self.name().map(Operand::Not);
        }
        let name = self.name()?;
        Ok(if self.accept("|") { Operand::Pair(name, self.name()?) } else { Operand::Name(name) })
    }
}
