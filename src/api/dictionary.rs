use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use cellgraph_base::graph::ABSENT;
use cellgraph_base::vectors::Queries;
use cellgraph_formats::vectors::read_queries;
use cellgraph_host::{dictionary, neighbours};

use super::{Engine, Error, ReadOptions, Result, Rows, Vectors};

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
    /// For each query the number of its nearest word within the radius, the lowest on a tie.
    pub nearest: Vec<Option<u32>>,
    /// The number of queries that have more than one nearest word.
    pub ties: usize,
    /// The number of pairs of a query and a word within the radius.
    pub pair_count: u64,
    /// Each of those as `[query, word, distance]`, sorted, if that was asked for.
    pub pairs: Vec<[u32; 3]>,
}

impl Dictionary {
    pub(super) fn new(engine: &Engine, words: Vectors) -> Self {
        Self { trie: OnceLock::new(), words, engine: engine.clone() }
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
        self.answer(&Queries::new(&queries.0, &self.words.0)?, options)
    }

    /// As [`Self::search`], for a file of queries, which is read in the alphabet of the words.
    pub fn search_file(
        &self,
        path: impl AsRef<Path>,
        reading: &ReadOptions,
        options: &SearchOptions,
    ) -> Result<Matches> {
        let read = || read_queries(path.as_ref(), &reading.0, &self.words.0);
        let queries = self.engine.time("read", read)?;
        self.answer(&queries, options)
    }

    /// As [`Self::search_file`], for an array or lines in memory.
    pub fn search_rows(
        &self,
        rows: Rows,
        reading: &ReadOptions,
        options: &SearchOptions,
    ) -> Result<Matches> {
        let queries =
            self.engine.time("read", || rows.0.into_queries(&reading.0, &self.words.0))?;
        self.answer(&queries, options)
    }

    fn answer(&self, queries: &Queries, options: &SearchOptions) -> Result<Matches> {
        let found = match options.radius {
            0 => self.trie()?.matches(&self.engine.0, queries, options.pairs),
            radius => {
                neighbours::nearest(&self.engine.0, &self.words.0, queries, radius, options.pairs)
            }
        }?;
        let nearest = found.nearest.into_iter().map(|word| (word != ABSENT).then_some(word));
        let neighbours::Matches { ties, pair_count, pairs, .. } = found;
        Ok(Matches { nearest: nearest.collect(), ties, pair_count, pairs })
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
