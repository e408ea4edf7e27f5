//! What build.rs does when it cannot compile the kernels. scripts/check-ptx covers the compiling.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::common::{Folder, PTX};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn copy_with_crlf(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_with_crlf(&entry.path(), &target);
        } else if let Ok(text) = fs::read_to_string(entry.path()) {
            fs::write(target, with_crlf(&text)).unwrap();
        }
    }
}

fn with_crlf(text: &str) -> String {
    text.lines().flat_map(|line| [line, "\r\n"]).collect()
}

/// The PTX that the script writes for the checkout in `folder`, or its complaint.
fn run(folder: &Folder, variables: &[(&str, &str)]) -> Result<String, String> {
    let output = Command::new(folder.path("script.exe"))
        .env("CARGO_MANIFEST_DIR", folder.path(""))
        .env("OUT_DIR", folder.path(""))
        .env("__CARGO_TESTS_ONLY_SRC_ROOT", folder.path("library"))
        .env("CARGO", "no-such-cargo")
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    match output.status.success() {
        true => Ok(folder.read_text("kernels.ptx")),
        false => Err(String::from_utf8(output.stderr).unwrap()),
    }
}

#[test]
fn the_shipped_ptx_is_used_only_while_it_matches_the_sources() {
    let folder = Folder::new();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.current_dir(ROOT).args(["--edition", "2024", "build.rs", "-o"]);
    assert!(rustc.arg(folder.path("script.exe")).status().unwrap().success());
    fs::create_dir(folder.path("ptx")).unwrap();
    folder.write("ptx/kernels.ptx", with_crlf(PTX));
    let gives_the_ptx = || run(&folder, &[]).is_ok_and(|ptx| ptx == PTX);

    assert!(gives_the_ptx(), "a package has no kernel sources");
    copy_with_crlf(&Path::new(ROOT).join("kernels-crate/src"), &folder.path("kernels-crate/src"));
    assert!(gives_the_ptx(), "the path and the line endings do not count");
    folder.write("kernels-crate/src/._lib.rs", [0xff]);
    folder.write("kernels-crate/src/lib.rs.orig", "");
    assert!(gives_the_ptx(), "stray files do not count");

    let must_compile = [("CELLGRAPH_COMPILE_PTX", "1")];
    assert!(run(&folder, &must_compile).unwrap_err().contains("needs rust-src"));

    fs::create_dir_all(folder.path("library/core/src")).unwrap();
    folder.write("library/core/src/lib.rs", "");
    assert!(gives_the_ptx() && !folder.path("Cargo.toml").exists(), "current PTX is not compiled");
    assert!(run(&folder, &must_compile).is_err() && folder.path("Cargo.toml").exists());
    fs::remove_dir_all(folder.path("library")).unwrap();

    let nested = "kernels-crate/src/split/halve.rs";
    folder.write(nested, folder.read_text(nested).replace("count / 2", "count / 3"));
    assert!(run(&folder, &[]).unwrap_err().contains("rustup component add rust-src"));
}
