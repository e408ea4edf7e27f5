//! A loaded PTX module.

use std::collections::HashMap;

use crate::decode::decode;
use crate::memory::Global;
use crate::program::Program;
use crate::syntax::{self, Initializer, Source, Space, Variable};
use crate::{Error, Result};

/// A module that belongs to the [`Emulator`](crate::Emulator) that loaded it.
///
/// A kernel is decoded when it is first used.
pub struct Module {
    source: Source,
    /// Where the `.global` and `.const` variables are.
    addresses: HashMap<String, u64>,
    programs: HashMap<String, Program>,
}

impl Module {
    pub(crate) fn load(ptx: &str, global: &mut Global) -> Result<Self> {
        let source = syntax::parse(ptx)?;
        let placed =
            || source.variables.iter().filter(|v| matches!(v.space, Space::Global | Space::Const));
        let mut addresses = HashMap::new();
        for variable in placed() {
            addresses.insert(variable.name.clone(), global.allocate(variable.bytes)?);
        }
        for variable in placed() {
            global.write(addresses[&variable.name], &initial_bytes(variable, &addresses)?)?;
        }
        Ok(Self { source, addresses, programs: HashMap::new() })
    }

    /// The names of the kernels, in the order of the text.
    pub fn kernels(&self) -> Vec<String> {
        let kernels = self.source.functions.iter().filter(|function| function.is_kernel);
        kernels.map(|kernel| kernel.name.clone()).collect()
    }

    /// Where each of a kernel's parameters lies in the bytes that a launch takes.
    ///
    /// Fails if the kernel has an instruction that the emulator does not know.
    pub fn parameters(&mut self, kernel: &str) -> Result<&[std::ops::Range<usize>]> {
        Ok(&self.program(kernel)?.parameters)
    }

    pub(crate) fn program(&mut self, name: &str) -> Result<&Program> {
        if !self.programs.contains_key(name) {
            let kernel = self
                .source
                .function(name)
                .filter(|function| function.is_kernel)
                .ok_or_else(|| Error::UnknownKernel(name.to_owned()))?;
            self.programs.insert(name.to_owned(), decode(&self.source, &self.addresses, kernel)?);
        }
        Ok(&self.programs[name])
    }
}

fn initial_bytes(variable: &Variable, addresses: &HashMap<String, u64>) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(variable.bytes);
    for initializer in &variable.initializers {
        let value = match initializer {
            Initializer::Number(value) => *value,
            Initializer::Address { symbol, offset, mask } => {
                let address = addresses.get(symbol).ok_or_else(|| {
                    Error::ptx(variable.line, format!("`{symbol}` is not a global variable"))
                })?;
                (address.wrapping_add(*offset) & mask).unbounded_shr(mask.trailing_zeros())
            }
        };
        bytes.extend(&value.to_le_bytes()[..variable.element.bytes()]);
    }
    bytes.resize(variable.bytes, 0);
    Ok(bytes)
}
