//! The trie as a dictionary: built in bulk, and asked in bulk.

use cellgraph_base::vectors::Queries;

use crate::backend::Index;
use crate::graph::ABSENT;
use crate::neighbours::{Matches, keyed, query_groups};
use crate::{Engine, Result, Vectors};

pub struct Dictionary {
    words: Vectors,
    index: Box<dyn Index>,
}

impl Dictionary {
    /// `words` are cells: sorted and distinct.
    pub fn new(engine: &Engine, words: Vectors) -> Result<Self> {
        let index = match words.groups() {
            Some(groups) => {
                engine.index(&engine.install(|| keyed(&words, groups, groups.of_rows(), 1))?)
            }
            None => engine.index(&words),
        }?;
        Ok(Self { index, words })
    }

    pub fn words(&self) -> &Vectors {
        &self.words
    }

    /// Each query's number, or [`ABSENT`]. Queries have the words' length and alphabet; `foreign`
    /// marks those that only stand in for a word with other letters.
    pub fn look_up(
        &self,
        engine: &Engine,
        queries: &Vectors,
        foreign: &[bool],
    ) -> Result<Vec<u32>> {
        if self.words.is_empty() || queries.is_empty() {
            return Ok(vec![ABSENT; queries.len()]);
        }
        let look_up = |rows: &Vectors| self.index.look_up(rows, engine.meter());
        let mut numbers = engine.install(|| {
            match self.words.groups().zip(query_groups(&self.words, queries)?) {
                Some((groups, asked)) => look_up(&keyed(queries, groups, &asked, 1)?),
                None => look_up(queries),
            }
        })?;
        for (number, _) in numbers.iter_mut().zip(foreign).filter(|&(_, &foreign)| foreign) {
            *number = ABSENT;
        }
        Ok(numbers)
    }

    /// The same answer as a search of radius 0.
    pub fn matches(
        &self,
        engine: &Engine,
        queries: &Queries,
        wants_pairs: bool,
    ) -> Result<Matches> {
        let nearest = self.look_up(engine, &queries.vectors, &queries.foreign)?;
        let found = || (0..).zip(&nearest).filter(|&(_, &cell)| cell != ABSENT);
        let pairs = found().take_while(|_| wants_pairs).map(|(query, &cell)| [query, cell, 0]);
        let (pair_count, pairs) = (found().count() as u64, pairs.collect());
        Ok(Matches { pair_count, pairs, nearness: Vec::new(), nearest })
    }
}
