//! The class behind `cellgraph.Graph`. Its methods only choose where `contents` does the work.

mod contents;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use cellgraph::{BuildOptions, Content, Input, Result, SearchOptions, Symbols, Vectors};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{self, Array, Loan};
use crate::command_line::arguments::With;
use crate::command_line::commands::build::RULES;
use crate::command_line::commands::lookup::TIES;
use crate::command_line::report::Account;
use crate::engine::{Engine, one_of};
use crate::reading::{Kept, Reading, Source, columns_of};
use crate::scene::{Sampling, Scene, StateSource};
use crate::{call, messages, shortage};
pub use contents::Contents;

const CONTENTS: [(&str, Content); 6] = [
    ("path", Content::Graph),
    ("cells", Content::Cells),
    ("edges", Content::Edges),
    ("labels", Content::Labels),
    ("clusters", Content::Clusters),
    ("nodes", Content::Nodes),
];

#[pyclass(frozen, module = "cellgraph._native")]
pub struct Graph(pub Arc<Contents>);

/// What a build is to work out.
#[derive(FromPyObject)]
struct Wanted {
    radius: Option<u32>,
    edges: bool,
    labels: bool,
}

impl Wanted {
    fn options(&self) -> BuildOptions {
        let options = BuildOptions::new().edges(self.edges).labels(self.labels);
        options.with(self.radius, BuildOptions::radius)
    }
}

/// What a search is to find.
#[derive(FromPyObject)]
struct Search {
    radius: u32,
    ties: Option<String>,
    pairs: bool,
    nearness: bool,
}

/// Each query's nearest cell, the pairs, the number of ties, each query's distance (or -1) with its
/// own number of ties, and the queries' columns.
type Found<'py> = (Array<'py, i64>, Array<'py, u32>, usize, Array<'py, i64>, Kept);

impl From<Contents> for Graph {
    fn from(contents: Contents) -> Self {
        Self(Arc::new(contents))
    }
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn of_vectors(
        py: Python<'_>,
        engine: &Engine,
        source: Source,
        reading: Reading,
        counts: Option<Loan<u64>>,
        wanted: Wanted,
    ) -> PyResult<(Self, Kept)> {
        let (is_short, loan) = (source.is_short(reading.bits.unwrap_or(0) / 8), source.loan());
        let reading = reading.options();
        let read = move || {
            let input = match source {
                Source::File(path) => Input::read(path, &reading)?,
                Source::Memory(table) => {
                    Input::Vectors(Vectors::from_rows(table.into_rows()?, &reading)?)
                }
            };
            let Some(counts) = counts else { return Ok(input) };
            let vectors = match input {
                Input::Vectors(vectors) => vectors,
                _ => return Err(cellgraph::Error::input("a saved graph takes no counts")),
            };
            vectors.with_counts(shortage::collect(counts.iter().copied())?).map(Input::Vectors)
        };
        let (contents, kept) = engine.run(py, is_short, move |engine| {
            let started = Instant::now();
            let input = engine.time("read", read)?;
            let was_saved = matches!(input, Input::Graph(_));
            // The labels give the counts, once those are needed.
            let keeps_counts = !wanted.labels && wanted.radius.is_some_and(|radius| radius != 1);
            let mut built = engine.build(input, &wanted.options().states(keeps_counts))?;
            let (kept, account) =
                (columns_of(built.table.take())?, Some(Account::close(engine, started)));
            Ok((Contents { account, was_saved, ..Contents::new(built, wanted.edges) }, kept))
        })?;
        loan.into_iter().for_each(Loan::end);
        Ok((contents.into(), kept))
    }

    #[staticmethod]
    fn of_scene(
        py: Python<'_>,
        engine: &Engine,
        scene: &Scene,
        sampling: Sampling,
        wanted: Wanted,
    ) -> PyResult<Self> {
        let scene = scene.0.clone();
        engine.run(py, false, move |engine| {
            let (started, seed) = (Instant::now(), sampling.seed);
            let options = wanted.options().edges(true).seed(seed);
            let options = options.coverage(sampling.coverage(&scene)?);
            let built = engine.build(Input::Scene(scene), &options)?;
            let account = Some(Account::close(engine, started));
            Ok(Contents { account, ..Contents::new(built, true) }.into())
        })
    }

    #[staticmethod]
    fn open(py: Python<'_>, engine: &Engine, path: PathBuf) -> PyResult<Self> {
        engine.run(py, false, |engine| {
            Ok(Contents::of_saved(engine, cellgraph::Graph::open(path)?)?.into())
        })
    }

    /// The reverse of [`Self::to_bytes`] and the getters of these names.
    #[staticmethod]
    fn restore(
        py: Python<'_>,
        engine: &Engine,
        saved: Loan<u8>,
        labels: Loan<u32>,
        rows: usize,
        has_edges: bool,
        was_saved: bool,
    ) -> PyResult<Self> {
        engine.run(py, call::is_short(labels.len(), 0) && saved.len() < 1 << 14, move |engine| {
            let mut built =
                Contents::of_saved(engine, cellgraph::Graph::from_bytes(&saved)?)?.built;
            (built.labels, built.rows) = (shortage::collect(labels.iter().copied())?, rows);
            Ok(Contents { was_saved, ..Contents::new(built, has_edges) }.into())
        })
    }

    fn to_bytes<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Array<'py, u8>> {
        self.list(py, engine, |contents, _| contents.graph().to_bytes())
    }

    fn __len__(&self) -> usize {
        self.0.cells().len()
    }

    #[getter]
    fn rows(&self) -> usize {
        self.0.built.rows
    }

    #[getter]
    fn length(&self) -> usize {
        self.0.cells().length()
    }

    #[getter]
    fn radius(&self) -> u32 {
        self.0.graph().radius()
    }

    #[getter]
    fn symbols(&self) -> &'static str {
        match self.0.cells().symbols() {
            Symbols::Bits => "bits",
            Symbols::Letters => "letters",
            _ => "numbers",
        }
    }

    #[getter]
    fn are_numbers(&self) -> bool {
        self.0.cells().are_numbers()
    }

    #[getter]
    fn has_edges(&self) -> bool {
        self.0.has_edges
    }

    #[getter]
    fn was_saved(&self) -> bool {
        self.0.was_saved
    }

    #[getter]
    fn keeps_counts(&self) -> bool {
        self.0.graph().counts().is_some()
    }

    #[getter]
    fn is_complete(&self) -> bool {
        self.0.graph().is_complete()
    }

    #[getter]
    fn constraints(&self) -> Option<&[String]> {
        self.0.graph().constraints()
    }

    #[getter]
    fn group_columns(&self) -> Option<&[String]> {
        self.0.cells().group_columns()
    }

    #[getter]
    fn account(&self) -> String {
        messages::json(&self.0.account)
    }

    /// So many cells as text, each cut to so many characters.
    fn first_words(&self, count: usize, most: usize) -> Vec<String> {
        let cells = self.0.cells();
        let cut = |word: String| match word.char_indices().nth(most) {
            Some((end, _)) => format!("{}…", &word[..end]),
            None => word,
        };
        (0..count.min(cells.len())).map(|cell| cut(cells.word(cell))).collect()
    }

    fn packed<'py>(this: &Bound<'py, Self>) -> Array<'py, u8> {
        Self::view(this, |contents| contents.cells().packed().unwrap_or_default())
    }

    fn edges<'py>(this: &Bound<'py, Self>) -> Array<'py, u32> {
        Self::view(this, |contents| contents.graph().edges().as_flattened())
    }

    fn labels<'py>(this: &Bound<'py, Self>) -> Array<'py, u32> {
        Self::view(this, |contents| &contents.built.labels)
    }

    fn witnesses<'py>(this: &Bound<'py, Self>) -> Array<'py, f64> {
        Self::view(this, |contents| contents.graph().states().unwrap_or_default())
    }

    fn lines<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Array<'py, u8>> {
        self.list(py, engine, |contents, _| contents.lines())
    }

    fn values<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Array<'py, u32>> {
        self.list(py, engine, |contents, _| contents.values())
    }

    fn counts<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Array<'py, u64>> {
        self.list(py, engine, |contents, _| contents.counts())
    }

    fn degrees<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Array<'py, u32>> {
        self.list(py, engine, Contents::degrees)
    }

    fn distances<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Array<'py, u32>> {
        self.list(py, engine, |contents, _| contents.of_edges(cellgraph::Graph::distance))
    }

    fn positions<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Array<'py, u32>> {
        self.list(py, engine, |contents, _| contents.of_edges(|it, edge| it.position(edge) as u32))
    }

    fn clusters<'py>(
        &self,
        py: Python<'py>,
        engine: &Engine,
        rule: &str,
    ) -> PyResult<Array<'py, u32>> {
        let rule = one_of("the rule", &RULES, rule)?;
        self.list(py, engine, move |contents, engine| contents.clusters(engine, rule))
    }

    fn groups<'py>(
        &self,
        py: Python<'py>,
        engine: &Engine,
    ) -> PyResult<(Vec<String>, Array<'py, u32>)> {
        let (table, of_cell) = self.run(py, engine, |contents, _| contents.groups())?;
        Ok((table, of_cell.into_pyarray(py)))
    }

    fn with_edges(&self, py: Python<'_>, engine: &Engine) -> PyResult<Self> {
        self.run(py, engine, |contents, engine| Ok(contents.with_edges(engine)?.into()))
    }

    fn find(
        &self,
        py: Python<'_>,
        engine: &Engine,
        text: String,
        reading: Reading,
    ) -> PyResult<Vec<u32>> {
        let reading = reading.options();
        self.run(py, engine, move |contents, _| contents.graph().find_all_as_read(&text, &reading))
    }

    fn route<'py>(
        &self,
        py: Python<'py>,
        engine: &Engine,
        a: Vec<u32>,
        b: Vec<u32>,
    ) -> PyResult<Array<'py, u32>> {
        self.list(py, engine, move |contents, engine| {
            Ok(engine.route_between(contents.graph(), &a, &b)?.unwrap_or_default())
        })
    }

    fn search<'py>(
        &self,
        py: Python<'py>,
        engine: &Engine,
        source: Source,
        reading: Reading,
        search: Search,
    ) -> PyResult<Found<'py>> {
        let Search { radius, ties, pairs, nearness } = search;
        let ties = ties.map(|name| one_of("ties", &TIES, &name)).transpose()?;
        let (contents, loan) = (Arc::clone(&self.0), source.loan());
        let is_short = source.is_short(self.length())
            && (contents.is_short() || radius == 0 && contents.is_indexed());
        let (reading, options) = (reading.options(), SearchOptions::new().pairs(pairs));
        let (nearest, nearness, kept, matches) = engine.run(py, is_short, move |engine| {
            let mut matches = contents.search(engine, source, &reading, options, radius, ties)?;
            let of_query = |query| {
                let (distance, ties) = matches.nearness(query);
                [distance.map_or(-1, i64::from), ties.into()]
            };
            let nearness = shortage::collect(
                (0..if nearness { matches.nearest.len() } else { 0 }).map(of_query),
            )?;
            Ok((signed(&matches.nearest)?, nearness, columns_of(matches.table.take())?, matches))
        })?;
        loan.into_iter().for_each(Loan::end);
        let (pairs, nearness) = (matches.pairs.into_flattened(), nearness.into_flattened());
        Ok((
            nearest.into_pyarray(py),
            pairs.into_pyarray(py),
            matches.ties,
            nearness.into_pyarray(py),
            kept,
        ))
    }

    fn locate<'py>(
        &self,
        py: Python<'py>,
        engine: &Engine,
        scene: &Scene,
        states: StateSource,
    ) -> PyResult<Array<'py, i64>> {
        let (contents, scene) = (Arc::clone(&self.0), scene.0.clone());
        let cells = engine.run(py, false, move |engine| {
            signed(&engine.locate(contents.graph(), &scene, &states.read(&scene)?)?)
        })?;
        Ok(cells.into_pyarray(py))
    }

    fn save(
        &self,
        py: Python<'_>,
        engine: &Engine,
        files: Vec<(String, PathBuf)>,
        rule: &str,
    ) -> PyResult<()> {
        let rule = one_of("cluster_by", &RULES, rule)?;
        let file = |(name, path): (String, _)| Ok((one_of("a file", &CONTENTS, &name)?, path));
        let files = files.into_iter().map(file).collect::<PyResult<Vec<_>>>()?;
        let contents = Arc::clone(&self.0);
        // A pipe may keep even a small graph waiting.
        engine.run(py, false, move |engine| contents.save(engine, &files, rule))
    }
}

impl Graph {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        engine: &Engine,
        work: impl FnOnce(&Contents, &cellgraph::Engine) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let contents = Arc::clone(&self.0);
        engine.run(py, contents.is_short(), move |engine| work(&contents, engine))
    }

    fn list<'py, T: numpy::Element + 'static>(
        &self,
        py: Python<'py>,
        engine: &Engine,
        work: impl FnOnce(&Contents, &cellgraph::Engine) -> Result<Vec<T>> + Send + 'static,
    ) -> PyResult<Array<'py, T>> {
        Ok(self.run(py, engine, work)?.into_pyarray(py))
    }

    fn view<'py, T: numpy::Element>(
        this: &Bound<'py, Self>,
        part: fn(&Contents) -> &[T],
    ) -> Array<'py, T> {
        // SAFETY: the class is frozen, and its contents lie behind an `Arc` that it holds.
        unsafe { arrays::view(part(&this.get().0), this.as_any()) }
    }
}

/// Each cell's number, or -1.
fn signed(cells: &[Option<u32>]) -> Result<Vec<i64>> {
    shortage::collect(cells.iter().map(|cell| cell.map_or(-1, i64::from)))
}
