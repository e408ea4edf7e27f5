//! What the CPU and the GPU each provide. Their answers are the same, byte for byte.

pub mod meter;
mod options;

pub use options::{Algorithm, Device, Options, within};

use std::collections::BTreeMap;

use cellgraph_base::vectors::RowSource;

use crate::graph::Edge;
use crate::search::Components;
use crate::{Graph, Result, Vectors};
use meter::{Cost, Meter};

/// Where the vectors come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Vectors(&'a Vectors),
    Batches(&'a dyn RowSource),
}

impl Source<'_> {
    pub fn rows(&self) -> usize {
        match self {
            Self::Vectors(vectors) => vectors.len(),
            Self::Batches(source) => source.count(),
        }
    }
}

/// What to work out beside the cells.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub edges: bool,
    pub labels: bool,
    pub first_rows: bool,
}

impl Wanted {
    pub const EDGES: Self = Self { edges: true, labels: false, first_rows: false };
    pub const ALL: Self = Self { edges: true, labels: true, first_rows: true };
}

/// The outcome of a build. What was not [`Wanted`] is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Built {
    pub graph: Graph,
    /// The number of rows or samples that went in.
    pub vectors: usize,
    /// Each row's cell.
    pub labels: Vec<u32>,
    /// Each cell's lowest row.
    pub first_rows: Vec<u32>,
}

/// A search for the pairs of rows that differ in at most `radius` positions. The rows are numbered
/// through the cells and on through the queries.
#[derive(Clone, Copy)]
pub struct PairSearch<'a> {
    pub cells: &'a Vectors,
    /// In the cells' length and alphabet. With them a pair is a cell and a query, else two cells.
    pub queries: Option<&'a Vectors>,
    /// A number for each row. Only rows of one kind are paired.
    pub kinds: Option<&'a [u32]>,
    pub radius: u32,
}

impl PairSearch<'_> {
    pub fn rows(&self) -> usize {
        self.cells.len() + self.queries.map_or(0, Vectors::len)
    }

    /// The pairs at any distance, and of any kinds.
    pub fn pair_count(&self) -> u64 {
        let cells = self.cells.len() as u64;
        self.queries.map_or(cells * cells.saturating_sub(1) / 2, |asked| cells * asked.len() as u64)
    }
}

/// Takes pairs, each with its lower row first, in batches from any thread. An error ends the search.
pub type Sink<'a> = &'a (dyn Fn(&[Edge]) -> Result<()> + Sync);

/// Each method records its own stages: `sample`, `cells` and `edges` (for `tree` with the parts
/// `edges/build` and `edges/search`), `components`, `search`, `index` and `lookup`.
pub trait Backend: Send + Sync {
    /// Never [`Device::Auto`].
    fn device(&self) -> Device;

    fn build(&self, source: Source<'_>, wanted: Wanted, meter: &Meter) -> Result<Built>;

    /// Gives `sink` each pair once, in any order, and books the work under `stage`. The search has
    /// at least one pair, its radius is from 1 to the length, and the algorithm is not `tree`.
    fn pairs(
        &self,
        search: &PairSearch<'_>,
        sink: Sink<'_>,
        stage: &'static str,
        meter: &Meter,
    ) -> Result<()>;

    fn components(&self, graph: &Graph, meter: &Meter) -> Result<Components>;

    /// The cells of a shortest path, both ends included, through `open` cells only. Of several,
    /// it is the one that always steps to the lowest-numbered neighbour that is closer to `to`.
    fn shortest_path(
        &self,
        graph: &Graph,
        open: Option<&[bool]>,
        from: u32,
        to: u32,
        meter: &Meter,
    ) -> Result<Option<Vec<u32>>>;

    /// The trie of `cells`, which are sorted and distinct.
    fn index(&self, cells: &Vectors, meter: &Meter) -> Result<Box<dyn Index>>;

    /// All the work so far, where the device counts it.
    fn cost(&self) -> Option<Cost>;

    /// The same work by the name of the kernel that did it.
    fn cost_by_kernel(&self) -> BTreeMap<String, Cost> {
        BTreeMap::new()
    }
}

pub trait Index: Send + Sync {
    /// Each query's cell, or [`crate::graph::ABSENT`]. Queries have the cells' length and alphabet.
    fn look_up(&self, queries: &Vectors, meter: &Meter) -> Result<Vec<u32>>;
}
