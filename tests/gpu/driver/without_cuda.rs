//! A build without the feature `cuda` says so.

use super::stand_in::{LARGE_BUILD, folder_with_rows, run};

#[test]
fn asking_for_a_gpu_names_the_feature() {
    let run = folder_with_rows().run(&["build", "rows.txt", "--device", "cuda"]).exits(3);
    assert!(run.stderr.contains("--features cuda"), "{run:?}");
}

#[test]
#[ignore = "needs the driver's stand-in"]
fn a_driver_that_is_found_is_pointed_out() {
    let folder = folder_with_rows();
    let advice = "an NVIDIA driver is installed, but this build cannot use it";
    let automatic = run(&folder, &[], LARGE_BUILD).exits(0);
    assert!(automatic.stderr.contains(advice) && automatic.json()["device"] == "cpu");
    assert!(run(&folder, &[], "build rows.txt --device cuda").exits(3).stderr.contains(advice));
    assert!(run(&folder, &[], "devices").exits(0).stdout.contains(advice));
    assert_eq!(run(&folder, &[], "build rows.txt --device cpu").exits(0).stderr, "");
}
