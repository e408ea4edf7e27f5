//! The driver's functions and codes as we declare them, held against `cuda.h` by a C compiler.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::common::Folder;

const SOURCES: [&str; 5] = [
    "driver-stand-in/src/api.rs",
    "driver-stand-in/src/status.rs",
    "host-crate/src/gpu/device/cuda/forward.rs",
    "host-crate/src/gpu/device/cuda/queues.rs",
    "host-crate/src/gpu/device/cuda/status.rs",
];

fn c_type(rust: &str) -> String {
    let out = || rust.strip_prefix("Out<")?.strip_suffix('>');
    if let Some(target) = rust.strip_prefix("*mut ").or_else(out) {
        return format!("{} *", c_type(target));
    }
    if let Some(target) = rust.strip_prefix("*const ") {
        return format!("{} const *", c_type(target));
    }
    let name = match rust {
        "Status" | "c_uint" => "unsigned int",
        "c_int" => "int",
        "c_char" => "char",
        "c_void" => "void",
        "u8" => "unsigned char",
        "u64" => "unsigned long long",
        "usize" => "size_t",
        handle => handle,
    };
    name.to_owned()
}

/// A condition in C for each function `cu…`, result code and constant `CU_…` in some Rust.
fn conditions(source: &str) -> Vec<String> {
    let functions = source.split(" fn cu").skip(1).map(|rest| {
        let (name, rest) = rest.split_once('(').unwrap();
        let (parameters, result) = rest.split_once(')').unwrap();
        assert!(result.starts_with(" -> Status"), "cu{name}");
        let types = parameters.split(',').filter_map(|parameter| parameter.split_once(": "));
        let types = types.map(|(_, rust)| c_type(rust.trim())).collect::<Vec<_>>().join(", ");
        let types = if types.is_empty() { "void" } else { &types };
        format!("__builtin_types_compatible_p(__typeof__(cu{name}), unsigned int ({types}))")
    });
    let constants = source.lines().filter_map(|line| {
        let (name, rest) = line.split_once("const ")?.1.split_once(": ")?;
        let value = rest.split_once(" = ")?.1.strip_suffix(';')?;
        match value.strip_prefix("Self") {
            Some(code) if name == "SUCCESS" => Some(format!("CUDA_SUCCESS == {code}")),
            Some(code) => Some(format!("CUDA_ERROR_{name} == {code}")),
            None => name.starts_with("CU_").then(|| format!("{name} == {value}")),
        }
    });
    functions.chain(constants).collect()
}

/// The compiler's complaints, if any of the conditions is false.
fn compile(conditions: &[String]) -> Result<(), String> {
    let assertions = conditions.iter().map(|it| format!("_Static_assert({it}, \"{it}\");\n"));
    let folder = Folder::new();
    let file =
        folder.write("check.c", format!("#include <cuda.h>\n{}", String::from_iter(assertions)));
    let include = env::var("CELLGRAPH_CUDA_INCLUDE").expect("scripts/check-cuda sets this");
    let output =
        Command::new("cc").args(["-fsyntax-only", "-I", &include]).arg(file).output().unwrap();
    output.status.success().then_some(()).ok_or(String::from_utf8_lossy(&output.stderr).into())
}

#[test]
#[ignore = "needs cuda.h"]
fn signatures_and_codes_agree_with_the_header() {
    for source in SOURCES {
        let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(source)).unwrap();
        let conditions = conditions(&text);
        assert!(conditions.len() > 1, "{source}: {conditions:?}");
        compile(&conditions).unwrap_or_else(|complaints| panic!("{source}: {complaints}"));
    }
}

#[test]
#[ignore = "needs cuda.h"]
fn a_wrong_signature_or_code_would_be_caught() {
    for wrong in [
        "pub fn cuMemAlloc_v2(address: Out<u64>, bytes: c_uint) -> Status;",
        "const NO_DEVICE: Self = Self(101);",
    ] {
        assert!(compile(&conditions(wrong)).unwrap_err().contains("static assertion"));
    }
}
