//! One binary runs with and without a driver.

use cellgraph::{Device, Engine, Vectors};

use super::stand_in::{LARGE_BUILD, folder_with_rows, run};
use crate::common::{Folder, Run, example};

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
    let automatic = run_without_driver(&folder, LARGE_BUILD).exits(0);
    assert!(automatic.json()["device"] == "cpu" && automatic.stderr.is_empty(), "{automatic:?}");
    let refused = run_without_driver(&folder, "build rows.txt --device cuda").exits(3);
    assert!(refused.stderr.contains(cause), "{refused:?}");
    assert!(run_without_driver(&folder, "devices").exits(0).stdout.contains(cause));
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn under_auto_only_large_inputs_load_the_driver() {
    // The dynamic loader tells of every library that it starts.
    let (folder, tracing) = (folder_with_rows(), [("LD_DEBUG", "libs")]);
    std::fs::copy(example("three-lines.toml"), folder.path("scene.toml")).unwrap();
    for (arguments, device) in [
        ("build many.txt --components --json", "cpu"),
        ("build rows.txt --algorithm naive --json", "cpu"),
        ("plan scene.toml --json", "cpu"),
        (LARGE_BUILD, "cuda"),
    ] {
        let run = run(&folder, &tracing, arguments).exits(0);
        assert_eq!(run.json()["device"], device, "{arguments}");
        assert_eq!(run.stderr.contains("libcuda"), device == "cuda", "{arguments}");
    }
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn an_engine_names_what_large_inputs_get_and_accounts_for_what_ran() {
    let engine = Engine::new().unwrap();
    assert_eq!(engine.device(), Device::Cuda);
    engine.graph(&Vectors::from_packed(vec![0, 1], 8).unwrap()).unwrap();
    assert_eq!(engine.take_account().device, Device::Cpu);
}
