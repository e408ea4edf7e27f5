use std::fmt;
use std::path::Path;

use cellgraph_base::graph::ABSENT;
use cellgraph_base::vectors::Queries;
use cellgraph_formats::vectors::read_queries;
use cellgraph_host::dictionary;

use super::{Engine, Error, ReadOptions, Result, Vectors};

/// A set of long words over a small alphabet, kept as a trie on its engine's device.
pub struct Dictionary {
    trie: dictionary::Dictionary,
    words: Vectors,
    engine: Engine,
}

impl Dictionary {
    pub(super) fn new(engine: &Engine, words: Vectors) -> Result<Self> {
        let trie = dictionary::Dictionary::new(&engine.0, words.0.clone())?;
        Ok(Self { trie, words, engine: engine.clone() })
    }

    /// The distinct words in lexicographic order. A word's number is its index here.
    pub fn words(&self) -> &Vectors {
        &self.words
    }

    /// Each query's number, if it is a word here. Fails if the queries have another length.
    pub fn look_up(&self, queries: &Vectors) -> Result<Vec<Option<u32>>> {
        let (own, asked) = (self.words.length(), queries.length());
        let is_even = |vectors: &Vectors| !vectors.is_empty() && !vectors.0.is_ragged();
        if own != asked && is_even(&self.words) && is_even(queries) {
            let cause = format!("the queries have {asked} positions, and the words {own}");
            return Err(Error::input(cause));
        }
        let queries = Queries::new(&queries.0, &self.words.0)?;
        self.numbers(&queries.vectors, &queries.foreign)
    }

    /// As [`Self::look_up`], for a file of queries, which is read in the alphabet of the words.
    pub fn look_up_file(
        &self,
        path: impl AsRef<Path>,
        options: &ReadOptions,
    ) -> Result<Vec<Option<u32>>> {
        let read = || read_queries(path.as_ref(), &options.0, &self.words.0);
        let queries = self.engine.time("read", read)?;
        self.numbers(&queries.vectors, &queries.foreign)
    }

    fn numbers(
        &self,
        queries: &cellgraph_base::Vectors,
        foreign: &[bool],
    ) -> Result<Vec<Option<u32>>> {
        let numbers = self.trie.look_up(&self.engine.0, queries, foreign)?;
        Ok(numbers.into_iter().map(|number| (number != ABSENT).then_some(number)).collect())
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Dictionary").field("words", &self.words).finish_non_exhaustive()
    }
}
