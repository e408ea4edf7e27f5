//! Puts the kernels' PTX in `OUT_DIR`: the shipped copy while it is current, and else compiled.
//!
//! It needs only `std`, so that scripts/update-ptx can run it without building the workspace.

#[path = "build/canonical.rs"]
mod canonical;
#[path = "build/compile.rs"]
mod compile;
#[path = "build/fingerprint.rs"]
mod fingerprint;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SOURCES: &str = "kernels-crate/src";
const SHIPPED: &str = "ptx/kernels.ptx";

/// Set by scripts/update-ptx, which must never get the shipped PTX back.
const MUST_COMPILE: &str = "CELLGRAPH_COMPILE_PTX";

const STALE: &str = "kernels-crate has changed since scripts/update-ptx made ptx/kernels.ptx.";
const NO_RUST_SRC: &str = "Compiling the kernels needs rust-src. \
Install it with `rustup component add rust-src`; docs/kernels.md has other ways.";

fn main() -> ExitCode {
    detect_reference_data();
    match write_ptx() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

/// Tests on data that the repository cannot hold run only where it is at hand.
fn detect_reference_data() {
    println!("cargo::rerun-if-env-changed=CELLGRAPH_REFERENCE");
    if env::var_os("CELLGRAPH_REFERENCE").is_some_and(|folder| Path::new(&folder).is_dir()) {
        println!("cargo::rustc-cfg=reference_data");
    }
}

fn write_ptx() -> Result<()> {
    let root =
        PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").ok_or("CARGO_MANIFEST_DIR is unset")?);
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is unset")?);
    Ok(fs::write(out.join("kernels.ptx"), ptx(&root, &out)?)?)
}

fn ptx(root: &Path, out: &Path) -> Result<String> {
    let sources = root.join(SOURCES);
    if !sources.is_dir() {
        // A published package: the kernels are a crate of their own, pinned to this version.
        return shipped(root);
    }
    println!("cargo::rerun-if-changed={SOURCES}");
    let settings = [compile::RUSTFLAGS, compile::KERNEL_FLAGS, &[canonical::BLOCK_BOUND]];
    let header = fingerprint::header(&sources, &settings.concat())?;
    let current = || shipped(root).ok().filter(|ptx| ptx.starts_with(&header));
    match env::var_os(MUST_COMPILE).map_or_else(current, |_| None) {
        Some(ptx) => Ok(ptx),
        None if compile::has_rust_src() => {
            Ok(header + &canonical::rewrite(&compile::kernels(&sources, out)?)?)
        }
        None if env::var_os(MUST_COMPILE).is_some() => Err(NO_RUST_SRC.into()),
        None => Err(format!("{STALE}\n{NO_RUST_SRC}").into()),
    }
}

fn shipped(root: &Path) -> Result<String> {
    println!("cargo::rerun-if-changed={SHIPPED}");
    let ptx =
        fs::read_to_string(root.join(SHIPPED)).map_err(|error| format!("{SHIPPED}: {error}"))?;
    Ok(ptx.replace("\r\n", "\n"))
}
