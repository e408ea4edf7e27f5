use std::{env, fs, path::Path};

fn main() {
    println!("cargo::rerun-if-env-changed=CELLGRAPH_REFERENCE");
    if env::var_os("CELLGRAPH_REFERENCE").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=reference_data");
    }
    let out_dir = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&out_dir).join("kernels.ptx"), "").expect("OUT_DIR is writable");
}
