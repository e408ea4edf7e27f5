use std::fmt;
use std::sync::Arc;

use cellgraph_host::engine::{Source, Wanted};
use cellgraph_host::formats::SavedGraph;
use cellgraph_host::pipeline::{self, Coverage};
use cellgraph_host::planner;

use crate::{
    Device, Dictionary, EngineOptions, Error, Graph, Plan, PlanOptions, Result, Sampler, Scene,
    Vectors,
};

const PTX: &str = include_str!(concat!(env!("OUT_DIR"), "/kernels.ptx"));

/// Builds and searches cell graphs on one device. A clone shares the device and the threads.
#[derive(Clone)]
pub struct Engine(pub(crate) Arc<cellgraph_host::Engine>);

impl Engine {
    /// The fastest algorithm, on a GPU where there is one and else on the CPU.
    pub fn new() -> Result<Self> {
        Self::with_options(&EngineOptions::new())
    }

    /// Fails if an option is out of range, or if the device that it names cannot be used.
    pub fn with_options(options: &EngineOptions) -> Result<Self> {
        Ok(Self(Arc::new(cellgraph_host::Engine::new(options.0.clone(), PTX)?)))
    }

    /// The device in use; never [`Device::Auto`].
    pub fn device(&self) -> Device {
        self.0.device()
    }

    /// The cell graph of some vectors, which may repeat.
    pub fn graph(&self, vectors: &Vectors) -> Result<Graph> {
        Ok(self.build(vectors, Wanted::EDGES)?.0)
    }

    /// The cell graph, and the cell of each vector.
    pub fn graph_with_labels(&self, vectors: &Vectors) -> Result<(Graph, Vec<u32>)> {
        self.build(vectors, Wanted { labels: true, ..Wanted::EDGES })
    }

    fn build(&self, vectors: &Vectors, wanted: Wanted) -> Result<(Graph, Vec<u32>)> {
        let built = self.0.build(Source::Vectors(&vectors.0), wanted)?;
        Ok((Graph::new(SavedGraph { graph: built.graph, scene: None }), built.labels))
    }

    /// The graph of the cells that random states of a scene fall in. Small cells may be missed.
    pub fn sampled_graph(
        &self,
        scene: &Scene,
        sampler: Sampler,
        samples: usize,
        seed: u64,
    ) -> Result<Graph> {
        self.scene_graph(scene, &Coverage::Random { sampler, count: samples, seed })
    }

    /// The graph of every cell of a euclidean scene whose constraints are all linear.
    pub fn complete_graph(&self, scene: &Scene) -> Result<Graph> {
        self.scene_graph(scene, &Coverage::Exact)
    }

    fn scene_graph(&self, scene: &Scene, coverage: &Coverage) -> Result<Graph> {
        let wanted = Wanted { first_rows: true, ..Wanted::EDGES };
        let outcome = self.0.install(|| pipeline::scene_graph(&self.0, &scene.0, coverage, wanted));
        Ok(Graph::new(outcome?.saved))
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

    /// A dictionary of the distinct vectors, numbered as their cells would be.
    pub fn dictionary(&self, vectors: &Vectors) -> Result<Dictionary> {
        Dictionary::new(self, vectors)
    }

    /// Plans a motion. Finding none is not an error: see [`Plan::status`].
    pub fn plan(&self, scene: &Scene, options: &PlanOptions) -> Result<Plan> {
        planner::plan(&self.0, &scene.0, options.0.clone()).map(Plan)
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Engine").field("device", &self.device()).finish_non_exhaustive()
    }
}
