//! Runs the binary with the stand-in as its `libcuda.so.1`.

use crate::common::{Folder, Run};

/// A build that `auto` takes for large, though its few cells make it quick.
pub const LARGE_BUILD: &str = "build many.txt --algorithm naive --json";

/// A folder with `rows.txt`: 300 rows of 40 bits that have many neighbours and some duplicates.
/// `many.txt` has them 100 times.
pub fn folder_with_rows() -> Folder {
    let mut random = fastrand::Rng::with_seed(1);
    let mut row = 0_u64;
    let rows: String = (0..300)
        .map(|_| {
            row ^= 1 << (5 * random.u32(..8));
            format!("{row:040b}\n")
        })
        .collect();
    let folder = Folder::new();
    folder.write("many.txt", rows.repeat(100));
    folder.write("rows.txt", rows);
    folder
}

/// `arguments` are split at spaces. The stand-in must find no misuse.
#[track_caller]
pub fn run(folder: &Folder, settings: &[(&str, &str)], arguments: &str) -> Run {
    let library = std::env::var_os("CELLGRAPH_STAND_IN").expect("scripts/check-cuda sets this");
    let mut command = folder.command(&arguments.split(' ').collect::<Vec<_>>());
    command.env("LD_LIBRARY_PATH", library).env_remove("CUDA_VISIBLE_DEVICES");
    let output = command.envs(settings.iter().copied()).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(!stderr.contains("stand-in:"), "{stderr}");
    Run { status: output.status.code(), stdout, stderr }
}
