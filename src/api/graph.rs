use std::path::Path;

use cellgraph_base::graph::SavedGraph;
use cellgraph_base::vectors::BLANK;
use cellgraph_formats::output::{Output, Outputs};
use cellgraph_formats::vectors::parse_vector;
use cellgraph_formats::{saved, write};
use cellgraph_host::search::Tally;
use cellgraph_host::search::clusters::numbered;

use super::{Engine, Error, ReadOptions, Result, Vectors};

/// Distinct vectors, and an edge between any two that differ in at most [`Graph::radius`] positions.
///
/// ```
/// use cellgraph::{Engine, Graph, Vectors};
///
/// let graph = Engine::new()?.graph(&Vectors::from_words(["00", "01", "11"])?)?;
/// assert_eq!((graph.find("11"), graph.position(graph.edges()[0])), (Some(2), 1));
/// assert_eq!(Graph::from_bytes(&graph.to_bytes()?)?, graph);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    pub(crate) saved: SavedGraph,
    cells: Box<Vectors>,
}

impl Graph {
    pub(crate) fn new(saved: SavedGraph) -> Self {
        Self { cells: Box::new(Vectors::new(saved.graph.cells.clone())), saved }
    }

    /// Gives each cell the number of its rows.
    pub(super) fn set_tally(&mut self, counts: Vec<u64>) -> Result<()> {
        self.cells.0 = self.cells.0.clone().with_tally(counts)?;
        self.saved.graph.cells = self.cells.0.clone();
        Ok(())
    }

    /// Opens an `.npz` file saved by this version or an earlier one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        saved::read(path.as_ref()).map(Self::new)
    }

    /// As [`Self::open`], from the file's content.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        saved::from_bytes(bytes).map(Self::new)
    }

    /// The content of its `.npz` file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        saved::to_bytes(&self.saved)
    }

    /// Writes `.npz`, `.graphml`, `.dot` or `.mtx`. The file appears whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut outputs = Outputs::default();
        let file = outputs.reserve(path.as_ref(), write::GRAPH)?;
        self.write(&file, &[], &[])?;
        outputs.commit()
    }

    /// Where a build has not worked them out, nodes get the graph's own counts and its components.
    pub(super) fn write(&self, file: &Output, counts: &[u64], clusters: &[u32]) -> Result<()> {
        let mut components = Vec::new();
        if clusters.is_empty() && write::has_attributes(file) {
            let tally = Tally::new(self.cells.len(), true, false)?;
            tally.add(self.edges());
            components = numbered(&tally.finish().components.labels)?;
        }
        let counts = self.counts().unwrap_or(counts);
        let clusters = if clusters.is_empty() { &components } else { clusters };
        write::graph(file, &self.saved, write::Attributes { counts, clusters })
    }

    /// The cells, by group and then in lexicographic order. A cell's number is its index here.
    pub fn cells(&self) -> &Vectors {
        &self.cells
    }

    /// Each edge once, as `[u, v]` with `u < v`, in ascending order.
    pub fn edges(&self) -> &[[u32; 2]] {
        &self.saved.graph.edges
    }

    /// The most positions in which the two cells of an edge differ.
    pub fn radius(&self) -> u32 {
        self.saved.radius
    }

    /// How many times each cell counts. A scene's graph does not keep that, nor one of format 1, nor
    /// one that was built without [`BuildOptions::states`](crate::BuildOptions::states).
    pub fn counts(&self) -> Option<&[u64]> {
        self.saved.graph.cells.counts()
    }

    /// The number of positions in which the two cells of an edge differ.
    ///
    /// # Panics
    ///
    /// If either is not a cell of this graph.
    pub fn distance(&self, edge: [u32; 2]) -> u32 {
        self.saved.graph.distance(edge)
    }

    /// The position in which the two cells of an edge differ; of several, the first.
    ///
    /// # Panics
    ///
    /// If either is not a cell of this graph.
    pub fn position(&self, edge: [u32; 2]) -> usize {
        self.saved.graph.position(edge)
    }

    /// The cell that [`Vectors::word`] writes like this; of several, that in the lowest group. For
    /// many words, use a [`Dictionary`](crate::Dictionary).
    pub fn find(&self, word: &str) -> Option<u32> {
        let cells = &self.saved.graph.cells;
        if self.cells.are_numbers() {
            return self.find_all_as_read(word, &ReadOptions::new()).ok()?.first().copied();
        }
        let lacking =
            if cells.is_ragged() { cells.length().checked_sub(word.chars().count())? } else { 0 };
        let padded: String = word.chars().chain(std::iter::repeat_n(BLANK, lacking)).collect();
        self.saved.graph.find(&cells.alphabet().unspell(&padded, cells.length())?)
    }

    /// The cell in each group that has this vector, which may be in any spelling of a text file.
    pub fn find_all_as_read(&self, text: &str, options: &ReadOptions) -> Result<Vec<u32>> {
        let row = parse_vector(text, &options.0, &self.cells.0)?;
        Ok(row.iter().flat_map(|row| self.saved.graph.find_all(row)).collect())
    }

    /// For a scene's graph, the name of the constraint behind each position.
    pub fn constraints(&self) -> Option<&[String]> {
        Some(&self.saved.scene.as_ref()?.constraints)
    }

    /// For a scene's graph, a state inside a cell.
    pub fn state(&self, cell: u32) -> Option<&[f64]> {
        self.saved.scene.as_ref()?.witness(cell as usize)
    }

    /// For a scene's graph, the numbers of each cell's [`Self::state`], one after another.
    pub fn states(&self) -> Option<&[f64]> {
        Some(&self.saved.scene.as_ref()?.witnesses)
    }

    /// Whether this is a scene's graph in which every cell is proved present.
    pub fn is_complete(&self) -> bool {
        self.saved.scene.as_ref().is_some_and(|scene| scene.complete)
    }
}

impl Engine {
    /// For each cell, the lowest cell of its connected component.
    pub fn components(&self, graph: &Graph) -> Result<Vec<u32>> {
        Ok(self.0.components(&graph.saved.graph)?.labels)
    }

    /// The cells of a shortest path, both ends included, or `None` if there is no path.
    pub fn route(&self, graph: &Graph, from: u32, to: u32) -> Result<Option<Vec<u32>>> {
        let (highest, cells) = (from.max(to), graph.cells().len());
        if highest as usize >= cells {
            return Err(Error::input(format!("there is no cell {highest} in a graph of {cells}")));
        }
        self.0.shortest_path(&graph.saved.graph, None, from, to)
    }

    /// As [`Self::route`], where an end may have a cell in several groups, as
    /// [`Graph::find_all_as_read`] gives them. The route lies in the first group that has one.
    pub fn route_between(
        &self,
        graph: &Graph,
        from: &[u32],
        to: &[u32],
    ) -> Result<Option<Vec<u32>>> {
        if let (&[from], &[to]) = (from, to) {
            return self.route(graph, from, to);
        }
        // Components never span groups, so they ascend as the cells do.
        let components = self.components(graph)?;
        let component = |&cell: &u32| components.get(cell as usize);
        for first in from {
            if let Ok(last) = to.binary_search_by_key(&component(first), component) {
                return self.route(graph, *first, to[last]);
            }
        }
        Ok(None)
    }
}
