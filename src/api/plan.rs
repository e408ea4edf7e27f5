use std::time::Duration;

use cellgraph_base::graph::SavedGraph;
use cellgraph_planner::Request;

use super::{Coverage, Graph, Result, Scene, Status};

/// What to plan. Unless time runs out, the same scene and options give the same path.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PlanOptions(Request, Coverage);

impl PlanOptions {
    /// The scene's own start and goal, seed 0, and 30 seconds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the scene's start.
    pub fn start(self, state: &[f64]) -> Self {
        Self(Request { start: Some(state.to_vec()), ..self.0 }, self.1)
    }

    /// Replaces the scene's goal.
    pub fn goal(self, state: &[f64]) -> Self {
        Self(Request { goal: Some(state.to_vec()), ..self.0 }, self.1)
    }

    /// Chooses the random states.
    pub fn seed(self, seed: u64) -> Self {
        Self(Request { seed, ..self.0 }, self.1)
    }

    /// When to give up with [`Status::NotFound`].
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self(Request { time_limit, ..self.0 }, self.1)
    }

    /// Starts from a graph of the same scene. Planning refuses one of another scene.
    pub fn graph(self, graph: &Graph) -> Self {
        Self(Request { graph: Some(graph.saved.clone()), ..self.0 }, self.1)
    }

    /// The cells that the search begins with.
    pub fn coverage(self, coverage: Coverage) -> Self {
        Self(self.0, coverage)
    }

    pub(super) fn request(&self, scene: &cellgraph_scene::Scene) -> Result<Request> {
        let request = self.0.clone();
        Ok(match &self.1 {
            Coverage::Auto => request,
            &Coverage::Random(sampler, samples) => Request { sampler, samples, ..request },
            Coverage::Points(states) => {
                Request { points: Some(states.to_samples(scene)?), ..request }
            }
            Coverage::Exact => Request { exact: true, ..request },
        })
    }
}

/// The outcome of [`Engine::plan`](crate::Engine::plan).
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) plan: cellgraph_planner::Plan,
    pub(super) scene: Scene,
}

impl Plan {
    /// Whether there is a path and, if not, why.
    pub fn status(&self) -> Status {
        self.plan.status
    }

    /// The states from start to goal; empty unless solved. Every motion between two is free.
    pub fn path(&self) -> &[Vec<f64>] {
        &self.plan.path
    }

    /// The length of the path, if there is one; in radians for rotations.
    pub fn length(&self) -> Option<f64> {
        self.plan.length
    }

    /// What a blocked start or goal touches.
    pub fn obstacle(&self) -> Option<&str> {
        self.plan.obstacle.as_deref()
    }

    /// How long it took to find a checked path, before that was shortened.
    pub fn time_to_first_path(&self) -> Option<Duration> {
        self.plan.first_path_time
    }

    /// The number of cells in the graph that was searched.
    pub fn cells(&self) -> usize {
        self.plan.graph.cells.len()
    }

    /// The number of its edges.
    pub fn edges(&self) -> usize {
        self.plan.graph.edges.len()
    }

    /// Whether that graph has every cell.
    pub fn is_complete(&self) -> bool {
        self.plan.complete
    }

    /// The graph, as [`PlanOptions::graph`] takes it. `None` if planning never began.
    pub fn graph(&self) -> Result<Option<Graph>> {
        let cellgraph_planner::Plan { graph, complete, witnesses, obstacle, .. } = &self.plan;
        if obstacle.is_some() || graph.cells.length() == 0 {
            return Ok(None);
        }
        let scene = Some(self.scene.0.describe(*complete, witnesses.clone())?);
        Ok(Some(Graph::new(SavedGraph::new(graph.clone(), scene))))
    }

    /// The scene and the path as SVG. Fails for a scene of more than three dimensions, or of one.
    pub fn picture(&self) -> Result<String> {
        crate::pictures::draw(&self.scene.0, &self.plan)
    }
}
