//! The devices: the emulator on the shipped PTX, and the NVIDIA driver's stand-in.

#[path = "../common/mod.rs"]
mod common;

use cellgraph_host::gpu::device;

#[test]
fn the_emulator_knows_every_instruction_of_the_shipped_kernels() {
    let emulator = device::survey(common::PTX).pop().unwrap();
    assert!(emulator.device == "emulator" && emulator.usable, "{emulator:?}");
}
