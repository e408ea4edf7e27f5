//! Compiles the kernels with rustc's NVPTX back end.

use crate::Result;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Cargo's own override of where the standard library's sources are.
const SOURCE_OVERRIDE: &str = "__CARGO_TESTS_ONLY_SRC_ROOT";

pub const RUSTFLAGS: &[&str] = &[
    "-Ctarget-cpu=sm_75",
    "-Zunstable-options",
    "-Cpanic=immediate-abort",
    // Jump threading copies a barrier into both arms of a branch (rust-lang/rust#137086).
    "-Zmir-enable-passes=-JumpThreading",
    // Two kernels with the same body would become one and an alias, which this PTX version lacks.
    "-Zmerge-functions=disabled",
    // Calls pass their arguments through slow local memory, so inline everything.
    "-Cllvm-args=-inline-threshold=100000",
];

/// For the kernels' own crate only.
pub const KERNEL_FLAGS: &[&str] = &[
    // rustc does not mark a function that shuffles or waits as convergent, so before inlining it,
    // LLVM may copy a call of it into both arms of a branch.
    "-Cllvm-args=-force-attribute=convergent",
];

/// Whether the sources of `core` are installed.
pub fn has_rust_src() -> bool {
    println!("cargo::rerun-if-env-changed={SOURCE_OVERRIDE}");
    let in_sysroot =
        || Some(Path::new(&ask_rustc("--print=sysroot")?).join("lib/rustlib/src/rust/library"));
    let library = env::var_os(SOURCE_OVERRIDE).map(PathBuf::from).or_else(in_sysroot);
    library.is_some_and(|library| library.join("core/src/lib.rs").is_file())
}

fn ask_rustc(option: &str) -> Option<String> {
    let output = tool("RUSTC", "rustc").arg(option).output().ok()?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}

/// The PTX of the crate whose `lib.rs` is in `sources`, built under `out`.
pub fn kernels(sources: &Path, out: &Path) -> Result<String> {
    // A workspace of its own keeps the outer one's profile and lock file out of the PTX.
    let manifest = out.join("Cargo.toml");
    let library = sources.join("lib.rs");
    fs::write(
        &manifest,
        format!(
            "[workspace]\n\
             [package]\nname = \"kernels\"\nedition = \"2024\"\n\
             [lib]\npath = {library:?}\n\
             [profile.release]\nlto = true\ncodegen-units = 1\n"
        ),
    )?;

    let ptx = out.join("raw.ptx");
    let mut cargo = tool("CARGO", "cargo");
    for (name, _) in env::vars_os() {
        if name.to_str().is_some_and(changes_the_code) {
            cargo.env_remove(name);
        }
    }
    cargo
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_ENCODED_RUSTFLAGS", RUSTFLAGS.join("\x1f"))
        .env("CARGO_BUILD_BUILD_DIR", out.join("target"))
        .args(["rustc", "--quiet", "--release", "--crate-type", "staticlib"])
        .args(["--target", "nvptx64-nvidia-cuda", "-Zbuild-std=core", "--manifest-path"])
        .arg(&manifest)
        .arg("--target-dir")
        .arg(out.join("target"))
        // Relative to the manifest, where cargo runs rustc: a comma in the path would end it.
        .args(["--", "--emit", "asm=raw.ptx"])
        .args(KERNEL_FLAGS);
    if !cargo.status()?.success() {
        return Err("kernels-crate did not compile for the GPU".into());
    }
    Ok(fs::read_to_string(ptx)?)
}

/// Settings of the outer build, which the inner one must not inherit.
fn changes_the_code(variable: &str) -> bool {
    variable.starts_with("CARGO_PROFILE_")
        || ["RUSTC_WRAPPER", "RUSTC_WORKSPACE_WRAPPER", "CARGO_INCREMENTAL"].contains(&variable)
}

fn tool(variable: &str, default: &str) -> Command {
    Command::new(env::var_os(variable).unwrap_or_else(|| default.into()))
}
