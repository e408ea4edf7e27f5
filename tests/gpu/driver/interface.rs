//! What every `Device` promises, on the device under test.

use std::thread;

use cellgraph_base::Error;
use cellgraph_host::gpu::device;

const PTX: &str = "
    .version 6.3
    .target sm_75
    .address_size 64
    .visible .entry number_threads(.param .u64 out) {
        .reg .b32 %r<3>;
        .reg .b64 %rd<2>;
        ld.param.u64 %rd0, [out];
        mov.u32 %r0, %tid.x;
        mov.u32 %r1, %ctaid.x;
        mad.lo.u32 %r2, %r1, 2, %r0;
        cvt.u64.u32 %rd1, %r2;
        add.u64 %rd0, %rd0, %rd1;
        st.u8 [%rd0], %r2;
        ret;
    }";

#[test]
fn calls_take_effect_in_order_from_any_thread() {
    let device = device::for_tests(PTX);
    let buffer = device.allocate(12).unwrap();
    device.fill(buffer, 9, 12).unwrap();
    let elsewhere = thread::spawn(move || {
        device.launch("number_threads", 2, 2, &buffer.to_le_bytes()).unwrap();
        device.write(buffer + 5, &[7, 8]).unwrap();
        device.copy(buffer + 8, buffer + 3, 3).unwrap();
        device.synchronize().unwrap();
        let mut bytes = [0; 12];
        device.read(buffer, &mut bytes).unwrap();
        device.free(buffer);
        bytes
    });
    assert_eq!(elsewhere.join().unwrap(), [0, 1, 2, 3, 9, 7, 8, 9, 3, 9, 7, 9]);
}

#[test]
fn empty_buffers_and_grids_are_allowed() {
    let device = device::for_tests(PTX);
    let empty = device.allocate(0).unwrap();
    assert!(empty != 0 && empty.is_multiple_of(256));
    device.write(empty, &[]).unwrap();
    device.fill(empty, 0, 0).unwrap();
    device.copy(empty, empty, 0).unwrap();
    device.launch("number_threads", 0, 32, &empty.to_le_bytes()).unwrap();
    device.read(empty, &mut []).unwrap();
    device.free(empty);
    device.synchronize().unwrap();
}

#[test]
fn exhausted_memory_is_named_with_the_sizes() {
    let Err(Error::Memory(message)) = device::for_tests(PTX).allocate(1 << 50) else {
        panic!("a pebibyte was not refused for lack of memory");
    };
    assert!(message.contains("out of memory: 1.00 PiB") && message.contains("free"), "{message}");
}
