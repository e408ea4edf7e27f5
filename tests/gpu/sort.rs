//! The radix sort, and the order of rows.

use cellgraph_base::Vectors;
use cellgraph_host::gpu::Gpu;
use cellgraph_kernels::radix::TILE;
use fastrand::Rng;

use crate::common::oracle::{pack, related_rows};
use crate::{SIZES, awkward_inputs, key_sets, open, options, shapes, upload};

fn assert_sorts(gpu: &Gpu, keys: &[u64], varying: u64) {
    let count = keys.len() as u32;
    let mut expected: Vec<u32> = (0..count).collect();
    expected.sort_by_key(|&item| keys[item as usize]);
    let (mut sorted, mut values) = (gpu.upload(keys).unwrap(), gpu.enumerate(count).unwrap());
    gpu.radix_sort(&mut sorted, Some(&mut values), count, varying).unwrap();
    assert_eq!(values.download().unwrap(), expected);
    assert!(
        sorted.download().unwrap().into_iter().eq(expected.iter().map(|&item| keys[item as usize]))
    );
}

#[test]
fn the_sort_is_stable_at_every_size_and_shape() {
    // Three passes: a digit at each end, and one that straddles the two words.
    const VARYING: u64 = 0xe000_000f_f000_00ff;
    let (mut rng, tile) = (Rng::with_seed(4), TILE as usize);
    for gpu in shapes().map(|shape| open(&shape)) {
        for size in SIZES.into_iter().chain([tile - 1, tile, tile + 1, 3 * tile + 7]) {
            for keys in key_sets(&mut rng, size) {
                assert_sorts(&gpu, &Vec::from_iter(keys.iter().map(|key| key | !VARYING)), VARYING);
            }
        }
    }
}

#[test]
fn whole_keys_sort_with_and_without_values() {
    let gpu = open(&options());
    for mut keys in key_sets(&mut Rng::with_seed(5), 5000) {
        assert_sorts(&gpu, &keys, u64::MAX);
        let mut sorted = gpu.upload(&keys).unwrap();
        gpu.radix_sort(&mut sorted, None, 5000, u64::MAX).unwrap();
        keys.sort_unstable();
        assert_eq!(sorted.download().unwrap(), keys);
    }
}

fn assert_orders(gpu: &Gpu, rng: &mut Rng, mut rows: Vec<Vec<u8>>, length: usize) {
    rows.sort();
    rows.dedup();
    let sorted: Vectors = pack(&rows, length, 2);
    rng.shuffle(&mut rows);
    let on_device = upload(gpu, &pack(&rows, length, 2));
    let order = gpu.order_rows(&on_device, gpu.enumerate(on_device.count()).unwrap()).unwrap();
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

#[test]
fn runs_on_either_side_of_the_short_limit_are_ordered() {
    let (gpu, mut rng) = (open(&options()), Rng::with_seed(7));
    let mut rows = Vec::new();
    for run in (1..70).chain([31, 32, 33, 32, 32]) {
        let prefix: Vec<u8> = (0..150).map(|_| rng.u8(..2)).collect();
        let tail = |number: u32| (0..7).map(move |bit| (number >> bit & 1) as u8);
        rows.extend((0..run).map(|number| prefix.iter().copied().chain(tail(number)).collect()));
    }
    assert_orders(&gpu, &mut rng, rows, 157);
}

#[test]
fn awkward_rows_are_ordered() {
    let (gpu, mut rng) = (open(&options()), Rng::with_seed(8));
    for (_, rows) in awkward_inputs(&mut rng) {
        let length = rows[0].len();
        assert_orders(&gpu, &mut rng, rows, length);
    }
}
