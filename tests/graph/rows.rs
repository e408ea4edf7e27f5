//! Rows with groups, counts and unequal lengths, against the definition.

use std::collections::BTreeMap;

use cellgraph_base::Vectors;
use cellgraph_base::graph::ABSENT;
use cellgraph_base::vectors::{Groups, Queries};
use cellgraph_host::backend::{Algorithm, Device, Options, Source, Wanted};
use cellgraph_host::dictionary::Dictionary;
use cellgraph_host::neighbours::{self, Matches, Ties};
use fastrand::Rng;

use crate::{common, on_cpu};

/// A group and a word.
type Row = (String, String);

fn random_rows(rng: &mut Rng, count: usize, groups: u32, letters: &str) -> Vec<Row> {
    let letters: Vec<char> = letters.chars().collect();
    let row = |_| {
        let word = (0..rng.usize(2..6)).map(|_| letters[rng.usize(..letters.len())]).collect();
        (rng.u32(..groups).to_string(), word)
    };
    (0..count).map(row).collect()
}

fn vectors(rows: &[Row]) -> Vectors {
    let (values, words): (Vec<String>, Vec<&str>) =
        rows.iter().map(|(group, word)| (group.clone(), word.as_str())).unzip();
    let groups = Groups::new(vec!["gene".into()], &values, (0..rows.len() as u32).collect());
    Vectors::from_words(&words).unwrap().with_groups(Some(groups)).unwrap()
}

fn distance(a: &Row, b: &Row) -> Option<u32> {
    let differences = a.1.bytes().zip(b.1.bytes()).filter(|(a, b)| a != b);
    (a.0 == b.0 && a.1.len() == b.1.len()).then(|| differences.count() as u32)
}

fn edges(cells: &[Row], radius: u32) -> Vec<[u32; 2]> {
    let pairs = (0..cells.len()).flat_map(|u| (u + 1..cells.len()).map(move |v| [u, v]));
    let near =
        pairs.filter(|&[u, v]| distance(&cells[u], &cells[v]).is_some_and(|it| it <= radius));
    near.map(|pair| pair.map(|cell| cell as u32)).collect()
}

#[test]
fn every_backend_joins_only_rows_of_one_group_and_length() {
    let mut rng = Rng::with_seed(21);
    for (groups, letters) in [(3, "ACG"), (1, "AB"), (700, "A"), (2, "ACDEFGHIKLMNPQRSTVWY")] {
        let rows = random_rows(&mut rng, 500, groups, letters);
        let counts: Vec<u64> = rows.iter().map(|_| rng.u64(..9)).collect();
        let mut sums = BTreeMap::new();
        rows.iter()
            .zip(&counts)
            .for_each(|(row, count)| *sums.entry(row.clone()).or_insert(0) += count);
        let (cells, sums): (Vec<Row>, Vec<u64>) = sums.into_iter().unzip();
        let input = vectors(&rows).with_counts(Some(counts)).unwrap();
        for algorithm in [Algorithm::Naive, Algorithm::Heuristic, Algorithm::Tree, Algorithm::Split]
        {
            for device in [Device::Cpu, Device::Emulator] {
                let engine = common::engine(Options { device, ..on_cpu(algorithm) });
                let built =
                    neighbours::build(&engine, Source::Vectors(&input), Wanted::ALL).unwrap();
                assert_eq!(
                    built.graph.cells,
                    vectors(&cells).with_counts(Some(sums.clone())).unwrap()
                );
                assert_eq!(built.graph.edges, edges(&cells, 1), "{algorithm} on {device}");
                assert!(built.labels.iter().map(|&cell| &cells[cell as usize]).eq(&rows));
            }
        }
        for device in [Device::Cpu, Device::Emulator] {
            let engine = common::engine(Options { device, ..on_cpu(Algorithm::Split) });
            assert_eq!(neighbours::edges(&engine, &vectors(&cells), 2).unwrap(), edges(&cells, 2));
        }
    }
}

fn matches(cells: &[Row], queries: &[Row], radius: u32) -> Matches {
    let mut matches = Matches::default();
    for (query, asked) in (0..).zip(queries) {
        let pair =
            |(cell, row)| Some([query, cell, distance(asked, row).filter(|&it| it <= radius)?]);
        let pairs: Vec<[u32; 3]> = (0..).zip(cells).filter_map(pair).collect();
        let best = pairs.iter().min_by_key(|pair| pair[2]);
        matches.nearest.push(best.map_or(ABSENT, |pair| pair[1]));
        let as_near = pairs.iter().filter(|pair| pair[2] == best.unwrap()[2]).count() as u32;
        matches.nearness.extend((radius > 0).then(|| [best.map_or(u32::MAX, |it| it[2]), as_near]));
        matches.pair_count += pairs.len() as u64;
        matches.pairs.extend(pairs);
    }
    matches
}

#[test]
fn queries_may_have_other_letters_lengths_and_groups() {
    let mut rng = Rng::with_seed(22);
    let mut cells = random_rows(&mut rng, 300, 3, "ACG");
    cells.retain(|(_, word)| word.len() != 3);
    cells.sort();
    cells.dedup();
    let mut asked = random_rows(&mut rng, 400, 4, "AACCGGN");
    asked.push(("0".into(), "AAAAAAAAA".into()));
    let words = vectors(&cells);
    let queries = Queries::new(&vectors(&asked), &words).unwrap();
    for device in [Device::Cpu, Device::Emulator] {
        let engine = common::engine(Options { device, ..on_cpu(Algorithm::Split) });
        let trie = Dictionary::new(&engine, words.clone()).unwrap();
        assert_eq!(trie.matches(&engine, &queries, true).unwrap(), matches(&cells, &asked, 0));
        for radius in [1, 2, 9] {
            let found =
                neighbours::nearest(&engine, &words, &queries, radius, Ties::Lowest, true).unwrap();
            assert_eq!(found, matches(&cells, &asked, radius), "radius {radius}");
        }
    }
}
