use std::path::Path;

use cellgraph_base::graph::SavedGraph;
use cellgraph_base::vectors::BLANK;
use cellgraph_formats::output::Outputs;
use cellgraph_formats::vectors::parse_vector;
use cellgraph_formats::{saved, write};

use super::{ReadOptions, Result, Vectors};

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
        Self { cells: Box::new(Vectors(saved.graph.cells.clone())), saved }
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
        write::graph(&file, &self.saved)?;
        outputs.commit()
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

    /// How many times each cell counts, if the graph keeps that: when its rows had counts, and when
    /// it has groups, unequal lengths or a radius above 1. See also [`Built::counts`](crate::Built).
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
