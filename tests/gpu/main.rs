//! The kernels and the GPU engine against plain oracles.
//!
//! They run on the emulator, or with `CELLGRAPH_TEST_DEVICE=cuda` on a real GPU.

#[path = "../common/mod.rs"]
mod common;

mod arms;
mod build_script;
mod costs;
mod distinct;
mod driver;
mod engine;
mod heuristic;
mod large_addresses;
mod launches;
mod memory;
mod parts;
mod primitives;
mod radius;
mod scan;
mod search;
mod sort;
mod split;
mod trie;

use std::path::Path;

use cellgraph_base::Vectors;
use cellgraph_formats as formats;
use cellgraph_host::backend::{Built, Device, Options, Source, Wanted};
use cellgraph_host::gpu::{DeviceRows, Gpu, device};
use cellgraph_scene::Scene;
use fastrand::Rng;

/// Empty, single, and to either side of a warp, a block and two blocks.
const SIZES: [usize; 12] = [0, 1, 2, 31, 32, 33, 64, 65, 255, 256, 257, 513];

fn options() -> Options {
    Options { device: device::under_test(), ..Options::default() }
}

/// The default launch, the smallest, one of odd sizes, and the largest.
fn shapes() -> [Options; 4] {
    let shape =
        |block, grid| Options { block_size: Some(block), grid_size: Some(grid), ..options() };
    [options(), shape(32, 1), shape(96, 3), shape(1024, i32::MAX as u32)]
}

fn open(options: &Options) -> Gpu {
    Gpu::new(device::for_tests(common::PTX), options)
}

fn upload(gpu: &Gpu, vectors: &Vectors) -> DeviceRows {
    DeviceRows::upload(gpu, vectors.bytes(), DeviceRows::bits_of(vectors)).unwrap()
}

fn build(vectors: &Vectors, options: Options) -> Built {
    common::engine(options).build(Source::Vectors(vectors), Wanted::ALL).unwrap()
}

/// For inputs too large for the quadratic oracle.
fn build_on_cpu(vectors: &Vectors) -> Built {
    build(vectors, Options { device: Device::Cpu, ..Options::default() })
}

/// Random, low-entropy and all-equal keys.
fn key_sets(rng: &mut Rng, count: usize) -> [Vec<u64>; 3] {
    let random = (0..count).map(|_| rng.u64(..)).collect();
    let mut sparse = || (0..6).fold(u64::MAX, |key, _| key & rng.u64(..));
    [random, (0..count).map(|_| sparse()).collect(), vec![0x5a5a; count]]
}

/// Bit rows that are hard on algorithms that look at a fixed part of each, by name.
fn awkward_inputs(rng: &mut Rng) -> Vec<(&'static str, Vec<Vec<u8>>)> {
    let with_ones = |length: usize, ones: &[usize]| {
        (0..length).map(|position| u8::from(ones.contains(&position))).collect::<Vec<u8>>()
    };
    let spread = |length, columns: [usize; 9]| {
        let ones = |value: usize| {
            (0..9).filter(move |bit| value >> bit & 1 == 1).map(move |bit| columns[bit])
        };
        (0..512).map(|value| with_ones(length, &ones(value).collect::<Vec<_>>())).collect()
    };
    let mut few_ones = || (0..rng.usize(1..4)).map(|_| rng.usize(..200)).collect::<Vec<_>>();
    vec![
        ("cube", spread(9, [0, 1, 2, 3, 4, 5, 6, 7, 8])),
        ("constant columns", spread(400, [0, 63, 64, 127, 128, 129, 255, 256, 399])),
        ("long prefix", spread(700, [691, 692, 693, 694, 695, 696, 697, 698, 699])),
        ("sparse", (0..1200).map(|_| with_ones(200, &few_ones())).collect()),
        ("star", (0..=520).map(|one| with_ones(520, &[one])).collect()),
        ("chain", (0..=300).map(|ones| with_ones(300, &Vec::from_iter(0..ones))).collect()),
    ]
}

/// A square, cut by `count` lines.
fn random_lines(count: usize) -> Scene {
    let mut rng = Rng::with_seed(28);
    let mut text = "space = 'euclidean'\nbounds = [[-1, 1], [-1, 1]]\n[constraints]\n".to_owned();
    for name in 0..count {
        let (a, b, c) = (rng.i32(1..1000), rng.i32(-1000..1000), rng.i32(-500..500));
        text += &format!("c{name} = '{a} * x + {b} * y >= {c}'\n");
    }
    formats::scene::parse(&text, Path::new("lines.toml")).unwrap()
}
