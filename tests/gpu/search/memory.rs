//! Under a cap on device memory the answer is right, or the cap is named.

use cellgraph_base::Error;
use cellgraph_host::backend::Options;
use cellgraph_host::gpu::search;
use fastrand::Rng;

use super::graphs::{self, gpu, plain_labels, plain_path};

#[test]
fn every_cap_gives_the_answer_or_a_message() {
    let graph = graphs::random(&mut Rng::with_seed(5), 1000, 4000);
    let open: Vec<bool> = (0..1000).map(|cell| cell % 7 != 3).collect();
    let (labels, path) = (plain_labels(&graph), plain_path(&graph, Some(&open), 0, 999));
    let names_the_cap =
        |error| matches!(error, Error::Memory(message) if message.contains("--device-memory"));
    // The edges alone are 32 KiB.
    for cap in [1, 4, 8, 16, 32, 48, 64, 128].map(|kibibytes| kibibytes << 10) {
        let gpu = gpu(Options { device_memory: Some(cap), ..Options::default() });
        match search::components(&gpu, &graph, None) {
            Ok(components) => assert_eq!(components.labels, labels),
            Err(error) => assert!(cap < 8 << 10 && names_the_cap(error)),
        }
        match search::shortest_path(&gpu, &graph, None, Some(&open), 0, 999) {
            Ok(found) => assert_eq!(found, path),
            Err(error) => assert!(cap < 48 << 10 && names_the_cap(error)),
        }
        assert_eq!(gpu.room().unwrap() as u64, cap, "memory was not given back");
    }
}
