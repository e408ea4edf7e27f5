//! The work of a launch has a bound, which changes no result.

use cellgraph_base::vectors::{RowSource, Sampler};
use cellgraph_base::{Alphabet, Vectors};
use cellgraph_host::gpu::DeviceRows;
use cellgraph_host::gpu::edges::{EdgeBuffer, compare_all_pairs};
use cellgraph_host::gpu::sampling::DeviceSampler;
use cellgraph_kernels::rows::Symbols;
use cellgraph_scene::sampling::Sampling;

use crate::{build_on_cpu, open, options, random_lines, upload};

#[test]
fn heavy_work_is_cut_into_launches() {
    let (gpu, scene) = (open(&options()).with_launch_work(20_000), random_lines(40));
    for sampler in [Sampler::Uniform, Sampler::Lines] {
        let source = Sampling::random(&scene, sampler, 2000, 1).unwrap();
        let rows = DeviceRows::allocate(&gpu, 2000, 40).unwrap();
        DeviceSampler::new(&gpu, &source).unwrap().fill(rows.view_mut(0)).unwrap();
        assert!(rows.download().unwrap() == source.rows(0..2000).unwrap());
    }
    let graph = build_on_cpu(
        &Vectors::new((0..512u16).flat_map(u16::to_be_bytes).collect(), 16, Alphabet::Bits)
            .unwrap(),
    )
    .graph;
    let mut found = EdgeBuffer::new(&gpu, 4000).unwrap();
    compare_all_pairs(&gpu, &upload(&gpu, &graph.cells), Symbols::new(1), 0, &mut found).unwrap();
    assert_eq!(found.into_sorted(512).unwrap(), graph.edges);
    // Each has this much work in all: samples by bits by weights, crossings by slots, and pairs.
    for (kernel, work) in [
        ("ClassifyPoints3", 2 * 2000 * 40 * 3),
        ("RankCrossings", 2000 * 41),
        ("CompareAllPairs", 512 * 511 / 2),
    ] {
        let costs = gpu.device().cost_by_kernel();
        assert!(costs.is_none_or(|costs| costs[kernel].launches >= work / 20_000), "{kernel}");
    }
}
