//! Prefix sums and enumeration.

use cellgraph_host::gpu::{Buffer, Gpu};
use cellgraph_kernels::scan::TILE;
use fastrand::Rng;

use crate::{SIZES, key_sets, open, options, shapes};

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
            gpu.scan(&buffer).unwrap();
            assert_eq!(buffer.download().unwrap(), sums);
        }
    }
}

#[test]
fn tiles_grow_so_that_they_stay_few() {
    let (gpu, count) = (open(&options()), 1024 * TILE as usize + 5);
    let buffer = gpu.filled::<u32>(count + 1, 0).unwrap();
    let ones = [0, 2 * TILE as usize - 1, count / 2, count - 1];
    ones.iter().for_each(|&place| buffer.write(place, &[1]).unwrap());
    gpu.scan(&buffer).unwrap();
    for (before, place) in (0..).zip(ones) {
        assert_eq!(
            [place, place + 1].map(|place| buffer.get(place).unwrap()),
            [before, before + 1]
        );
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
