//! Buffers, their arena and their copies, and the cap on device memory.

use cellgraph_base::Error;
use cellgraph_host::backend::{Device, Options};
use cellgraph_host::gpu::{DeviceRows, Gpu, LARGE_COPY, device};
use cellgraph_kernels::distinct::Renumber;
use cellgraph_kernels::scan::Enumerate;
use fastrand::Rng;

use crate::{common, open, options};

fn emulator() -> Gpu {
    Gpu::new(device::open(Device::Emulator, common::PTX).unwrap().unwrap(), &Options::default())
}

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

#[test]
fn buffers_that_come_and_go_share_one_allocation_and_never_overlap() {
    let (gpu, mut rng) = (emulator(), Rng::with_seed(1));
    let mut live = Vec::new();
    for turn in 0..2000 {
        if live.len() == 20 {
            live.swap_remove(rng.usize(..20));
        }
        // The emulator refuses a block that overlaps another.
        live.push(gpu.filled::<u8>(rng.usize(..5000), turn as u8).unwrap());
    }
    assert_eq!(gpu.device().cost().unwrap().allocations, 1);
}

/// Faulty on purpose: the second buffer takes the place of the first.
#[test]
fn the_emulator_sees_through_the_arena() {
    let gpu = emulator();
    let stale = gpu.zeroed::<u32>(8).unwrap().view_mut();
    let unwritten = gpu.allocate::<u32>(8).unwrap();
    for (numbers, fault) in [(stale, "use after free"), (unwritten.view_mut(), "never written")] {
        let error = gpu.launch(8, Renumber { numbers, count: 8, table: numbers.read_only() });
        assert!(error.unwrap_err().to_string().contains(fault));
    }
}

#[test]
fn large_copies_of_any_number_of_pieces_come_back_the_same() {
    let (gpu, mut rng) = (open(&options()), Rng::with_seed(2));
    // The first makes slots of a mebibyte, and the last needs larger ones.
    for bytes in [LARGE_COPY, 1 << 20, (2 << 20) + 8, 5 << 20, LARGE_COPY - 8, 9 << 20] {
        let values: Vec<u64> = (0..bytes / 8).map(|_| rng.u64(..)).collect();
        let [first, second] = [(); 2].map(|()| gpu.upload(&values).unwrap());
        assert!(second.download().unwrap() == values && first.download().unwrap() == values);
    }
}

#[test]
fn a_download_that_is_given_up_leaves_its_memory_safe_to_use() {
    let gpu = open(&options());
    gpu.reserve(8 * LARGE_COPY).unwrap();
    let rows = DeviceRows::upload(&gpu, &vec![7; 4 * LARGE_COPY], 128).unwrap();
    drop(rows.start_download().unwrap());
    drop(rows);
    assert_eq!(gpu.filled::<u8>(4 * LARGE_COPY, 1).unwrap().get(0).unwrap(), 1);
}

/// Faulty on purpose: a kernel writes rows that are on their way to the host.
#[test]
fn the_emulator_sees_a_buffer_used_before_its_copy_ends() {
    let gpu = emulator();
    let rows = DeviceRows::upload(&gpu, &vec![7; LARGE_COPY], 128).unwrap();
    let overwrite = Enumerate { numbers: rows.view_mut(0).chunks.cast(), count: 1 };
    let download = rows.start_download().unwrap();
    let error = gpu.launch(1, overwrite).unwrap_err().to_string();
    assert!(error.contains("`Enumerate` does not wait for a download"), "{error}");
    download.finish().unwrap();
    gpu.launch(1, overwrite).unwrap();
}
