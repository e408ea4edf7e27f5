//! The order of rows.

use cellgraph_base::Vectors;
use cellgraph_host::gpu::Gpu;
use cellgraph_kernels::device::Global;
use cellgraph_kernels::order::{Selection, SortBuckets, TILE};
use fastrand::Rng;

use crate::common::oracle::{pack, related_rows};
use crate::{SIZES, awkward_inputs, open, options, shapes, upload};

fn assert_orders(gpu: &Gpu, rng: &mut Rng, mut rows: Vec<Vec<u8>>, length: usize) {
    rows.sort();
    rows.dedup();
    let sorted: Vectors = pack(&rows, length, 2);
    rng.shuffle(&mut rows);
    let on_device = upload(gpu, &pack(&rows, length, 2));
    let order = gpu.order_rows(&on_device, &gpu.enumerate(on_device.count()).unwrap()).unwrap();
    assert_eq!(on_device.gather(gpu, &order, 0).unwrap().download().unwrap(), sorted.bytes());
}

#[test]
fn rows_come_out_in_lexicographic_order() {
    let mut rng = Rng::with_seed(6);
    for gpu in shapes().map(|shape| open(&shape)) {
        for (size, length) in
            SIZES.into_iter().zip([1, 7, 64, 65, 128, 129, 300].into_iter().cycle())
        {
            let rows = related_rows(&mut rng, size, length, 2);
            assert_orders(&gpu, &mut rng, rows, length);
        }
    }
}

fn numbered(count: u32, padding: usize) -> Vec<Vec<u8>> {
    let row = |number: u32| {
        (0..padding).map(|_| 1).chain((0..16).map(move |bit| (number >> bit & 1) as u8))
    };
    (0..count).map(|number| row(number).collect()).collect()
}

#[test]
fn sizes_around_a_tile_and_with_a_sample_of_the_sample() {
    let mut rng = Rng::with_seed(7);
    let sizes = [(TILE, 120), (TILE + 1, 0), (3 * TILE, 300), (17 * TILE, 130)];
    for (shape, (count, padding)) in shapes().into_iter().rev().zip(sizes) {
        assert_orders(&open(&shape), &mut rng, numbered(count, padding), padding + 16);
    }
}

#[test]
fn long_rows_whose_keys_tie_are_ordered() {
    // Each head leaves the others often enough to fill a key, so only the tails decide.
    let mut rng = Rng::with_seed(5);
    let heads: Vec<Vec<u8>> = (0..9).map(|_| (0..500).map(|_| rng.u8(..2)).collect()).collect();
    let tails = numbered(200, 0);
    let rows =
        heads.iter().flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat()));
    assert_orders(&open(&options()), &mut rng, rows.collect(), 516);
}

#[test]
fn a_bucket_too_large_for_shared_memory_is_ordered() {
    let (gpu, count) = (open(&options()), TILE + 1);
    let rows = numbered(count, 150);
    let on_device = upload(&gpu, &pack(&rows, 166, 2));
    let (numbers, sorted) = (gpu.enumerate(count).unwrap(), gpu.allocate(rows.len()).unwrap());
    let sort = SortBuckets {
        rows: on_device.view(),
        dealt: Selection::all(numbers.view(), count),
        starts: Global::NULL,
        buckets: 1,
        sorted: sorted.view_mut(),
    };
    gpu.launch_blocks(1, sort).unwrap();
    let mut expected = Vec::from_iter(0..count);
    expected.sort_by_key(|&row| &rows[row as usize]);
    assert_eq!(sorted.download().unwrap(), expected);
}

#[test]
fn awkward_rows_are_ordered() {
    let (gpu, mut rng) = (open(&options()), Rng::with_seed(8));
    for (_, rows) in awkward_inputs(&mut rng) {
        let length = rows[0].len();
        assert_orders(&gpu, &mut rng, rows, length);
    }
}
