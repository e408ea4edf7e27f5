//! The cases of the check. Each brings in as few new kernels as it can.

use std::fmt::Debug;
use std::sync::{Mutex, PoisonError};

use cellgraph_base::vectors::RowSource;
use cellgraph_kernels::primitives::probe::{ProbePrimitives, RESULTS};
use cellgraph_kernels::rows::Symbols;
use cellgraph_kernels::split::Span;
use fastrand::Rng;

use crate::backend::meter::Meter;
use crate::backend::{Backend, Built, Options, PairSearch, Sink, Source, Wanted};
use crate::cpu::{Cpu, Simd};
use crate::gpu::edges::{self, EdgeBuffer};
use crate::gpu::sampling::DeviceSampler;
use crate::gpu::{DeviceRows, DeviceTrie, Gpu, Sieve, radius, search};
use crate::search::Components;
use crate::{Alphabet, Error, Graph, Result, Vectors};

pub type Case = fn(&Gpu) -> Result<()>;

pub const ALL: &[(&str, Case)] = &[
    ("copies", copies),
    ("warp and block primitives", primitives),
    ("enumeration", |gpu| same(&gpu.enumerate(3000)?.download()?, &Vec::from_iter(0..3000))),
    ("scan of one tile", |gpu| scan(gpu, 3000)),
    ("scan of many tiles", |gpu| scan(gpu, 30_000)),
    ("gathering rows", gather),
    ("distinct rows", |gpu| distinct(gpu, false)),
    ("labels", |gpu| distinct(gpu, true)),
    ("order of one bucket", |gpu| order(gpu, 500)),
    ("order of many buckets", |gpu| order(gpu, 3000)),
    ("naive, with one edge", one_edge),
    ("naive, and the order of edges", |gpu| all_pairs(gpu, 0)),
    ("heuristic", |gpu| all_pairs(gpu, 3)),
    ("split", split),
    ("all pairs within a radius", |gpu| within_radius(gpu, 200, false)),
    ("a plan for a radius", |gpu| within_radius(gpu, 2500, true)),
    ("probing at a wide radius", wide_radius),
    ("dictionary", dictionary),
    ("tree", tree),
    ("components", components),
    ("shortest path", path),
];

/// Bytes in a row: one chunk, and three.
const STRIDES: [usize; 2] = [5, 40];

fn same<T: PartialEq + Debug>(found: &[T], expected: &[T]) -> Result<()> {
    let cause = match found.iter().zip(expected).position(|(found, expected)| found != expected) {
        Some(at) => format!("item {at} is {:?}, and {:?} on the CPU", found[at], expected[at]),
        None if found.len() == expected.len() => return Ok(()),
        None => format!("there are {} items, and {} on the CPU", found.len(), expected.len()),
    };
    Err(Error::Device(cause))
}

/// Rows with repeats and neighbours, and what the CPU makes of them.
fn related_rows(count: usize, stride: usize) -> Result<(Vectors, Built)> {
    let (mut rng, mut bytes) = (Rng::with_seed(count as u64), vec![0u8; stride]);
    for row in 1..count {
        let earlier = rng.usize(..row) * stride;
        bytes.extend_from_within(earlier..earlier + stride);
        for _ in 0..[0, 1, 1, 1, 3][rng.usize(..5)] {
            bytes[row * stride + rng.usize(..stride)] ^= 1 << rng.u8(..8);
        }
    }
    let rows = Vectors::new(bytes, 8 * stride, Alphabet::Bits)?;
    let built = build(&rows)?;
    Ok((rows, built))
}

fn cpu() -> Cpu {
    Cpu::new(&Options::default(), Simd::best())
}

fn build(rows: &Vectors) -> Result<Built> {
    cpu().build(Source::Vectors(rows), Wanted::ALL, &Meter::default())
}

fn upload(gpu: &Gpu, rows: &Vectors) -> Result<DeviceRows> {
    DeviceRows::upload(gpu, rows.bytes(), DeviceRows::bits_of(rows))
}

fn numbers(count: usize) -> Vec<u32> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(|_| rng.u32(..1000)).collect()
}

fn copies(gpu: &Gpu) -> Result<()> {
    // The first copy makes the pinned buffers so small that the last has several pieces.
    for values in [100, 100_000, 900_000].map(numbers) {
        same(&gpu.upload(&values)?.resized(values.len(), values.len())?.download()?, &values)?;
    }
    Ok(())
}

fn primitives(gpu: &Gpu) -> Result<()> {
    let values = numbers(gpu.block_size() as usize);
    let (on_device, lengths) = (gpu.upload(&values)?, gpu.zeroed(2)?);
    let results = gpu.allocate(values.len() * RESULTS as usize)?;
    let probe = ProbePrimitives {
        values: on_device.view(),
        blocks: 1,
        lengths: lengths.view_mut(),
        results: results.view_mut(),
    };
    gpu.launch_blocks(1, probe)?;
    for (thread, found) in results.download()?.chunks(RESULTS as usize).enumerate() {
        let expected = ProbePrimitives::expected(&values, thread);
        same(&found[..expected.len()], &expected)?;
    }
    same(&lengths.download()?, &[values.iter().map(|value| value % 2).sum(), values.iter().sum()])
}

fn scan(gpu: &Gpu, count: usize) -> Result<()> {
    let mut values = numbers(count);
    let (on_device, mut sum) = (gpu.upload(&values)?, 0);
    gpu.scan(&on_device)?;
    values.iter_mut().for_each(|value| (*value, sum) = (sum, sum + *value));
    same(&on_device.download()?, &values)
}

fn gather(gpu: &Gpu) -> Result<()> {
    let (rows, built) = related_rows(500, STRIDES[1])?;
    let cells = upload(gpu, &rows)?.gather(gpu, &gpu.upload(&built.first_rows)?, 0)?;
    same(&cells.download()?, built.graph.cells.bytes())
}

fn distinct(gpu: &Gpu, labels: bool) -> Result<()> {
    STRIDES.into_iter().try_for_each(|stride| {
        let (rows, mut built) = related_rows(3000, stride)?;
        let rows = upload(gpu, &rows)?;
        let sieve = Sieve::new(gpu, &rows, 0, Wanted { labels, ..Wanted::ALL })?;
        sieve.insert(0..rows.count())?;
        let found = sieve.finish()?;
        let mut kept = found.kept.download()?;
        if let Some(labels) = found.labels {
            let firsts = |labels: &[u32], firsts: &[u32]| {
                Vec::from_iter(labels.iter().map(|&label| firsts.get(label as usize).copied()))
            };
            same(&firsts(&labels.download()?, &kept), &firsts(&built.labels, &built.first_rows))?;
        }
        kept.sort_unstable();
        built.first_rows.sort_unstable();
        same(&kept, &built.first_rows)
    })
}

fn order(gpu: &Gpu, count: usize) -> Result<()> {
    STRIDES.into_iter().try_for_each(|stride| {
        let (rows, built) = related_rows(count, stride)?;
        let mut arrival = built.first_rows.clone();
        arrival.sort_unstable();
        let order = gpu.order_rows(&upload(gpu, &rows)?, &gpu.upload(&arrival)?)?;
        same(&order.download()?, &built.first_rows)
    })
}

/// Compares the edges that `search` finds among a graph's cells.
fn edges_of(
    gpu: &Gpu,
    graph: &Graph,
    search: impl Fn(&DeviceRows, &mut EdgeBuffer) -> Result<()>,
) -> Result<()> {
    let (cells, mut found) = (upload(gpu, &graph.cells)?, EdgeBuffer::new(gpu, 4000)?);
    search(&cells, &mut found)?;
    same(&found.into_sorted(cells.count())?, &graph.edges)
}

fn edges_of_related(
    gpu: &Gpu,
    count: usize,
    search: impl Fn(&DeviceRows, &mut EdgeBuffer) -> Result<()>,
) -> Result<()> {
    STRIDES
        .into_iter()
        .try_for_each(|stride| edges_of(gpu, &related_rows(count, stride)?.1.graph, &search))
}

fn one_edge(gpu: &Gpu) -> Result<()> {
    let graph = build(&Vectors::new(vec![0, 1, 6, 24], 8, Alphabet::Bits)?)?.graph;
    edges_of(gpu, &graph, |cells, found| {
        edges::compare_all_pairs(gpu, cells, Symbols::new(1), 0, found)
    })
}

fn all_pairs(gpu: &Gpu, pivots: usize) -> Result<()> {
    edges_of_related(gpu, 200, |cells, found| {
        edges::compare_all_pairs(gpu, cells, Symbols::new(1), pivots, found)
    })
}

fn split(gpu: &Gpu) -> Result<()> {
    let search = |cells: &DeviceRows, found: &mut EdgeBuffer| {
        edges::split(gpu, cells, Symbols::new(1), Span { low: 0, high: cells.bits() }, found)
    };
    edges_of_related(gpu, 3000, search)?;
    // The leaves of a star stay in large groups, which take several levels.
    let mut star = vec![0; 1025 * 128];
    (0..1024).for_each(|leaf| star[leaf * 128 + leaf / 8] = 1 << (leaf % 8));
    edges_of(gpu, &build(&Vectors::new(star, 1024, Alphabet::Bits)?)?.graph, search)
}

fn within_radius(gpu: &Gpu, count: usize, is_planned: bool) -> Result<()> {
    STRIDES.into_iter().try_for_each(|stride| {
        same_pairs(gpu, &related_rows(count, stride)?.1.graph.cells, 2, is_planned)
    })
}

fn wide_radius(gpu: &Gpu) -> Result<()> {
    let mut rng = Rng::with_seed(1);
    let cells =
        Vectors::new(Vec::from_iter((0..20_000 * 5).map(|_| rng.u8(..))), 40, Alphabet::Bits)?;
    same_pairs(gpu, &build(&cells)?.graph.cells, 7, true)
}

fn same_pairs(gpu: &Gpu, cells: &Vectors, radius: u32, is_planned: bool) -> Result<()> {
    let collect = |search: &dyn Fn(Sink<'_>) -> Result<()>| {
        let all = Mutex::new(Vec::new());
        search(&|pairs| {
            all.lock().unwrap_or_else(PoisonError::into_inner).extend_from_slice(pairs);
            Ok(())
        })?;
        let mut all = all.into_inner().unwrap_or_else(PoisonError::into_inner);
        all.sort_unstable();
        Ok::<_, Error>(all)
    };
    let search = PairSearch { cells, queries: None, kinds: None, radius };
    let found = collect(&|sink| radius::pairs(gpu, &search, is_planned, sink))?;
    same(&found, &collect(&|sink| cpu().pairs(&search, sink, "edges", &Meter::default()))?)
}

fn dictionary(gpu: &Gpu) -> Result<()> {
    let (rows, built) = related_rows(1000, STRIDES[1])?;
    let trie = DeviceTrie::build(gpu, &upload(gpu, &built.graph.cells)?, 8)?;
    same(&trie.look_up(&rows)?, &built.labels)
}

fn tree(gpu: &Gpu) -> Result<()> {
    edges_of_related(gpu, 200, |cells, found| {
        DeviceTrie::build(gpu, cells, 5)?.find_neighbours(cells, &Alphabet::Bits, found)
    })
}

fn components(gpu: &Gpu) -> Result<()> {
    let graph = related_rows(3000, STRIDES[0])?.1.graph;
    same(&search::components(gpu, &graph, None)?.labels, &Components::of(&graph)?.labels)
}

/// Across a cube, whose first and last levels are narrow and whose middle ones are wide.
fn path(gpu: &Gpu) -> Result<()> {
    let corners = (0..1u16 << 13).flat_map(u16::to_be_bytes).collect();
    let graph = build(&Vectors::new(corners, 16, Alphabet::Bits)?)?.graph;
    let (from, to) = (0x1aaa, 0x555);
    let found = search::shortest_path(gpu, &graph, None, None, from, to)?;
    same(&[found], &[crate::search::shortest_path(&graph, None, from, to)?])
}

pub fn sampling(gpu: &Gpu, source: &dyn RowSource) -> Result<()> {
    let rows = DeviceRows::allocate(gpu, source.count(), source.length() as u32)?;
    DeviceSampler::new(gpu, source)?.fill(rows.view_mut(0))?;
    same(&rows.download()?, &source.rows(0..source.count())?)
}
