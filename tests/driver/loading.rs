//! One binary runs with and without a driver.

use crate::common::{Folder, Run};
use crate::stand_in::folder_with_rows;

/// Runs the binary where the loader's first `libcuda.so.1` is no library, so any other is hidden.
fn run_without_driver(folder: &Folder, arguments: &str) -> Run {
    folder.write("libcuda.so.1", "");
    let mut command = folder.command(&arguments.split(' ').collect::<Vec<_>>());
    let output = command.env("LD_LIBRARY_PATH", folder.path("")).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Run { status: output.status.code(), stdout, stderr }
}

#[test]
#[cfg(target_os = "linux")]
fn without_a_driver_the_cpu_works_in_silence_and_cuda_is_refused() {
    let (folder, cause) = (folder_with_rows(), "no NVIDIA driver is installed");
    let automatic = run_without_driver(&folder, "build rows.txt --json").exits(0);
    assert!(automatic.json()["device"] == "cpu" && automatic.stderr.is_empty(), "{automatic:?}");
    let refused = run_without_driver(&folder, "build rows.txt --device cuda").exits(3);
    assert!(refused.stderr.contains(cause), "{refused:?}");
    assert!(run_without_driver(&folder, "devices").exits(0).stdout.contains(cause));
}
