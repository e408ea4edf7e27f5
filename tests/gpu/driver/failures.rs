//! Each failure of the driver gets a message that names its cause, and exit status 3.

use super::stand_in::{LARGE_BUILD, folder_with_rows, run};

/// Failures before any work starts, and words of their messages.
const AT_START: [(&str, &str, &str); 12] = [
    ("STAND_IN_GPUS", "", "no NVIDIA GPU was found"),
    ("STAND_IN_GPUS", "61", "too old: it has compute capability 6.1"),
    ("STAND_IN_FAIL", "cuInit=34", "link stub"),
    ("STAND_IN_FAIL", "cuInit=803", "library and kernel module do not match"),
    ("STAND_IN_FAIL", "cuInit=804", "forward-compatibility library"),
    ("STAND_IN_FAIL", "cuInit=2", "limit on the address space"),
    ("STAND_IN_FAIL", "cuInit=999", "CUDA error 999 while looking for a GPU"),
    ("STAND_IN_FAIL", "cuDevicePrimaryCtxRetain=46", "the GPU is busy"),
    ("STAND_IN_FAIL", "cuDevicePrimaryCtxRetain=2", "the GPU is out of memory"),
    ("STAND_IN_FAIL", "cuModuleLoadData=222", "driver, for CUDA 12.9, is too old"),
    ("STAND_IN_FAIL", "cuModuleLoadData=221", "PTX compiler"),
    ("STAND_IN_FAIL", "cuStreamCreate=1", "while creating a stream"),
];

const AT_WORK: [(&str, &str); 7] = [
    ("cuMemAlloc=2", "the GPU is out of memory"),
    ("cuMemsetD8=1@2", "while filling memory"),
    ("cuMemcpyHtoD=1", "while copying to the GPU"),
    ("cuModuleGetFunction=500", "while launching `"),
    ("cuLaunchKernel=701@2", "lower --block-size"),
    ("cuMemcpyDtoH=700", "a GPU kernel failed: an address is out of range"),
    ("cuMemcpyDtoH=702", "watchdog"),
];

#[test]
#[ignore = "needs the driver's stand-in"]
fn with_device_cuda_a_failure_stops_the_run_and_leaves_no_file() {
    let folder = folder_with_rows();
    let at_work = AT_WORK.map(|(failure, words)| ("STAND_IN_FAIL", failure, words));
    for (variable, value, words) in AT_START.into_iter().chain(at_work) {
        let arguments = "build rows.txt --device cuda --edges edges.npy";
        let run = run(&folder, &[(variable, value)], arguments).exits(3);
        assert!(run.stderr.contains(words), "{value}: {}", run.stderr);
        assert!(!folder.path("edges.npy").exists());
    }
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn with_device_auto_the_cpu_takes_over_and_devices_says_why() {
    let folder = folder_with_rows();
    for (variable, value, words) in AT_START {
        let automatic = run(&folder, &[(variable, value)], LARGE_BUILD).exits(0);
        assert_eq!(automatic.json()["device"], "cpu");
        // A machine without a GPU is nothing to warn of.
        assert_eq!(automatic.stderr.contains(words), !value.is_empty(), "{automatic:?}");
        assert!(run(&folder, &[(variable, value)], "devices").exits(0).stdout.contains(words));
    }
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn with_device_auto_the_cpu_finishes_what_the_gpu_began() {
    let folder = folder_with_rows();
    // `auto` takes these for large, as it does not count on their groups.
    let rows = (0..80_000).map(|row| format!("g{},{:08b}\n", row / 8, row % 8 * 31 + row / 8 % 31));
    folder.write("groups.csv", String::from_iter(rows));
    let in_parts = "--column 2 --group-by 1 --no-header --radius 4 --device-memory 20000";
    let at_once = AT_WORK.map(|(failure, _)| failure);
    // By these calls, the first parts have handed over their pairs.
    let midway = ["cuLaunchKernel=719@60", "cuMemcpyDtoH=700@60"];
    for (job, failures) in [
        ("build many.txt --algorithm naive --edges out.csv".to_owned(), &at_once[..]),
        (format!("build groups.csv {in_parts} --nodes out.csv"), &midway),
        (format!("build groups.csv {in_parts} --edges out.csv"), &midway),
        (format!("lookup groups.csv groups.csv {in_parts} --pairs out.csv"), &midway),
    ] {
        run(&folder, &[], &format!("{job} --device cpu")).exits(0);
        let expected = folder.read("out.csv");
        for failure in failures {
            folder.write("out.csv", "old");
            let run =
                run(&folder, &[("STAND_IN_FAIL", failure)], &format!("{job} --json")).exits(0);
            assert!(
                run.json()["device"] == "cpu" && run.stderr.contains("Using the CPU"),
                "{run:?}"
            );
            assert!(folder.read("out.csv") == expected, "{job} with {failure}");
        }
    }
}
