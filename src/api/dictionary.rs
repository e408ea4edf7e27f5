use std::fmt;

use cellgraph_host::dictionary;
use cellgraph_host::engine::{Source, Wanted};
use cellgraph_host::graph::ABSENT;

use crate::{Engine, Error, Result, Vectors};

/// A set of long words over a small alphabet, kept as a trie on its engine's device.
pub struct Dictionary {
    trie: dictionary::Dictionary,
    words: Vectors,
    engine: Engine,
}

impl Dictionary {
    pub(crate) fn new(engine: &Engine, vectors: &Vectors) -> Result<Self> {
        let words = engine.0.build(Source::Vectors(&vectors.0), Wanted::default())?.graph.cells;
        let trie = dictionary::Dictionary::new(&engine.0, words.clone())?;
        Ok(Self { trie, words: Vectors(words), engine: engine.clone() })
    }

    /// The distinct words in lexicographic order. A word's number is its index here.
    pub fn words(&self) -> &Vectors {
        &self.words
    }

    /// Each query's number, if it is a word here. Fails if the queries have another length.
    pub fn look_up(&self, queries: &Vectors) -> Result<Vec<Option<u32>>> {
        let (own, asked) = (self.words.length(), queries.length());
        if own != asked && !self.words.is_empty() && !queries.is_empty() {
            let cause = format!("the queries have {asked} positions, and the words {own}");
            return Err(Error::input(cause));
        }
        let (queries, foreign) = queries.0.in_alphabet(self.words.0.alphabet())?;
        let numbers = self.trie.look_up(&self.engine.0, &queries, &foreign)?;
        Ok(numbers.into_iter().map(|number| (number != ABSENT).then_some(number)).collect())
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Dictionary").field("words", &self.words).finish_non_exhaustive()
    }
}
