//! Each cell is labelled with the lowest cell that it is connected to.

use cellgraph_host::gpu::search;
use fastrand::Rng;

use super::graphs::{self, launch_shapes, plain_labels};

#[test]
fn labels_are_the_lowest_cells() {
    let mut rng = Rng::with_seed(4);
    let chain = graphs::grid(1, 3000);
    let mut cases = vec![graphs::shuffled(&mut rng, &chain), chain];
    cases.extend([graphs::graph(0, []), graphs::hypercube(9), graphs::two_hubs(2000)]);
    for cells in [1, 2, 31, 32, 33, 255, 256, 257, 3000] {
        cases.extend([0, cells / 2, 2 * cells].map(|edges| graphs::random(&mut rng, cells, edges)));
    }
    let expected: Vec<Vec<u32>> = cases.iter().map(plain_labels).collect();
    for gpu in launch_shapes() {
        for (graph, labels) in cases.iter().zip(&expected) {
            assert_eq!(&search::components(&gpu, graph, None).unwrap().labels, labels);
        }
    }
}
