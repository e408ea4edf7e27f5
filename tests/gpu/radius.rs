//! The kernels of the search at any radius.

use std::sync::Mutex;

use cellgraph_base::graph::Edge;
use cellgraph_base::{Alphabet, Error, Vectors};
use cellgraph_host::Engine;
use cellgraph_host::backend::{Algorithm, Device, Options, PairSearch};
use fastrand::Rng;

use crate::common::{self, pairs::Case};
use crate::{options, shapes};

fn found_by(engine: &Engine, search: &PairSearch<'_>) -> Vec<Edge> {
    let all = Mutex::new(Vec::new());
    let sink = |pairs: &[Edge]| {
        all.lock().unwrap().extend_from_slice(pairs);
        Ok(())
    };
    engine.pairs(search, "edges", &sink).unwrap();
    let mut all = all.into_inner().unwrap();
    all.sort_unstable();
    all
}

fn found(search: &PairSearch<'_>, options: Options) -> Vec<Edge> {
    found_by(&common::engine(options), search)
}

fn on_cpu(search: &PairSearch<'_>) -> Vec<Edge> {
    found(search, Options { device: Device::Cpu, ..Options::default() })
}

#[test]
fn every_shape_gives_the_pairs_of_the_definition() {
    let mut rng = Rng::with_seed(30);
    let algorithms = [Algorithm::Split, Algorithm::Naive, Algorithm::Split].into_iter().cycle();
    for (round, (shape, algorithm)) in
        shapes().into_iter().cycle().zip(algorithms).take(48).enumerate()
    {
        let case = Case::random(&mut rng, 150);
        assert_eq!(
            found(&case.search(), Options { algorithm, ..shape }),
            case.by_definition(),
            "round {round}"
        );
    }
}

#[test]
fn plans_give_the_cpus_pairs_on_skewed_dense_and_sparse_rows() {
    let (mut rng, mut planned) = (Rng::with_seed(31), 0);
    for round in 0..12 {
        let (case, engine) = (Case::random(&mut rng, 2500), common::engine(options()));
        assert!(found_by(&engine, &case.search()) == on_cpu(&case.search()), "round {round}");
        let kernels = engine.cost_by_kernel();
        planned += usize::from(kernels.is_empty() || kernels.contains_key("SamplePairs"));
    }
    assert!(planned >= 3, "{planned}");
}

/// Random rows of `stride` bytes, a fifth of them near copies.
fn hashes(count: usize, stride: usize) -> Vectors {
    let mut rng = Rng::with_seed(32);
    let mut bytes: Vec<u8> = (0..count * stride).map(|_| rng.u8(..)).collect();
    for row in (1..count).step_by(5) {
        bytes.copy_within((row - 1) * stride..row * stride, row * stride);
        (0..3).for_each(|_| bytes[row * stride + rng.usize(..stride)] ^= 1 << rng.u8(..8));
    }
    Vectors::new(bytes, 8 * stride, Alphabet::Bits).unwrap()
}

#[test]
fn a_wide_radius_is_probed_for_pairs_and_for_queries() {
    let all = hashes(30_000, 5);
    let (cells, queries) = all.bytes().split_at(5 * 20_000);
    let [cells, queries] =
        [cells, queries].map(|bytes| Vectors::new(bytes.to_vec(), 40, Alphabet::Bits).unwrap());
    for queries in [None, Some(&queries)] {
        let search = PairSearch { cells: &cells, queries, kinds: None, radius: 7 };
        let every = Options { device: Device::Cpu, algorithm: Algorithm::Naive, ..options() };
        let (expected, engine) = (found(&search, every), common::engine(options()));
        assert!(on_cpu(&search) == expected && found_by(&engine, &search) == expected);
        let kernels = engine.cost_by_kernel();
        assert!(kernels.is_empty() || kernels.contains_key("ProbeBuckets"));
    }
}

#[test]
fn large_classes_get_a_plan_of_their_own() {
    // Half of the rows are zero after their start, so they stay together on most blocks.
    let mut bytes = hashes(5000, 16).bytes().to_vec();
    bytes.chunks_mut(16).take(2500).for_each(|row| row[4..].fill(0));
    let cells = Vectors::new(bytes, 128, Alphabet::Bits).unwrap();
    let search = PairSearch { cells: &cells, queries: None, kinds: None, radius: 3 };
    let engine = common::engine(Options { device: Device::Emulator, ..Options::default() });
    assert!(found_by(&engine, &search) == on_cpu(&search));
    assert!(engine.cost_by_kernel()["SamplePairs"].launches > 1);
}

#[test]
fn rows_and_pairs_that_exceed_the_cap_go_through() {
    let mut rng = Rng::with_seed(33);
    for round in 0..16 {
        let case = Case::random(&mut rng, 200);
        let capped = Options { device_memory: Some(rng.u64(9000..20_000)), ..options() };
        assert_eq!(found(&case.search(), capped), case.by_definition(), "round {round}");
    }
    let (case, engine) = (
        Case::random(&mut rng, 200),
        common::engine(Options { device_memory: Some(100), ..options() }),
    );
    assert!(matches!(engine.pairs(&case.search(), "edges", &|_| Ok(())), Err(Error::Memory(_))));
}

#[test]
fn ten_times_the_hashes_cost_at_most_1_3_times_as_much_each() {
    let [small, large] = [4000, 40_000].map(|count| {
        let cells = hashes(count, 32);
        let search = PairSearch { cells: &cells, queries: None, kinds: None, radius: 4 };
        let engine = common::engine(Options { device: Device::Emulator, ..Options::default() });
        assert_eq!(found_by(&engine, &search).len(), count / 5);
        let cost = engine.cost().unwrap();
        println!("{count} hashes at radius 4: {cost:?}");
        cost.warp_instructions as f64 / count as f64
    });
    assert!(large <= 1.3 * small, "{small} for each row, then {large}");
}
