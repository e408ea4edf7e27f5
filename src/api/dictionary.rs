use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use cellgraph_base::graph::ABSENT;
use cellgraph_base::progress::warn;
use cellgraph_base::vectors::{Queries, with_gaps};
use cellgraph_formats::vectors::read_queries;
use cellgraph_host::{dictionary, neighbours};

use super::{
    BuildOptions, Built, Engine, Error, Graph, Input, ReadOptions, Result, Rows, Table, Ties,
    Vectors,
};

/// A set of long words over a small alphabet, searched on its engine's device.
///
/// ```
/// use cellgraph::{Engine, Vectors};
///
/// let dictionary = Engine::new()?.dictionary(&Vectors::from_words(["dog", "cat"])?)?;
/// assert_eq!(dictionary.look_up(&Vectors::from_words(["dog", "cog"])?)?, [Some(1), None]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
pub struct Dictionary {
    /// Made for the first exact look-up; a search within a radius has no use for it.
    trie: OnceLock<dictionary::Dictionary>,
    words: Vectors,
    /// The rows that the words were made of, and the word of each.
    rows: Option<(Table, Arc<Vec<u32>>)>,
    engine: Engine,
}

/// What [`Dictionary::search`] looks for.
///
/// ```
/// use cellgraph::{Engine, SearchOptions, Vectors};
///
/// let dictionary = Engine::new()?.dictionary(&Vectors::from_words(["cat", "dog"])?)?;
/// let options = SearchOptions::new().radius(2).pairs(true);
/// let matches = dictionary.search(&Vectors::from_words(["cog"])?, &options)?;
/// assert_eq!(matches.pairs, [[0, 0, 2], [0, 1, 1]]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SearchOptions {
    radius: u32,
    pairs: bool,
    ties: Option<Ties>,
}

impl SearchOptions {
    /// Equal words only.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most positions in which a word may differ from a query. A letter that no word has, such
    /// as the `N` of a read, is one difference.
    pub fn radius(self, radius: u32) -> Self {
        Self { radius, ..self }
    }

    /// Which of several equally near words a query gets. By default [`Ties::Count`] if the words
    /// were given counts, and else [`Ties::Lowest`].
    pub fn ties(self, ties: Ties) -> Self {
        Self { ties: Some(ties), ..self }
    }

    /// Whether to list all the words within the radius, beside the nearest.
    pub fn pairs(self, pairs: bool) -> Self {
        Self { pairs, ..self }
    }
}

/// The outcome of [`Dictionary::search`].
///
/// ```
/// use cellgraph::{Engine, SearchOptions, Vectors};
///
/// let dictionary = Engine::new()?.dictionary(&Vectors::from_words(["cat", "cut"])?)?;
/// let queries = Vectors::from_words(["cot"])?;
/// let matches = dictionary.search(&queries, &SearchOptions::new().radius(1))?;
/// assert_eq!((matches.nearest[0], matches.ties), (Some(0), 1));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Matches {
    /// For each query the number of its nearest word within the radius.
    pub nearest: Vec<Option<u32>>,
    /// The number of queries that have more than one nearest word.
    pub ties: usize,
    /// The number of pairs of a query and a word within the radius.
    pub pair_count: u64,
    /// Each of those as `[query, word, distance]`, sorted, if that was asked for.
    pub pairs: Vec<[u32; 3]>,
    /// The queries with all their columns, under [`ReadOptions::table`].
    pub table: Option<Table>,
    /// Each query's least distance and the number of words there. Empty at radius 0.
    nearness: Vec<[u32; 2]>,
    pub(super) words: Vectors,
    pub(super) rows: Option<(Table, Arc<Vec<u32>>)>,
}

impl Matches {
    /// The distance of a query's nearest words, if any is within the radius, and the number of
    /// those beyond the first.
    ///
    /// # Panics
    ///
    /// If there is no such query.
    pub fn nearness(&self, query: usize) -> (Option<u32>, u32) {
        match self.nearness.get(query) {
            Some(&[distance, words]) => ((words > 0).then_some(distance), words.saturating_sub(1)),
            None => (self.nearest[query].map(|_| 0), 0),
        }
    }
}

impl Engine {
    /// A dictionary of the distinct vectors, numbered as their cells would be.
    pub fn dictionary(&self, vectors: &Vectors) -> Result<Dictionary> {
        let options = BuildOptions::new().edges(false).labels(vectors.1.is_some());
        let built = self.build(Input::Vectors(vectors.clone()), &options)?;
        Ok(self.dictionary_of(&built.graph)?.with_rows(built))
    }

    /// A dictionary of a graph's cells.
    pub fn dictionary_of(&self, graph: &Graph) -> Result<Dictionary> {
        Ok(Dictionary {
            trie: OnceLock::new(),
            words: graph.cells().clone(),
            rows: None,
            engine: self.clone(),
        })
    }
}

impl Dictionary {
    /// Takes the table and the labels of the build that gave the words. The table of a search then
    /// has the other columns of each match.
    #[must_use]
    pub fn with_rows(self, built: Built) -> Self {
        Self { rows: built.table.map(|table| (table, Arc::new(built.labels))), ..self }
    }

    /// The distinct words, by group and then in lexicographic order. A word's number is its index.
    pub fn words(&self) -> &Vectors {
        &self.words
    }

    /// Each query's number, if it is a word here. Fails if all the words have one length, and all
    /// the queries another.
    pub fn look_up(&self, queries: &Vectors) -> Result<Vec<Option<u32>>> {
        Ok(self.search(queries, &SearchOptions::new())?.nearest)
    }

    /// As [`Self::look_up`], within a radius. A query meets only words of its group and length.
    ///
    /// ```
    /// use cellgraph::{Engine, SearchOptions, Vectors};
    ///
    /// let whitelist = Engine::new()?.dictionary(&Vectors::from_words(["ACGT", "TTGA"])?)?;
    /// let reads = Vectors::from_words(["ACGN", "TTGA", "GGGG"])?;
    /// let matches = whitelist.search(&reads, &SearchOptions::new().radius(1))?;
    /// assert_eq!(matches.nearest, [Some(0), Some(1), None]);
    /// # Ok::<(), cellgraph::Error>(())
    /// ```
    pub fn search(&self, queries: &Vectors, options: &SearchOptions) -> Result<Matches> {
        let (own, asked) = (self.words.length(), queries.length());
        let is_even = |vectors: &Vectors| !vectors.is_empty() && !vectors.0.is_ragged();
        if own != asked && is_even(&self.words) && is_even(queries) {
            let cause = format!("the queries have {asked} positions, and the words {own}");
            return Err(Error::input(cause));
        }
        self.answer(&Queries::new(&queries.0, &self.words.0)?, queries.1.clone(), options)
    }

    /// As [`Self::search`], for a file of queries, which is read in the alphabet of the words.
    pub fn search_file(
        &self,
        path: impl AsRef<Path>,
        reading: &ReadOptions,
        options: &SearchOptions,
    ) -> Result<Matches> {
        let read = || read_queries(path.as_ref(), &reading.0, &self.words.0);
        let (queries, sheet) = self.engine.time("read", read)?;
        self.answer(&queries, sheet.map(Table::new), options)
    }

    /// As [`Self::search_file`], for an array or lines in memory.
    pub fn search_rows(
        &self,
        rows: Rows,
        reading: &ReadOptions,
        options: &SearchOptions,
    ) -> Result<Matches> {
        let (queries, sheet) =
            self.engine.time("read", || rows.0.into_queries(&reading.0, &self.words.0))?;
        self.answer(&queries, sheet.map(Table::new), options)
    }

    fn answer(
        &self,
        queries: &Queries,
        table: Option<Table>,
        options: &SearchOptions,
    ) -> Result<Matches> {
        let (words, skipped) = (&self.words.0, queries.vectors.skipped());
        let usual = if words.given_counts().is_some() { Ties::Count } else { Ties::Lowest };
        let ties = options.ties.unwrap_or(usual);
        if ties == Ties::Count && words.counts().is_none() {
            warn("the graph has no counts, so the lowest cell wins a tie");
        }
        let neighbours::Matches { nearest, mut nearness, pair_count, mut pairs } =
            match options.radius {
                0 => self.trie()?.matches(&self.engine.0, queries, options.pairs),
                radius => {
                    neighbours::nearest(&self.engine.0, words, queries, radius, ties, options.pairs)
                }
            }?;
        // Queries that were skipped keep their numbers.
        let mut passed = 0;
        for [query, ..] in pairs.iter_mut().take_while(|_| !skipped.is_empty()) {
            while skipped.get(passed).is_some_and(|&row| row <= *query + passed as u32) {
                passed += 1;
            }
            *query += passed as u32;
        }
        if !nearness.is_empty() {
            nearness = with_gaps(nearness, skipped, [0; 2])?;
        }
        let nearest = nearest.into_iter().map(|word| (word != ABSENT).then_some(word));
        Ok(Matches {
            nearest: with_gaps(nearest.collect(), skipped, None)?,
            ties: nearness.iter().filter(|[_, words]| *words > 1).count(),
            words: self.words.clone(),
            rows: self.rows.clone(),
            pair_count,
            pairs,
            table,
            nearness,
        })
    }

    fn trie(&self) -> Result<&dictionary::Dictionary> {
        if let Some(trie) = self.trie.get() {
            return Ok(trie);
        }
        let trie = dictionary::Dictionary::new(&self.engine.0, self.words.0.clone())?;
        Ok(self.trie.get_or_init(|| trie))
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Dictionary").field("words", &self.words).finish_non_exhaustive()
    }
}
