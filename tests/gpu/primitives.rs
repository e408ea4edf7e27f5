//! The warp and block primitives, through the kernel that applies each of them.

use cellgraph_host::backend::Options;
use cellgraph_kernels::primitives::probe::{ProbePrimitives, RESULTS};
use fastrand::Rng;

use crate::{key_sets, open, options};

const BLOCKS: usize = 3;

#[test]
fn each_primitive_matches_a_loop() {
    for block in [32, 64, 96, 992, 1024] {
        let gpu =
            open(&Options { block_size: Some(block as u32), grid_size: Some(2), ..options() });
        let mut inputs = key_sets(&mut Rng::with_seed(1), BLOCKS * block).to_vec();
        inputs.push(vec![0; BLOCKS * block]);
        for keys in inputs {
            let values: Vec<u32> = keys.iter().map(|&key| key as u32 % 1024).collect();
            let (on_device, lengths) = (gpu.upload(&values).unwrap(), gpu.zeroed(2).unwrap());
            let results = gpu.allocate(values.len() * RESULTS as usize).unwrap();
            let probe = ProbePrimitives {
                values: on_device.view(),
                blocks: BLOCKS as u32,
                lengths: lengths.view_mut(),
                results: results.view_mut(),
            };
            gpu.launch_blocks(probe.blocks, probe).unwrap();
            let results = results.download().unwrap();
            let results: Vec<&[u32]> = results.chunks(RESULTS as usize).collect();

            for (item, result) in results.iter().enumerate() {
                let expected = ProbePrimitives::expected(
                    &values[item / block * block..][..block],
                    item % block,
                );
                assert_eq!(result[..8], expected, "item {item} of {block}");
            }
            let places = |column: usize| results.iter().map(move |result| result[column]);
            let lengths = lengths.download().unwrap();
            assert_tiles(places(8).zip(values.iter().map(|value| value % 2)), lengths[0]);
            assert_tiles(places(9).zip(values.iter().copied()), lengths[1]);
        }
    }
}

/// The ranges, as start and size, cover `0..length` once.
fn assert_tiles(ranges: impl Iterator<Item = (u32, u32)>, length: u32) {
    let mut ranges: Vec<_> = ranges.filter(|&(_, size)| size > 0).collect();
    ranges.sort_unstable();
    let end = ranges.iter().fold(0, |end, &(start, size)| {
        assert_eq!(start, end);
        end + size
    });
    assert_eq!(end, length);
}
