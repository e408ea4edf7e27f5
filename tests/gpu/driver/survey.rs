//! `cellgraph devices`.

use cellgraph_host::gpu::device;

use crate::common::{Folder, PTX};

#[test]
fn the_emulator_knows_every_instruction_of_the_shipped_kernels() {
    let emulator = device::survey(PTX).pop().unwrap();
    assert!(emulator.device == "emulator" && emulator.usable, "{emulator:?}");
}

#[test]
fn every_device_is_listed_as_text_and_as_json() {
    let folder = Folder::new();
    let text = folder.run(&["devices"]).exits(0).stdout;
    let json = folder.run(&["devices", "--json"]).exits(0).json();
    let devices = json["devices"].as_array().unwrap();
    let mut names: Vec<_> = devices.iter().map(|it| it["device"].as_str().unwrap()).collect();
    names.dedup();
    assert_eq!(names, ["cpu", "cuda", "emulator"]);
    assert_eq!(devices[0]["usable"], true);
    assert!(devices.iter().all(|it| text.contains(it["detail"].as_str().unwrap())), "{text}");
}
