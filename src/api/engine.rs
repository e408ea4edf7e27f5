use std::fmt;
use std::sync::Arc;

use cellgraph_host::backend::{Source, Wanted};
use cellgraph_host::neighbours;

use super::{
    Account, Algorithm, Availability, BuildOptions, Built, Coverage, Device, Dictionary,
    EngineOptions, Error, Graph, Input, Result, Sampler, Scene, Vectors,
};

pub(crate) const PTX: &str = include_str!(concat!(env!("OUT_DIR"), "/kernels.ptx"));

/// Builds and searches cell graphs on one device. A clone shares the device and the threads.
///
/// ```
/// use cellgraph::{Engine, Vectors};
///
/// let engine = Engine::new()?;
/// let graph = engine.graph(&Vectors::from_words(["00", "01", "11"])?)?;
/// assert_eq!(engine.route(&graph, 2, 0)?, Some(vec![2, 1, 0]));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(pub(crate) Arc<cellgraph_host::Engine>);

impl Engine {
    /// The fastest algorithm. Large inputs go to a GPU where there is one, and the rest to the CPU.
    pub fn new() -> Result<Self> {
        Self::with_options(&EngineOptions::new())
    }

    /// Fails if an option is out of range, or if the device that it names cannot be used.
    pub fn with_options(options: &EngineOptions) -> Result<Self> {
        Ok(Self(Arc::new(cellgraph_host::Engine::new(options.0.clone(), PTX)?)))
    }

    /// The device that large inputs get; never [`Device::Auto`]. This may start the GPU's driver.
    pub fn device(&self) -> Device {
        self.0.device()
    }

    /// How it finds edges.
    pub fn algorithm(&self) -> Algorithm {
        self.0.options().algorithm
    }

    /// The cell graph of some vectors, which may repeat.
    pub fn graph(&self, vectors: &Vectors) -> Result<Graph> {
        Ok(self.build(Input::Vectors(vectors.clone()), &BuildOptions::new())?.graph)
    }

    /// The cell graph, and the cell of each vector.
    pub fn graph_with_labels(&self, vectors: &Vectors) -> Result<(Graph, Vec<u32>)> {
        let options = BuildOptions::new().labels(true);
        let Built { graph, labels, .. } = self.build(Input::Vectors(vectors.clone()), &options)?;
        Ok((graph, labels))
    }

    /// The graph of the cells that random states of a scene fall in. Small cells may be missed.
    pub fn sampled_graph(
        &self,
        scene: &Scene,
        sampler: Sampler,
        samples: usize,
        seed: u64,
    ) -> Result<Graph> {
        let options = BuildOptions::new().coverage(Coverage::Random(sampler, Some(samples)));
        Ok(self.build(Input::Scene(scene.clone()), &options.seed(seed))?.graph)
    }

    /// The graph of every cell of a euclidean scene whose constraints are all linear.
    pub fn complete_graph(&self, scene: &Scene) -> Result<Graph> {
        let options = BuildOptions::new().coverage(Coverage::Exact);
        Ok(self.build(Input::Scene(scene.clone()), &options)?.graph)
    }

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

    /// A dictionary of the distinct vectors, numbered as their cells would be.
    pub fn dictionary(&self, vectors: &Vectors) -> Result<Dictionary> {
        let words = neighbours::build(&self.0, Source::Vectors(&vectors.0), Wanted::default())?;
        Ok(Dictionary::new(self, Vectors(words.graph.cells)))
    }

    /// A dictionary of a graph's cells.
    pub fn dictionary_of(&self, graph: &Graph) -> Result<Dictionary> {
        Ok(Dictionary::new(self, graph.cells().clone()))
    }

    /// Does `work`, and books its time under a stage of the [`Account`].
    #[doc(hidden)]
    pub fn time<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        self.0.meter().time(stage, work)
    }

    /// What the stages took since this was last called, in this engine and its clones.
    pub fn take_account(&self) -> Account {
        Account::take(&self.0)
    }
}

/// The CPU, each GPU and the emulator, and why any cannot be used.
pub fn devices() -> Vec<Availability> {
    cellgraph_host::gpu::device::survey(PTX)
}

impl fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Engine")
            .field("device", &self.0.options().device)
            .finish_non_exhaustive()
    }
}
