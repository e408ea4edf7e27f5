//! `cellgraph devices --check`.

use cellgraph_host::backend::Device;
use cellgraph_host::gpu::{check::check, device};

use crate::common::{Folder, PTX};

#[test]
fn every_kernel_is_run_and_agrees() {
    let device = device::under_test().to_string();
    let report =
        Folder::new().run(&["devices", "--check", "--device", &device, "--json"]).exits(0).json();
    let kernels = report["kernels"].as_array().unwrap();
    assert_eq!(kernels.len(), PTX.matches(".visible .entry").count());
    assert!(report["agree"] == true && kernels.iter().all(|kernel| kernel["agrees"] == true));
    assert!(report["device"] == device && PTX.contains(report["ptx"].as_str().unwrap()));
}

#[test]
fn the_cpu_has_no_kernels_to_check() {
    let run = Folder::new().run(&["devices", "--check", "--device", "cpu"]).exits(2);
    assert!(run.stderr.contains("runs no kernels"), "{run:?}");
}

/// Faulty on purpose: the kernel gives wrong numbers, and no fault that the emulator could see.
#[test]
fn a_miscompiled_kernel_is_named_and_the_others_are_not() {
    let (before, rest) = PTX.split_at(PTX.find(".entry SumTiles(").unwrap());
    let (kernel, after) = rest.split_at(rest.find("\n}\n").unwrap());
    let ptx = format!("{before}{}{after}", kernel.replace("shfl.sync.bfly", "shfl.sync.idx"));
    let report = check(Device::Emulator, &ptx, &[]).unwrap();
    let blamed = report.kernels.iter().filter(|kernel| kernel.agrees == Some(false));
    assert_eq!(Vec::from_iter(blamed.map(|kernel| &kernel.kernel[..])), ["SumTiles"]);
    let failure = report.checks.iter().find_map(|case| case.failure.as_ref()).unwrap();
    assert!(!report.agree && failure.contains("on the CPU"), "{failure}");
}

#[test]
#[cfg(feature = "cuda")]
#[ignore = "needs the driver's stand-in"]
fn a_gpu_that_differs_gives_a_bug_report_and_status_3() {
    let skipping = [("STAND_IN_SKIP", "Renumber")];
    let run = super::stand_in::run(&Folder::new(), &skipping, "devices --check").exits(3);
    for words in ["Stand-in", "driver for CUDA 12.9", "FAILED  labels", "differs: Renumber\n"] {
        assert!(run.stdout.contains(words), "{words}: {}", run.stdout);
    }
    assert!(run.stderr.contains("differs from the CPU in Renumber."), "{}", run.stderr);
}
