//! Index arithmetic past 2^32 bytes. The emulator backs only the memory that is touched.

use cellgraph_host::gpu::DeviceRows;

use crate::{open, options};

#[test]
fn rows_past_four_gibibytes_are_not_confused_with_the_first() {
    const STRIDE: usize = 1024;
    let gpu = open(&options());
    let far = ((1u64 << 32) / STRIDE as u64) as u32;
    let rows = DeviceRows::allocate(&gpu, far as usize + 2, 8 * STRIDE as u32).unwrap();
    for (row, byte) in [(1, 0x11), (far - 1, 0x22), (far + 1, 0x33)] {
        rows.write(row, &[byte; STRIDE]).unwrap();
    }
    let gathered = rows.gather(&gpu, &gpu.upload(&[far + 1, 1, far - 1]).unwrap(), 0).unwrap();
    assert_eq!(
        gathered.download().unwrap(),
        [[0x33; STRIDE], [0x11; STRIDE], [0x22; STRIDE]].concat()
    );
}

#[test]
fn elements_past_four_gibibytes_are_not_confused_with_the_first() {
    use cellgraph_kernels::distinct::Renumber;

    let gpu = open(&options());
    let far = (1 << 30) + 5;
    let table = gpu.allocate::<u32>(far + 1).unwrap();
    table.write(5, &[11]).unwrap();
    table.write(far, &[22]).unwrap();
    let numbers = gpu.upload(&[far as u32, 5]).unwrap();
    gpu.launch(2, Renumber { numbers: numbers.view_mut(), count: 2, table: table.view() }).unwrap();
    assert_eq!(numbers.download().unwrap(), [22, 11]);
}
