//! The fuzz targets on their samples, and on the inputs that once failed.

#[path = "../../fuzz/src/lib.rs"]
mod targets;

use std::fs;
use std::path::Path;

#[test]
fn samples_are_accepted_and_old_failures_are_harmless() {
    for (name, target) in targets::TARGETS {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/inputs").join(name);
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            println!("{}", entry.path().display());
            let is_accepted = target(&fs::read(entry.path()).unwrap());
            assert!(is_accepted || entry.file_name().to_string_lossy().starts_with("failed-"));
        }
    }
}
