use std::time::Duration;

use cellgraph_host::planner::{self, Request};

use crate::{Graph, Status};

/// What to plan. Unless time runs out, the same scene and options give the same path.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PlanOptions(pub(crate) Request);

impl PlanOptions {
    /// The scene's own start and goal, seed 0, and 30 seconds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the scene's start.
    pub fn start(self, state: &[f64]) -> Self {
        Self(Request { start: Some(state.to_vec()), ..self.0 })
    }

    /// Replaces the scene's goal.
    pub fn goal(self, state: &[f64]) -> Self {
        Self(Request { goal: Some(state.to_vec()), ..self.0 })
    }

    /// Chooses the random states.
    pub fn seed(self, seed: u64) -> Self {
        Self(Request { seed, ..self.0 })
    }

    /// When to give up with [`Status::NotFound`].
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self(Request { time_limit, ..self.0 })
    }

    /// Starts from a graph of the same scene. Planning refuses one of another scene.
    pub fn graph(self, graph: &Graph) -> Self {
        Self(Request { graph: Some(graph.saved.clone()), ..self.0 })
    }
}

/// The outcome of [`Engine::plan`](crate::Engine::plan).
#[derive(Clone, Debug)]
pub struct Plan(pub(crate) planner::Plan);

impl Plan {
    /// Whether there is a path and, if not, why.
    pub fn status(&self) -> Status {
        self.0.status
    }

    /// The states from start to goal; empty unless solved. Every motion between two is free.
    pub fn path(&self) -> &[Vec<f64>] {
        &self.0.path
    }

    /// The length of the path, if there is one; in radians for rotations.
    pub fn length(&self) -> Option<f64> {
        self.0.length
    }
}
