//! The trie as a dictionary.

use cellgraph_base::graph::ABSENT;
use cellgraph_host::backend::{Algorithm, Options};
use cellgraph_host::dictionary::Dictionary;
use fastrand::Rng;

use crate::common::{self, oracle};
use crate::on_cpu;

#[test]
fn look_ups_agree_with_binary_search() {
    let mut rng = Rng::with_seed(8);
    for (count, length, symbols) in
        [(0, 4, 2), (1, 9, 2), (900, 100, 2), (900, 18, 4), (900, 5, 256)]
    {
        let queries = oracle::related_rows(&mut rng, 2 * count + 3, length, symbols);
        let mut words = queries[..count].to_vec();
        words.sort();
        words.dedup();
        let number = |query| words.binary_search(query).map_or(ABSENT, |cell| cell as u32);
        let expected: Vec<u32> = queries.iter().map(number).collect();
        for radix_bits in [1, 3, 8] {
            let engine = common::engine(Options { radix_bits, ..on_cpu(Algorithm::Split) });
            let dictionary =
                Dictionary::new(&engine, oracle::pack(&words, length, symbols)).unwrap();
            let found = dictionary.look_up(&engine, &oracle::pack(&queries, length, symbols), &[]);
            assert_eq!(found.unwrap(), expected, "r = {radix_bits}, {symbols} symbols");
        }
    }
}
