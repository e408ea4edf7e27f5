//! A loaded PTX module.

use std::collections::HashMap;

use crate::decode::decode;
use crate::memory::Global;
use crate::program::Program;
use crate::syntax::{self, Source, Space};
use crate::{Error, Result};

/// A module that belongs to the [`Emulator`](crate::Emulator) that loaded it.
///
/// A kernel is decoded when it is first used.
pub struct Module {
    source: Source,
    /// Where the `.global` variables are.
    addresses: HashMap<String, u64>,
    programs: HashMap<String, Program>,
}

impl Module {
    pub(crate) fn load(ptx: &str, global: &mut Global) -> Result<Self> {
        let source = syntax::parse(ptx)?;
        let mut addresses = HashMap::new();
        for variable in source.variables.iter().filter(|it| it.space == Space::Global) {
            let (address, width) = (global.allocate(variable.bytes)?, variable.element.bytes());
            let values = variable.initializers.iter().map(|value| value.to_le_bytes());
            let mut bytes: Vec<u8> =
                values.flat_map(|bytes| bytes.into_iter().take(width)).collect();
            bytes.resize(variable.bytes, 0);
            global.write(address, &bytes)?;
            addresses.insert(variable.name.clone(), address);
        }
        Ok(Self { source, addresses, programs: HashMap::new() })
    }

    /// The names of the kernels, in the order of the text.
    pub fn kernels(&self) -> Vec<String> {
        self.source.functions.iter().map(|kernel| kernel.name.clone()).collect()
    }

    /// Where each of a kernel's parameters lies in the bytes that a launch takes.
    ///
    /// Fails if the kernel has an instruction that the emulator does not know.
    pub fn parameters(&mut self, kernel: &str) -> Result<&[std::ops::Range<usize>]> {
        Ok(&self.program(kernel)?.parameters)
    }

    pub(crate) fn program(&mut self, name: &str) -> Result<&Program> {
        if !self.programs.contains_key(name) {
            let kernel =
                self.source.function(name).ok_or_else(|| Error::UnknownKernel(name.to_owned()))?;
            self.programs.insert(name.to_owned(), decode(&self.source, &self.addresses, kernel)?);
        }
        Ok(&self.programs[name])
    }
}
