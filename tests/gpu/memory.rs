//! Buffers, and the cap on device memory.

use cellgraph_base::Error;
use cellgraph_host::backend::Options;

use crate::{open, options};

#[test]
fn the_cap_counts_live_buffers_only() {
    let gpu = open(&Options { device_memory: Some(1000), ..options() });
    let first = gpu.allocate::<u32>(200).unwrap();
    assert_eq!(gpu.room().unwrap(), 200);
    let Err(Error::Memory(message)) = gpu.allocate::<u8>(201) else { panic!("over the cap") };
    assert!(message.contains("--device-memory"), "{message}");
    drop(first);
    assert_eq!(gpu.allocate::<u8>(1000).unwrap().len(), 1000);
}

#[test]
fn an_impossible_size_is_an_error_and_takes_nothing() {
    let gpu = open(&Options { device_memory: Some(1 << 60), ..options() });
    for len in [1 << 56, usize::MAX] {
        assert!(matches!(gpu.allocate::<u128>(len), Err(Error::Memory(_))));
    }
    assert!(gpu.allocate::<u8>(1).is_ok());
}

#[test]
fn a_buffer_keeps_its_device_open() {
    let buffer = open(&options()).upload(&[1u32, 2, 3]).unwrap();
    assert_eq!(buffer.resized(2, 2).unwrap().download().unwrap(), [1, 2]);
}
