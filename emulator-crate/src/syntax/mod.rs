//! The text of a PTX module, as a tree. Instructions are not yet given a meaning.

mod lexer;
mod parser;
mod types;

pub use parser::parse;
pub use types::{Space, Type};

/// A whole module.
#[derive(Default)]
pub struct Source {
    pub variables: Vec<Variable>,
    /// The kernels.
    pub functions: Vec<Function>,
}

impl Source {
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }
}

pub struct Function {
    pub name: String,
    pub parameters: Vec<Variable>,
    /// The largest block that `.maxntid` or `.reqntid` allows.
    pub largest_block: Option<u64>,
    pub body: Vec<Statement>,
}

pub struct Variable {
    pub line: u32,
    pub space: Space,
    pub name: String,
    pub element: Type,
    pub bytes: usize,
    pub alignment: usize,
    pub initializers: Vec<u64>,
}

pub enum Statement {
    /// `name` alone, or with a `count`, `name0` up to but not including `name{count}`.
    Registers {
        name: String,
        count: Option<u64>,
        element: Type,
    },
    Variable(Variable),
    Label(String),
    BranchTargets {
        name: String,
        labels: Vec<String>,
    },
    Instruction(Instruction),
    Scope(Vec<Statement>),
}

pub struct Instruction {
    pub line: u32,
    pub guard: Option<Operand>,
    /// With its modifiers, as in `ld.global.u32`.
    pub opcode: String,
    pub operands: Vec<Operand>,
}

pub enum Operand {
    Name(String),
    /// `!p`
    Not(String),
    /// `d|p`
    Pair(String, String),
    Integer(u64),
    /// The bits of a float literal that is 32 or 64 bits wide.
    Float {
        bits: u64,
        width: u32,
    },
    /// `[base+offset]`
    Address {
        base: Option<String>,
        offset: u64,
    },
    /// `{a, b}`
    List(Vec<Operand>),
}
