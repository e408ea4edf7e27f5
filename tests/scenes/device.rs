//! The sampling kernels give the CPU's rows.

use cellgraph_base::vectors::{RowSource, Sampler};
use cellgraph_host::backend::Options;
use cellgraph_host::cpu::Simd;
use cellgraph_host::gpu::sampling::DeviceSampler;
use cellgraph_host::gpu::{DeviceRows, Gpu, device};
use cellgraph_scene::sampling::Sampling;

use crate::common::{Folder, PTX};
use crate::{PLANE, ROTATIONS, SAMPLERS, build, cube, random_scene, scene, with_constraints};

const ENTRIES: &str = "r11 r12 r13 r21 r22 r23 r31 r32 r33";

fn gpu(options: Options) -> Gpu {
    Gpu::new(device::for_tests(PTX), &options)
}

#[track_caller]
fn assert_same_rows(gpu: &Gpu, sampling: &Sampling, batches: &[usize]) {
    let (mut sampler, mut first) = (DeviceSampler::new(gpu, sampling).unwrap(), 0);
    for &count in batches {
        let rows = DeviceRows::allocate(gpu, count, sampling.length() as u32).unwrap();
        sampler.fill(rows.view_mut(0)).unwrap();
        let expected = sampling.rows(first..first + count).unwrap();
        assert!(rows.download().unwrap() == expected, "{count} samples from {first}");
        first += count;
    }
}

#[track_caller]
fn assert_both_samplers(gpu: &Gpu, text: &str, batches: &[usize]) {
    let scene = scene(text);
    for sampler in [Sampler::Uniform, Sampler::Lines] {
        assert_same_rows(gpu, &Sampling::random(&scene, sampler, 1 << 20, 9).unwrap(), batches);
    }
}

#[test]
fn every_kernel_at_lengths_around_a_step_a_chunk_and_a_tile() {
    let gpu = gpu(Options::default());
    for (header, terms, lengths) in [
        (ROTATIONS.to_owned(), ENTRIES, &[1, 8, 127, 128, 129, 256, 257][..]),
        (cube(1), "x x^2", &[3]),
        (cube(3), "x y z", &[9, 300]),
        (cube(2), "x y x^2 xy", &[7]),
        (cube(3), "x y z x^2 y^2 z^2 xy xz yz", &[260]),
        (cube(10), "x1 x4 x10", &[1, 16]),
        (cube(7), "x1 x2 x7 x1^2 x2x7 x3x4", &[131]),
        (cube(2).replace("euclidean", "se2"), "x y cos sin xy xcos ysin", &[5, 130]),
        (cube(3).replace("euclidean", "se3"), "x z r11 r23 r32 y^2 xr12 zr33", &[9]),
    ] {
        for &length in lengths {
            assert_both_samplers(&gpu, &random_scene(&header, terms, length), &[33, 367]);
        }
    }
}

#[test]
fn batches_of_any_size_on_any_grid() {
    let text = random_scene(ROTATIONS, ENTRIES, 11);
    let batches = [0, 1, 64, 1, 0, 1025, 31];
    for (block, grid) in [(32, 1), (96, 3), (1024, 2)] {
        let options =
            Options { block_size: Some(block), grid_size: Some(grid), ..Options::default() };
        assert_both_samplers(&gpu(options), &text, &batches);
    }
}

/// Each surface goes through one of the samples, so only rounding decides its bit there.
#[test]
fn the_last_digit_agrees_on_every_device() {
    let folder = Folder::new();
    for (header, names) in [
        (ROTATIONS.to_owned(), ENTRIES),
        (cube(3), "x y z"),
        (cube(5), "x1 x2 x3 x4 x5"),
        (cube(10), "x1 x2 x3 x4 x5 x6 x7 x8 x9 x10"),
    ] {
        let empty = scene(&header);
        let sampling = Sampling::random(&empty, Sampler::Uniform, 100, 9).unwrap();
        let states = sampling.states(&(0..100).collect::<Vec<_>>()).unwrap();
        let through = |state| {
            let offsets = names.split(' ').zip(empty.space.exact_variables(state)).zip(3..);
            let terms =
                offsets.map(|((name, value), weight)| format!("({name} - {value}) / {weight}"));
            terms.collect::<Vec<_>>().join(" + ") + " >= 0"
        };
        let surfaces: Vec<_> = states.chunks(empty.space.state_length()).map(through).collect();
        folder.write("scene.toml", with_constraints(&header, &surfaces));
        let cells = |device: &str, simd| {
            let options =
                ["--samples", "100", "--seed", "9", "--sampler", "uniform", "--device", device];
            let mut command = folder.command(&["build", "scene.toml", "--cells", "cells.txt"]);
            assert!(
                command
                    .args(options)
                    .env("CELLGRAPH_SIMD", simd)
                    .output()
                    .unwrap()
                    .status
                    .success()
            );
            folder.read_text("cells.txt")
        };
        let on_device = cells(&device::under_test().to_string(), "portable");
        for simd in Simd::supported() {
            assert!(cells("cpu", simd.level().name()) == on_device, "{names}: {simd:?}");
        }
    }
}

#[test]
fn lines_with_equal_crossings_in_little_memory() {
    let touching = ["x >= 0", "xy >= 0", "x^2 >= x", "x^2 >= 0", "(x - y - 0.3)^2 > 0", "y >= 0"];
    let options = Options { device_memory: Some(48 << 10), ..Options::default() };
    assert_both_samplers(&gpu(options), &with_constraints(PLANE, &touching), &[1000, 500]);
}

#[test]
fn given_points_are_uploaded_as_the_host_classifies_them() {
    let scene = scene(&with_constraints(PLANE, &["x + y <= 0.3", "x > 0.1"]));
    let sampling = Sampling::from_states(&scene, vec![0.1, 0.2, 3.0, 3.0, 0.2, 0.1]).unwrap();
    assert_same_rows(&gpu(Options::default()), &sampling, &[1, 0, 2]);
}

#[test]
fn the_command_writes_the_same_files_on_both_devices() {
    let (folder, text) = (Folder::new(), random_scene(ROTATIONS, ENTRIES, 40));
    for sampler in SAMPLERS {
        let files = |device: &str| {
            let options = ["--sampler", sampler, "--samples", "3000", "--device", device];
            let outputs = ["-o", "graph.npz", "--labels", "labels.npy"];
            build(&folder, &text, &[&options[..], &outputs].concat()).exits(0);
            [folder.read("graph.npz"), folder.read("labels.npy")]
        };
        assert!(files("cpu") == files(&device::under_test().to_string()), "{sampler}");
    }
}
