//! Prefix sums, compaction and enumeration.

use cellgraph_host::gpu::{Buffer, Gpu};
use cellgraph_kernels::scan::TILE;
use fastrand::Rng;

use crate::{SIZES, key_sets, open, shapes};

fn sizes() -> impl Iterator<Item = usize> {
    let tile = TILE as usize;
    SIZES.into_iter().chain([3, 1023, 1025, tile - 1, tile, tile + 1, 4 * tile + 2])
}

/// The spare element stays unwritten, so the emulator would report a read of it.
fn with_spare(gpu: &Gpu, values: &[u32]) -> Buffer<u32> {
    let buffer = gpu.allocate(values.len() + 1).unwrap();
    buffer.write(0, values).unwrap();
    buffer
}

#[test]
fn scan_gives_running_sums_and_the_total() {
    let mut rng = Rng::with_seed(2);
    for gpu in shapes().map(|shape| open(&shape)) {
        for keys in sizes().flat_map(|size| key_sets(&mut rng, size)) {
            let values: Vec<u32> = keys.iter().map(|&key| key as u32 % 1000).collect();
            let mut sums = vec![0];
            values.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
            let buffer = with_spare(&gpu, &values);
            assert_eq!(gpu.scan_total(&buffer).unwrap(), sums[values.len()]);
            assert_eq!(buffer.download().unwrap(), sums);
        }
    }
}

#[test]
fn compaction_lists_the_flagged_items_in_order() {
    let mut rng = Rng::with_seed(3);
    for gpu in shapes().map(|shape| open(&shape)) {
        for (size, chance) in sizes().flat_map(|size| [0.0, 0.3, 1.0].map(|chance| (size, chance)))
        {
            let flags: Vec<u32> = (0..size).map(|_| u32::from(rng.f64() < chance)).collect();
            let expected: Vec<u32> =
                (0..size as u32).filter(|&item| flags[item as usize] == 1).collect();
            let list = gpu.compact(&with_spare(&gpu, &flags)).unwrap();
            assert_eq!(list.download().unwrap(), expected);
        }
    }
}

#[test]
fn enumeration_counts_from_zero() {
    for gpu in shapes().map(|shape| open(&shape)) {
        for count in SIZES.map(|size| size as u32) {
            assert_eq!(gpu.enumerate(count).unwrap().download().unwrap(), Vec::from_iter(0..count));
        }
    }
}
