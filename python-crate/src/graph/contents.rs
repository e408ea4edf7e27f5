//! What a graph holds, and what is worked out from that on demand. It knows no Python.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use cellgraph::{
    BuildOptions, Built, ClusterRule, Content, Dictionary, Engine, Error, Graph, Input, Matches,
    Outputs, ReadOptions, Result, SearchOptions, Ties, Vectors,
};

use crate::command_line::arguments::With;
use crate::command_line::report::Account;
use crate::reading::Source;
use crate::{call, shortage};

pub struct Contents {
    pub built: Built,
    /// Otherwise the edges are searched for whenever they are needed, and not kept.
    pub has_edges: bool,
    /// Whether it came from a file of cells, which knows no rows.
    pub was_saved: bool,
    pub account: Option<Account>,
    pub(super) dictionary: OnceLock<Dictionary>,
    pub(super) has_index: AtomicBool,
}

impl Contents {
    pub fn new(built: Built, has_edges: bool) -> Self {
        let (was_saved, account, dictionary, has_index) = Default::default();
        Self { built, has_edges, was_saved, account, dictionary, has_index }
    }

    pub fn of_saved(engine: &Engine, graph: Graph) -> Result<Self> {
        let built = engine.build(Input::Graph(graph), &BuildOptions::new().labels(true))?;
        Ok(Self { was_saved: true, ..Self::new(built, true) })
    }

    pub fn graph(&self) -> &Graph {
        &self.built.graph
    }

    pub fn cells(&self) -> &Vectors {
        self.built.graph.cells()
    }

    pub fn is_short(&self) -> bool {
        call::is_short(self.cells().len(), self.cells().length())
            && self.built.labels.len() <= call::FEW_BYTES
    }

    /// Whether an exact look-up takes time only for its queries.
    pub fn is_indexed(&self) -> bool {
        self.has_index.load(Relaxed)
    }

    /// Each position of each cell. A short sequence ends in zeros.
    pub fn values(&self) -> Result<Vec<u32>> {
        let cells = self.cells();
        let mut values = shortage::with_room(cells.len().saturating_mul(cells.length()))?;
        for cell in 0..cells.len() {
            values.extend(cells.values(cell));
            values.resize((cell + 1) * cells.length(), 0);
        }
        Ok(values)
    }

    /// Each cell as a line of text, where all are numbers.
    pub fn lines(&self) -> Result<Vec<u8>> {
        let cells = self.cells();
        let mut text = shortage::with_room(cells.len().saturating_mul(cells.length() / 3 + 4))?;
        (0..cells.len()).for_each(|cell| text.extend(cells.word(cell).bytes().chain([b'\n'])));
        Ok(text)
    }

    /// The values of each group, one group after another, and the group of each cell.
    pub fn groups(&self) -> Result<(Vec<String>, Vec<u32>)> {
        let (cells, mut table, mut count) = (self.cells(), Vec::new(), 0);
        let of_cell = shortage::collect((0..cells.len()).map(|cell| {
            if cell == 0 || cells.group(cell) != cells.group(cell - 1) {
                table.extend_from_slice(cells.group(cell).unwrap_or_default());
                count += 1;
            }
            count - 1
        }))?;
        Ok((table, of_cell))
    }

    pub fn counts(&self) -> Result<Vec<u64>> {
        match self.graph().counts() {
            Some(counts) => shortage::collect(counts.iter().copied()),
            None if self.built.labels.len() == self.built.rows => self.tally(&self.built.labels),
            None => {
                Err(Error::input("the graph has no counts, since it was built with labels=False"))
            }
        }
    }

    pub fn degrees(&self, engine: &Engine) -> Result<Vec<u32>> {
        match self.has_edges {
            true => self.tally(self.graph().edges().as_flattened()),
            false => Ok(self.again(engine, None, unlisted().degrees(true))?.degrees),
        }
    }

    /// How often each cell's number occurs. A skipped row has none.
    fn tally<T: Clone + From<u8> + std::ops::AddAssign>(&self, cells: &[u32]) -> Result<Vec<T>> {
        let mut counts = shortage::collect(std::iter::repeat_n(T::from(0), self.cells().len()))?;
        cells
            .iter()
            .filter(|&&cell| cell != u32::MAX)
            .for_each(|&cell| counts[cell as usize] += T::from(1));
        Ok(counts)
    }

    pub fn of_edges(&self, value: impl Fn(&Graph, [u32; 2]) -> u32) -> Result<Vec<u32>> {
        shortage::collect(self.graph().edges().iter().map(|&edge| value(self.graph(), edge)))
    }

    pub fn clusters(&self, engine: &Engine, rule: ClusterRule) -> Result<Vec<u32>> {
        let counts = (rule == ClusterRule::Directional).then(|| self.counts()).transpose()?;
        match self.has_edges {
            true => engine.clusters(self.graph(), rule, &counts.unwrap_or_default()),
            false => Ok(self.again(engine, counts, unlisted().clusters(rule))?.clusters),
        }
    }

    pub fn with_edges(&self, engine: &Engine) -> Result<Self> {
        // A saved graph has kept its list, unless it was given another radius.
        let mut built = match self.graph().edges().is_empty() {
            true => self.again(engine, None, BuildOptions::new())?,
            false => self.built.clone(),
        };
        built.labels = shortage::collect(self.built.labels.iter().copied())?;
        (built.rows, built.skipped) = (self.built.rows, self.built.skipped);
        Ok(Self { was_saved: self.was_saved, ..Self::new(built, true) })
    }

    /// A build with the cells as its rows.
    fn again(
        &self,
        engine: &Engine,
        counts: Option<Vec<u64>>,
        options: BuildOptions,
    ) -> Result<Built> {
        let cells = match counts {
            Some(counts) => self.cells().clone().with_counts(counts)?,
            None => self.cells().clone(),
        };
        engine.build(Input::Vectors(cells), &options.radius(self.graph().radius()).states(false))
    }

    pub fn search(
        &self,
        engine: &Engine,
        queries: Source,
        reading: &ReadOptions,
        options: SearchOptions,
        radius: u32,
        ties: Option<Ties>,
    ) -> Result<Matches> {
        let fresh = engine.dictionary_of(self.graph())?;
        let lacks_counts = radius > 0 && self.graph().counts().is_none() && !self.was_saved;
        let dictionary = match ties {
            Some(Ties::Count) if lacks_counts => {
                &engine.dictionary(&self.cells().clone().with_counts(self.counts()?)?)?
            }
            _ => self.dictionary.get_or_init(|| fresh),
        };
        let options = options.radius(radius).with(ties.filter(|_| radius > 0), SearchOptions::ties);
        let matches = match queries {
            Source::File(path) => dictionary.search_file(path, reading, &options),
            Source::Memory(table) => dictionary.search_rows(table.into_rows()?, reading, &options),
        }?;
        self.has_index.fetch_or(radius == 0, Relaxed);
        Ok(matches)
    }

    pub fn save(
        &self,
        engine: &Engine,
        files: &[(Content, PathBuf)],
        rule: ClusterRule,
    ) -> Result<()> {
        let mut outputs = Outputs::new();
        files.iter().try_for_each(|(content, path)| outputs.add(*content, path))?;
        let is_described = |(content, path): &(Content, PathBuf)| match content {
            Content::Graph => {
                !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("npz") || it == "mtx")
            }
            content => matches!(content, Content::Clusters | Content::Nodes),
        };
        let needs_counts =
            outputs.has(Content::Graph) && self.graph().counts().is_none() && !self.was_saved;
        if !needs_counts && !files.iter().any(is_described) {
            return outputs.save_build(&self.built);
        }
        let mut built = self.built.clone();
        if needs_counts {
            built.keep_counts()?;
        }
        // A network's nodes can do without counts.
        let counts = if outputs.has(Content::Nodes) || rule == ClusterRule::Directional {
            self.counts().map(Some)?
        } else {
            self.counts().ok()
        };
        if files.iter().any(is_described) {
            let options = outputs.build_options().edges(false).labels(false).clusters(rule);
            let has_counts = counts.is_some();
            let described = self.again(engine, counts, options)?;
            built.counts = if has_counts { described.counts } else { Vec::new() };
            built.degrees = described.degrees;
            (built.components, built.clusters) = (described.components, described.clusters);
        }
        outputs.save_build(&built)
    }
}

fn unlisted() -> BuildOptions {
    BuildOptions::new().edges(false)
}
