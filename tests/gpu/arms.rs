//! What the kernels for arms cost. With `--nocapture` this prints the figures of docs/gpu.md.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cellgraph_base::vectors::{ArmRecipe, ArmTable, Recipe, RowSource, Sampler};
use cellgraph_base::{Result, Vectors};
use cellgraph_host::backend::{Device, Options};
use cellgraph_host::gpu::DeviceRows;
use cellgraph_host::gpu::sampling::DeviceSampler;
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::sampling::ArmSampling;

use crate::common::{self, reference};

/// Counts the states that go back to the host.
struct Counting<'a>(ArmSampling<'a>, AtomicUsize);

impl RowSource for Counting<'_> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn length(&self) -> usize {
        self.0.length()
    }

    fn for_each_batch(&self, take: &mut dyn FnMut(&Vectors) -> Result<()>) -> Result<()> {
        self.0.for_each_batch(take)
    }

    fn rows(&self, range: Range<usize>) -> Result<Vec<u8>> {
        self.1.fetch_add(range.len(), Relaxed);
        self.0.rows(range)
    }

    fn recipe(&self) -> Option<Recipe<'_>> {
        None
    }

    fn arm(&self) -> Option<&dyn ArmRecipe> {
        Some(self)
    }
}

impl ArmRecipe for Counting<'_> {
    fn table(&self) -> Result<Option<&ArmTable>> {
        self.0.table()
    }

    fn origin(&self) -> (Random, Option<&[f64]>) {
        self.0.origin()
    }

    fn decide(&self, samples: &[usize]) -> Result<Vec<u8>> {
        self.1.fetch_add(samples.len(), Relaxed);
        self.0.decide(samples)
    }
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs CELLGRAPH_REFERENCE")]
fn few_of_the_panda_s_states_go_back_to_the_host() {
    let families =
        "bookshelf_small bookshelf_tall bookshelf_thin box cage table_pick table_under_pick";
    let (count, mut mean) = (2000, 0.0);
    for family in families.split(' ') {
        let keys = format!(
            "space = 'joints'\nurdf = 'panda.urdf'\nsrdf = 'panda.srdf'\nworld = 'problems/{family}/scene0001.yaml'"
        );
        let scene = cellgraph_formats::scene::parse(
            &keys,
            &Path::new(&reference("data/robots/panda")).join("scene"),
        )
        .unwrap();
        let source =
            Counting(ArmSampling::random(&scene, Sampler::Uniform, count, 0).unwrap(), 0.into());
        let device =
            cellgraph_host::gpu::device::open(Device::Emulator, common::PTX).unwrap().unwrap();
        let gpu = cellgraph_host::gpu::Gpu::new(device, &Options::default());
        let rows = DeviceRows::allocate(&gpu, count, source.length() as u32).unwrap();
        DeviceSampler::new(&gpu, &source).unwrap().fill(rows.view_mut(0)).unwrap();
        let (cost, back) =
            (gpu.device().cost().unwrap(), source.1.load(Relaxed) as f64 / count as f64);
        assert!(rows.download().unwrap() == source.0.rows(0..count).unwrap());
        let lanes = cost.active_lanes as f64 / (32 * cost.warp_instructions) as f64;
        let [instructions, sectors] =
            [cost.warp_instructions, cost.global_sectors].map(|it| it / count as u64);
        println!(
            "{family}: {:.1}% back, {:.1}% of lanes, {instructions} instructions and {sectors} sectors a state",
            100.0 * back,
            100.0 * lanes
        );
        assert!(lanes >= 0.7 && cost.launches == 2);
        mean += back / 7.0;
    }
    assert!(mean <= 0.05, "{mean}");
}
